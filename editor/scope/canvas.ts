// A step's node on the canvas.
import type { Step } from '../../lib/engine/hand-over';
import { optionLabel } from '../red';
import { say, stateLabel } from './words';

/** Inside a subflow, a running node's id is those of its instances and its own, joined by dashes. */
function nodeOf(runningId: string): { id: string; name?: string; kind?: string } | undefined {
  const parts = runningId.split('-');
  return parts.map((_, first) => RED.nodes.node(parts.slice(first).join('-'))).find(Boolean) as never;
}

export function reveal(runningId: string): void {
  const node = nodeOf(runningId);
  if (node) RED.view.reveal(node.id);
  else RED.notify(say('nodeGone'), 'warning');
}

/** What the canvas calls it. */
export function stepLabel({ state, node, action }: Step): string {
  const { name, kind } = nodeOf(node) ?? {};
  if (name) return name;
  if (action) return optionLabel(state, 'action', action);
  return state === 'cid-alert' && kind ? optionLabel(state, 'kind', kind) : stateLabel(state);
}
