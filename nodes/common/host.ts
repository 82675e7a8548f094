import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { Engine } from '../../lib/engine/engine';
import type { Place } from '../../lib/engine/hand-over';
import type { Deliveries } from './deliveries';
import { asError } from './describe';
import type { Done, Message } from './message';
import { resolveSettings } from './resolve-settings';
import type { Declarations, Values } from './settings';
import { Status } from './status';

type Input = (msg: Message, done: Done) => void;

/** Wires can change under a running node, so ask each time. */
export const isWired = (node: Node, output: number): boolean =>
  ((node as Node & { wires?: string[][] }).wires?.[output]?.length ?? 0) > 0;

/** One deployed node, with the services that every node of the pack needs from Node-RED. */
export class Host<D extends Declarations = Declarations> {
  readonly status: Status;
  readonly place: Place;
  /** How the status shows a mistake. A node whose status says whether its device works has a gentler way. */
  showError: (error: Error) => void = () => this.status.say('red', 'ring', 'common.status.error');
  private readonly closers: (() => void | Promise<void>)[] = [];
  private input: Input | undefined;
  private saved: Values<D> | undefined;
  private closed = false;

  constructor(
    readonly RED: NodeAPI,
    readonly node: Node,
    readonly engine: Engine,
    readonly deliveries: Deliveries,
    private readonly declarations: D,
    private readonly config: Record<string, unknown>,
  ) {
    this.status = new Status(node);
    const path = String(RED.util.getSetting(node, 'NR_NODE_PATH')).split('/');
    this.place = { state: node.type, node: node.id, path };
    this.onClose(deliveries.use());
    node.on('input', (msg, _send, done) => this.receive(msg as Message, done));
    node.on('close', (done: () => void) => void this.close().then(done));
  }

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
    this.showError(asError(thrown));
    this.node.error(asError(thrown), msg as NodeMessage);
  }

  /** The node cannot work as it was saved; it says so now, and to every input that it has no handler for. */
  refuse(thrown: unknown): void {
    const error = asError(thrown);
    this.status.say('red', 'ring', 'common.status.badSettings');
    this.node.error(error.message);
    this.input ??= (_msg, done) => done(error);
  }

  private receive(msg: Message, done: Done): void {
    const finish: Done = (error) => {
      if (error) this.showError(error);
      done(error);
    };
    try {
      // A message can still be on its way when its node closes.
      if (this.input && !this.closed) this.input(msg, finish);
      else done();
    } catch (thrown) {
      finish(asError(thrown));
    }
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
