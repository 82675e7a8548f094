// Whether each source is connected, for the nodes that its wires lead to.
import type { Node } from 'node-red';
import type { Host } from './host';
import { downstream } from './wires';

/** Undefined until a source's first try has ended. */
const sources = new Map<Host, boolean | undefined>();
const watchers = new Set<() => void>();

/** Counts a node as a source. Returns what says whether it works. */
export function trackAvailability(host: Host): (isAvailable: boolean) => void {
  sources.set(host, undefined);
  host.onClose(() => void sources.delete(host));
  return (isAvailable) => {
    if (!sources.has(host) || sources.get(host) === isAvailable) return;
    sources.set(host, isAvailable);
    for (const watcher of watchers) watcher();
  };
}

const leadsTo = ({ RED, node }: Host, target: Node): boolean => downstream(RED, [node.id]).includes(target);

/** One working source is enough, since its calls must get through. With none to follow, nothing is known to be down. */
function availabilityAt(node: Node): boolean | undefined {
  const states = [...sources].filter(([source]) => leadsTo(source, node)).map(([, state]) => state);
  if (states.length === 0 || states.includes(true)) return true;
  return states.includes(undefined) ? undefined : false;
}

/** Says whether calls can reach this node: once that is known, and at each change. */
export function watchAvailability(host: Host, changed: (isAvailable: boolean) => void): void {
  let known: boolean | undefined;
  let hasStarted = false;
  const check = (): void => {
    const now = hasStarted ? availabilityAt(host.node) : undefined;
    if (now === undefined || now === known) return;
    known = now;
    changed(now);
  };
  // In the middle of a deploy, sources and wires are missing.
  const listeners = Object.entries({
    'flows:stopping': (): void => {
      hasStarted = false;
    },
    'flows:started': (): void => {
      hasStarted = true;
      check();
    },
  });
  watchers.add(check);
  for (const [event, listener] of listeners) host.RED.events.on(event, listener);
  host.onClose(() => {
    watchers.delete(check);
    for (const [event, listener] of listeners) host.RED.events.off(event, listener);
  });
}
