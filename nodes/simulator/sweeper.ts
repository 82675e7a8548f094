import type { NodeMessage } from 'node-red';
import type { Host } from '../common/host';
import { type Done, inherited, type Message } from '../common/message';
import { Notice } from '../common/notice';
import type { Caller } from './caller';
import { SETTINGS } from './settings';
import { Sweep } from './sweep';
import { readPlan } from './sweep-plan';
import { NOTICE, RANGES, type Replay, type SimulatorView } from './views';

const NOTICE_DELAY_MS = 300;
const LONGEST_CALL_TEXT = 200;
/** Every format can carry a bare number. */
const DEFAULT_CALL: Message = { payload: { number: '5550123' } };

interface Memory {
  lastMessage?: Message;
  sweep?: Sweep;
}

/** The deployed simulators, by id. */
export const sweepers = new Map<string, Sweeper>();
/** It outlives a deploy, so that a changed flow can be tried on the same call and the same failures. */
const memories = new Map<string, Memory>();

function textOf(payload: unknown): string {
  try {
    const text = payload instanceof Uint8Array ? Buffer.from(payload).toString('hex') : JSON.stringify(payload);
    return (text ?? '').slice(0, LONGEST_CALL_TEXT);
  } catch {
    return '';
  }
}

/** One node's sweeps, one at a time, whether a message or the editor asks. */
export class Sweeper {
  private readonly memory: Memory;
  private readonly notice: Notice;

  constructor(
    private readonly host: Host<typeof SETTINGS>,
    private readonly caller: Caller,
  ) {
    const { RED, node } = host;
    this.notice = new Notice(RED, NOTICE, NOTICE_DELAY_MS);
    this.memory = memories.get(node.id) ?? {};
    memories.set(node.id, this.memory);
    sweepers.set(node.id, this);
    host.onClose(() => {
      sweepers.delete(node.id);
      this.endForDeploy();
      this.notice.close();
    });
    node.on('close', (removed: boolean, done: () => void) => {
      if (removed) memories.delete(node.id);
      done();
    });
    this.notice.send();
  }

  get view(): SimulatorView {
    const { id, name = '' } = this.host.node;
    const { lastMessage, sweep } = this.memory;
    const units = Object.keys(RANGES).map((key) => [key, SETTINGS[key as keyof typeof RANGES].unit]);
    return {
      id,
      name,
      call: textOf((lastMessage ?? DEFAULT_CALL).payload),
      overrides: textOf(lastMessage?.settings),
      isDefaultCall: !lastMessage,
      units: Object.fromEntries(units),
      figures: sweep?.figures,
    };
  }

  /** Keeps a message as the call for a sweep from the editor. */
  remember(msg: Message): void {
    this.memory.lastMessage = this.callIn(msg);
    this.notice.send();
  }

  /** Calls `done` when the sweep has ended, or throws before it has begun. */
  start({ command: _command, sweep, ...msg }: Message, done: Done): void {
    this.begin(msg, sweep, done);
    this.remember(msg);
  }

  startFromEditor(sweep: unknown): void {
    this.begin(this.memory.lastMessage ?? DEFAULT_CALL, sweep, (error) => error && this.host.fail(error));
  }

  stop(): void {
    this.memory.sweep?.end('stopped');
  }

  async replay(value: unknown, seed: unknown): Promise<Replay> {
    const { sweep } = this.memory;
    const point = sweep?.figures.points.find((each) => each.value === value);
    const failure = point?.failures.find((each) => each.seed === seed);
    if (!sweep || !point || !failure) throw new Error('The last sweep has no such failure');
    const { verdict, tabs } = await sweep.replay(this.caller, point.value, failure.seed);
    return { ...verdict, isInScope: [...this.host.engine.scopes].some(({ place }) => tabs.has(place.path[0])) };
  }

  /** A copy that can be sent again and again, which an HTTP request cannot. */
  private callIn({ req: _req, res: _res, ...msg }: Message): Message {
    return this.host.clone({ ...inherited(msg), payload: msg.payload, settings: msg.settings });
  }

  private begin(msg: Message, wanted: unknown, done: Done): void {
    const { host, memory } = this;
    if (memory.sweep?.isRunning) throw new Error('A sweep is running on this simulator: wait for it, or stop it');
    const settings = host.settings(msg);
    const plan = readPlan(wanted, settings.seed);
    const sweep = new Sweep(plan, this.callIn(msg), settings);
    const { figures } = sweep;
    memory.sweep = sweep;

    const showProgress = (): void => {
      host.status.quote('blue', 'dot', `${figures.calls} / ${figures.planned}`);
      this.notice.send();
    };
    // Any deploy may change the flow under test, though it leaves this node alone.
    host.RED.events.on('flows:stopping', this.endForDeploy);
    showProgress();
    sweep.run(this.caller, showProgress, () => {
      host.RED.events.off('flows:stopping', this.endForDeploy);
      this.notice.send();
      if (figures.error) return done(new Error(figures.error));
      const { calls, delivered, wrong } = figures;
      const tally = `${delivered} ✓, ${calls - delivered - wrong} ✗${wrong > 0 ? `, ${wrong} ≠` : ''}`;
      host.status.quote(wrong > 0 ? 'yellow' : 'grey', 'ring', tally);
      this.sendFigures({ ...inherited(msg), payload: structuredClone(figures) }, figures.status === 'deployed');
      done();
    });
  }

  private readonly endForDeploy = (): void => this.memory.sweep?.end('deployed');

  private sendFigures(msg: Message, isDeploying: boolean): void {
    const { RED, node, deliveries } = this.host;
    const send = (): void => RED.nodes.getNode(node.id)?.send([null, null, null, msg as NodeMessage]);
    // The nodes that are to get them may be restarting too.
    if (isDeploying) deliveries.holdOver(msg, send);
    else send();
  }
}
