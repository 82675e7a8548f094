import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { Engine } from '../../lib/engine/engine';
import type { HandOver, Place } from '../../lib/engine/hand-over';
import type { Deliveries } from './deliveries';
import { asError } from './describe';
import { FloodGuard } from './flood-guard';
import { type Done, isHandOver, type Message } from './message';
import { resolveSettings } from './resolve-settings';
import type { Declarations, Values } from './settings';
import { Status } from './status';
import type { Trail } from './trail';

type Input = (msg: Message, done: Done) => void;

/** The debug tab shows the start of a text, but only a few words of an Error. A bug keeps its stack. */
const legible = (error: Error): Error | string => (error instanceof TypeError ? error : error.message);

/** What all the pack's nodes in one Node-RED share. */
export interface Shared {
  RED: NodeAPI;
  engine: Engine;
  deliveries: Deliveries;
  trail: Trail;
}

/** One deployed node, with the services that every node of the pack needs from Node-RED. */
export class Host<D extends Declarations = Declarations> {
  readonly RED: NodeAPI;
  readonly engine: Engine;
  readonly deliveries: Deliveries;
  readonly trail: Trail;
  readonly status: Status;
  readonly place: Place;
  private readonly closers: (() => void | Promise<void>)[] = [];
  private readonly floodGuard = new FloodGuard();
  private readonly warned = new Set<string>();
  private input: Input | undefined;
  private saved: Values<D> | undefined;
  private closed = false;

  constructor(
    { RED, engine, deliveries, trail }: Shared,
    readonly node: Node,
    private readonly declarations: D,
    private readonly config: Record<string, unknown>,
  ) {
    this.RED = RED;
    this.engine = engine;
    this.deliveries = deliveries;
    this.trail = trail;
    this.status = new Status(node);
    const path = String(RED.util.getSetting(node, 'NR_NODE_PATH')).split('/');
    this.place = { state: node.type, node: node.id, path };
    this.onClose(deliveries.use());
    node.on('input', (msg, _send, done) => this.receive(msg as Message, done as never));
    node.on('close', (done: () => void) => void this.close().then(done));
  }

  /** How the status shows a mistake. A node whose status says whether its device works puts its own in place of this. */
  showError = (_error: Error): void => {
    this.status.say('red', 'ring', 'common.status.error');
    this.trail.mark(this);
  };

  /** The checked settings, under the message's overrides if it has any. Throws if one is not allowed. */
  settings(msg?: Message): Values<D> {
    if (msg?.settings !== undefined) return resolveSettings(this.declarations, this.config, msg.settings);
    this.saved ??= resolveSettings(this.declarations, this.config);
    return this.saved;
  }

  /** Empty if it is not set. */
  credential(name: string): string {
    return String((this.node.credentials as Record<string, unknown> | undefined)?.[name] ?? '');
  }

  /** The handler calls `done` once, or throws before it has. */
  onInput(input: Input): void {
    this.input = input;
  }

  /** Closers run newest first, and a redeploy waits for them. */
  onClose(closer: () => void | Promise<void>): void {
    this.closers.unshift(closer);
  }

  /** Says that this node reads a line from the hand-overs that reach it, so their audio must be kept. */
  readsLines(): void {
    this.engine.readers++;
    this.onClose(() => void this.engine.readers--);
  }

  send(output: number, msg: Message): void {
    const outputs: (NodeMessage | null)[] = new Array(output).fill(null);
    outputs.push(msg as NodeMessage);
    this.node.send(outputs);
  }

  clone(msg: Message): Message {
    return this.RED.util.cloneMessage(msg as NodeMessage) as Message;
  }

  /** Reports a mistake that belongs to no open input. With a message, Catch sees it. */
  fail(thrown: unknown, msg: Message = {}): void {
    const error = asError(thrown);
    if (this.noteError(error, msg)) this.node.error(legible(error), msg as NodeMessage);
  }

  /** For what stays true until the next deploy. The subjects must be few, as each is kept. */
  warnOnce(text: string, subject = text): void {
    if (!this.warned.has(subject)) this.node.warn(text);
    this.warned.add(subject);
  }

  /** The node cannot work as it was saved; it says so now, and to every input that it has no handler for. */
  refuse(thrown: unknown): void {
    const error = asError(thrown);
    this.showError = () => this.status.say('red', 'ring', 'common.status.badSettings');
    this.showError(error);
    this.node.error(error.message);
    this.input ??= (_msg, done) => done(error);
  }

  private receive(msg: Message, done: (error?: Error | string) => void): void {
    const finish: Done = (error) => done(error && this.noteError(error, msg) ? legible(error) : undefined);
    try {
      // A message can still be on its way when its node closes.
      if (this.input && !this.closed) this.input(msg, finish);
      else done();
    } catch (thrown) {
      finish(asError(thrown));
    }
  }

  /** Shows the error in the status. True if it is to be reported too. */
  private noteError(error: Error, msg: Message): boolean {
    const isNews = this.floodGuard.admits(error, msg);
    // An input that could not even start a run must not leave the last call looking like its result.
    if (isNews && !isHandOver(msg)) this.trail.startAt(this.node);
    if (isHandOver(msg) && this.deliveries.states.has(this.node)) {
      this.engine.runOf(msg.cid ?? {})?.breakOff(msg.cid as HandOver, this.place, error.message);
      this.trail.noteCall(msg.cid as HandOver);
    }
    this.showError(error);
    return isNews;
  }

  private async close(): Promise<void> {
    this.closed = true;
    this.status.close();
    for (const closer of this.closers) {
      try {
        const closing = closer();
        if (closing) await closing;
      } catch (thrown) {
        this.node.error(asError(thrown));
      }
    }
  }
}
