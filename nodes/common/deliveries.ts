import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { Engine } from '../../lib/engine/engine';
import type { Transit } from '../../lib/engine/transit';
import { isHandOver, type Message } from './message';
import { downstream, targetIds } from './wires';

export const GRACE_MS = 20;
/** Turns of the event loop within which a node that keeps no timer has a message, and has dealt with it. */
const PROMPT_TURNS = 3;

/** Core nodes that call `done()` after they have sent, and keep nothing. */
const TRACKED = new Set(['junction', 'change', 'template', 'link in', 'link out', 'delay', 'debug']);

type FlowNode = Node & { rules?: { pt?: string }[] };
interface Route {
  msg: Message;
  source: { node: FlowNode };
  destination: { id: string; node: FlowNode };
}

interface Delivery {
  node: FlowNode;
  transit: Transit;
  /** The turn by which a prompt node has dealt with it. */
  promptUntil: number;
  hasSent?: boolean;
}

/** These pass a message on, or put it into a state, before they return. */
const isInstant = ({ type }: Node): boolean => /^(cid-|subflow:|link call$)/.test(type);

/** A change node that writes to the context may be keeping the hand-over for later. */
const isTracked = ({ type, rules = [] }: FlowNode): boolean =>
  TRACKED.has(type) && rules.every(({ pt = 'msg' }) => pt === 'msg');

/** node-red-node-test-helper leaves the hooks out of the API that it gives to nodes, though its runtime calls them. */
const loadedHooks = (): NodeAPI['hooks'] =>
  Object.values(require.cache).find((each) => /@node-red[\\/]util[\\/]index\.js$/.test(each?.id ?? ''))?.exports.hooks;

/** Tells the engine, from Node-RED's hooks, which of its messages are on their way, and sees them through a deploy. */
export class Deliveries {
  /** The deployed nodes that are states. */
  readonly states = new WeakSet<Node>();
  private readonly open = new WeakMap<Message, Delivery[]>();
  private readonly holders = new WeakMap<Transit, FlowNode>();
  private readonly prompt = new Set<Delivery>();
  /** A switch takes one message a turn; this is the turn by which it has taken all that it has now. */
  private readonly switchesFreeAt = new WeakMap<Node, number>();
  private readonly waitingForDeploy: (() => void)[] = [];
  private readonly label = `callerid-${Math.random().toString(36).slice(2)}`;
  private turn = 0;
  private isCountingTurns = false;
  private isDeploying = false;
  private nodes = 0;
  private unhook: (() => void) | undefined;

  constructor(
    private readonly RED: NodeAPI,
    private readonly engine: Engine,
  ) {}

  /** The hooks cost every flow a little, so they are there only while a node of the pack is. Returns its release. */
  use(): () => void {
    this.nodes++;
    this.unhook ??= this.hook();
    return () => {
      if (--this.nodes > 0) return;
      this.afterDeploy(() => {
        if (this.nodes > 0) return;
        this.unhook?.();
        this.unhook = undefined;
        this.engine.clear();
      });
    };
  }

  /** Keeps a hand-over's run and actions until the flows run again, and then calls `send`. */
  holdOver(msg: Message, send: () => void): void {
    const transit = this.engine.carry(msg.cid ?? {})?.slow();
    this.afterDeploy(() => {
      send();
      transit?.end();
    });
  }

  /** Gives a message to a node, as a wire would. */
  deliver(node: Node, msg: Message): void {
    this.track(msg, node as FlowNode);
    node.receive(msg as NodeMessage);
  }

  private hook(): () => void {
    const { hooks = loadedHooks(), events } = this.RED;
    const handlers = {
      preRoute: (route: Route) => this.route(route),
      preDeliver: ({ msg, destination }: Route) => this.track(msg, destination.node),
      onReceive: ({ msg, destination }: Route) => this.receive(msg, destination.node),
      onComplete: ({ msg, node }: { msg: Message; node: { node: FlowNode } }) => this.complete(msg, node.node),
    };
    const listeners = {
      'flows:stopping': () => {
        this.isDeploying = true;
        // The wires ahead of any run may be about to go.
        for (const { states, moving } of this.engine.lines.values()) {
          for (const { run, arrival } of states) run.cutShort(arrival.warn);
          for (const transit of moving) transit.run?.cutShort((text) => this.holders.get(transit)?.warn(text));
        }
      },
      'flows:started': () => this.endDeploy(),
      // The flows may also stay stopped: on request, or for a missing type or module.
      'runtime-event': ({ id, payload }: { id: string; payload?: { deploy?: boolean } }) => {
        if (id === 'runtime-state' && payload && !payload.deploy) this.endDeploy();
      },
    };
    for (const [name, handler] of Object.entries(handlers))
      hooks.add(`${name}.${this.label}` as never, handler as never);
    for (const [name, listener] of Object.entries(listeners)) events.on(name, listener);
    return () => {
      hooks.remove(`*.${this.label}`);
      for (const [name, listener] of Object.entries(listeners)) events.off(name, listener);
    };
  }

  private afterDeploy(callback: () => void): void {
    if (this.waitingForDeploy.push(callback) === 1 && !this.isDeploying) this.endDeploy();
  }

