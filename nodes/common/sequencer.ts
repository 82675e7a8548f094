import type { NodeMessage } from 'node-red';
import { encodeSamples } from '../../lib/audio/encodings';
import { NO_SAMPLES } from '../../lib/audio/samples';
import { toMs } from '../../lib/dsp/rate';
import type { HandOver, Result } from '../../lib/engine/hand-over';
import type { Line } from '../../lib/engine/line';
import { type Plan, takesTime } from '../../lib/engine/plan';
import type { State } from '../../lib/engine/state';
import type { Host } from './host';
import { type Done, isHandOver, lineName, type Message, travelling } from './message';
import { checkFirstOutput, explainRawBytes, noteHeardAudio } from './miswiring';
import { isWired } from './wires';

const [DONE, FAILED] = [0, 1];

const DONE_IS_UNWIRED =
  'Output 1, done, has no wire, so the run ends here. Are done and failed swapped? If not, wire done to a scope node';

const messageOf = (msg: Message, { handOver, payload, outcome }: Result): Message => ({
  ...travelling(msg),
  payload: payload ? payload.value : encodeSamples(outcome.audio ?? NO_SAMPLES, 's16le'),
  cid: handOver,
});

function showResult(host: Host, result: Result): void {
  const { status } = host;
  const { error } = result.handOver;
  const { start, end, reading } = result.outcome;
  const { number, name } = result.facts?.call ?? {};
  const said = [number, name].filter(Boolean).join(' ') || reading.digits;
  if (error) status.say('yellow', 'ring', `common.status.${error.code}`);
  else if (result.summary) status.quote(result.summary.isGood ? 'green' : 'yellow', 'dot', result.summary.text);
  else if (said) status.quote('green', 'dot', said);
  else if (reading.level !== undefined) status.quote('green', 'dot', `${Math.round(reading.level)} dB`);
  else if (end > start) status.quote('green', 'dot', `${Math.round(toMs(end - start))} ms`);
  else status.say('green', 'dot', 'common.status.done');
  host.trail.mark(host, result.handOver);
}

/** Sends a state's result by done or failed, and shows it in the status. */
export function sendResult(host: Host, msg: Message, result: Result): void {
  const { handOver } = result;
  host.trail.showInTurn(handOver, () => showResult(host, result));
  const [output, sent] = [handOver.error ? FAILED : DONE, messageOf(msg, result)];
  if (output === DONE) checkFirstOutput(host, DONE_IS_UNWIRED);
  noteHeardAudio(sent.payload, handOver);
  explainRawBytes(host, output, sent.payload, handOver);
  host.send(output, sent);
}

/** Puts the messages that reach one node into its state, and sends what comes of them. */
export class Sequencer {
  private readonly active = new Map<State, { msg: Message; done: Done }>();
  private ambiguousName: string | undefined;

  constructor(private readonly host: Host) {
    host.deliveries.states.add(host.node);
    host.onClose(() => {
      for (const [state, { msg, done }] of this.active) {
        this.abort(state, msg);
        done();
      }
    });
  }

  /** The source's line that `msg.line` names; never that of another call than `msg.callId`. */
  liveLine(msg: Message): Line | undefined {
    if (msg.line === undefined) return undefined;
    const { engine, place, node } = this.host;
    const name = lineName(msg);
    const lines = engine
      .nearest(name, place, 'shared')
      .filter(({ options: { callId } }) => !callId || msg.callId === undefined || callId === msg.callId);
    if (lines.length > 1 && name !== this.ambiguousName) {
      this.ambiguousName = name;
      node.warn(`More than one line is named "${name}", so the newest is used. Give each its own name`);
    }
    return lines.at(-1);
  }

  /** A message's hand-over, or that of the run which a plain message starts. */
  handOverOf(msg: Message): HandOver {
    if (isHandOver(msg)) return msg.cid as HandOver;
    const { engine, place, trail, node } = this.host;
    trail.startAt(node);
    const line = this.liveLine(msg) ?? engine.open({ name: lineName(msg), place, kind: 'virtual' });
    return { ...(typeof msg.cid === 'object' && msg.cid), ...engine.startRun(line, line.now, place).firstHandOver };
  }

  /** Runs the state, and calls `done` when it is left. */
  enter(msg: Message, handOver: HandOver, plan: Plan, done: Done): void {
    const { host } = this;
    let state: State | undefined;
    const leave = (result?: Result): void => {
      if (state) this.active.delete(state);
      if (result) sendResult(host, msg, result);
      else if (this.active.size === 0 && !host.trail.isMarked(host.node) && !host.trail.isLaterRing(handOver)) {
        host.status.say('grey', 'ring', 'common.status.yielded');
        host.trail.mark(host, handOver);
      }
      done();
    };
    const variant = msg.settings === undefined ? undefined : JSON.stringify(host.settings(msg));
    state = host.engine.enter({
      handOver,
      place: host.place,
      plan,
      variant,
      leave,
      warn: (text) => host.node.warn(text),
    });
    if (!state) return;
    this.active.set(state, { msg, done });
    if ((!takesTime(plan) && !state.isLoser) || host.trail.isLaterRing(handOver)) return;
    const activity = plan.listen ? 'listening' : plan.sends?.length ? 'sending' : 'waiting';
    host.status.say('blue', 'dot', `common.status.${activity}`);
    host.trail.unmark(host.node);
  }

  /** The node is closing. Once the flows run again, the branch leaves by the new node's wires, or else by the old. */
  private abort(state: State, msg: Message): void {
    const { RED, node, deliveries } = this.host;
    const result = state.abort();
    if (!result) return;
    const { plan, handOver, warn } = state.arrival;
    const cancelled = messageOf(msg, result);
    deliveries.holdOver(cancelled, () => {
      const successor = RED.nodes.getNode(node.id);
      // Starting again is better than losing a parsed call or an undoing, or than failing where no wire cleans up.
      const hasNoCleanup = successor && state.held.length > 0 && !plan.sends?.length && !isWired(successor, FAILED);
      if (successor && successor !== node && (!takesTime(plan) || hasNoCleanup)) {
        deliveries.deliver(successor, { ...msg, cid: { ...handOver, held: state.held } });
        return;
      }
      state.run.reach(result.handOver);
      state.run.cutShort(warn);
      (successor ?? node).send([null, cancelled as NodeMessage]);
    });
  }
}