  private endDeploy(): void {
    this.isDeploying = false;
    setImmediate(() => {
      if (this.isDeploying) return;
      for (const transit of this.engine.transits) this.warnIfLost(transit);
      for (const callback of this.waitingForDeploy.splice(0)) callback();
    });
  }

  /** A function or a trigger that is closed drops what it was keeping, and says nothing. */
  private warnIfLost(transit: Transit): void {
    const node = this.holders.get(transit);
    if (!node || transit.held.length === 0 || this.isDeployed(node) || !this.leadsToState(node)) return;
    this.holders.delete(transit);
    transit.run?.cutShort((text) => node.warn(text));
    transit.park();
  }

  /** Node-RED drops what a closed node sends, and what is sent to a node that is restarting. */
  private route({ msg, source, destination }: Route): false | undefined {
    if (msg.cid === undefined) return undefined;
    if (source.node.type === 'switch') this.take(msg, source.node)?.transit.end();
    if (!isHandOver(msg)) return undefined;
    for (const delivery of this.open.get(msg) ?? []) delivery.hasSent ||= delivery.node === source.node;
    if (this.isDeployed(source.node) && (!this.isDeploying || this.RED.nodes.getNode(destination.id))) return undefined;
    this.deliverAgain(this.RED.util.cloneMessage(msg as NodeMessage) as Message, destination.id, source.node);
    return false;
  }

  private track(msg: Message, node: FlowNode): void {
    const transit = msg.cid && this.engine.carry(msg.cid);
    if (!transit) return;
    const delivery = { node, transit, promptUntil: this.turn + PROMPT_TURNS };
    if (node.type === 'switch') {
      delivery.promptUntil = Math.max(delivery.promptUntil, (this.switchesFreeAt.get(node) ?? 0) + 1);
      this.switchesFreeAt.set(node, delivery.promptUntil);
    }
    if (transit.run) this.holders.set(transit, node);
    this.open.set(msg, [...(this.open.get(msg) ?? []), delivery]);
    this.prompt.add(delivery);
    if (!this.isCountingTurns) this.countTurns();
  }

  private receive(msg: Message, node: FlowNode): false | undefined {
    if (!this.open.has(msg)) return undefined;
    const isLost = isHandOver(msg) && !this.isDeployed(node);
    if (isLost) this.deliverAgain(msg, node.id, node);
    if (isLost || isInstant(node)) this.take(msg, node)?.transit.end();
    return isLost ? false : undefined;
  }

  private complete(msg: Message, node: FlowNode): void {
    const delivery = this.take(msg, node);
    if (!delivery) return;
    // A delay node that is closed finishes its messages without sending them.
    if (node.type === 'delay' && isHandOver(msg) && !this.isDeployed(node)) this.deliverAgain(msg, node.id, node);
    if (isTracked(node)) delivery.transit.end();
    else if (delivery.hasSent) delivery.transit.park();
    else this.giveGrace(delivery);
  }

  private take(msg: Message, node: Node): Delivery | undefined {
    const deliveries = this.open.get(msg);
    const index = deliveries?.findIndex((each) => each.node === node) ?? -1;
    const delivery = index < 0 ? undefined : deliveries?.splice(index, 1)[0];
    if (delivery) this.prompt.delete(delivery);
    return delivery;
  }

  private countTurns(): void {
    this.isCountingTurns = this.prompt.size > 0;
    if (!this.isCountingTurns) return;
    setImmediate(() => {
      this.turn++;
      for (const delivery of this.prompt) {
        const { node, transit, promptUntil } = delivery;
        if (promptUntil > this.turn) continue;
        this.prompt.delete(delivery);
        if (!TRACKED.has(node.type) && node.type !== 'function') this.giveGrace(delivery);
        else if (transit.run && this.leadsToState(node)) transit.slow();
        else transit.park();
      }
      this.countTurns();
    });
  }

  /** The node may still send. Only a switch, which never calls `done()`, is known to keep nothing for long. */
  private giveGrace({ node, transit }: Delivery): void {
    const giveUp = (): void => (transit.run && node.type !== 'switch' ? transit.park() : transit.end());
    const { grace = GRACE_MS } = transit.slow().line.options;
    // The turn after the timer is for the node's own timer, if both are due at once.
    if (transit.run && this.leadsToState(node)) setTimeout(() => setImmediate(giveUp), grace);
    else giveUp();
  }

  private deliverAgain(msg: Message, id: string, blamed: Node): void {
    this.holdOver(msg, () => {
      const node = this.RED.nodes.getNode(id);
      if (node) this.deliver(node, msg);
      else this.engine.runOf(msg.cid ?? {})?.cutShort((text) => blamed.warn(text));
    });
  }

  private isDeployed(node: Node): boolean {
    return this.RED.nodes.getNode(node.id) === node;
  }

  /** Whether a hand-over in this node could still reach a state. Where the wires do not tell, it could. */
  private leadsToState(start: Node): boolean {
    const { RED } = this;
    const mayLead = (node: Node): boolean =>
      this.states.has(node) ||
      // Where a link call goes, or returns to, is in the message.
      node.type === 'link call' ||
      (node.type === 'link out' && targetIds(node).length === 0) ||
      (this.isDeploying && targetIds(node).some((id) => !RED.nodes.getNode(id)));
    return mayLead(start) || downstream(RED, targetIds(start), (node) => !mayLead(node)).some(mayLead);
  }
}
