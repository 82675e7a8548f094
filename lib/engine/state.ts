import type { Failure } from '../signals/detector';
import type { Branch } from './actions';
import {
  AUDIO_ENDED,
  ENDED_BY_DEPLOY,
  ENDED_BY_FLOW,
  failureAt,
  HEARD_ALREADY,
  LOOP_STOPPED,
  NO_AUDIO,
  OVERRUN,
  timedOut,
} from './failures';
import { conclude, type HandOver, hasLost, heldBy, type Place, type Result, type Step } from './hand-over';
import { MEMORY, SECOND, ticksIn } from './limits';
import type { Due, Line } from './line';
import { type Action, isCleanup, type Outcome, type Plan, takesTime } from './plan';
import { type Heard, outcomeOf, Reader } from './reader';
import type { Run } from './run';
import { Transit } from './transit';
import { cutOff, endOf, type Sending } from './transmitted';

/** The most audio read in one turn of the event loop, when a late hand-over has to catch up. */
const SLICE = 8 * SECOND;
/** Longer than any call takes to receive. A branch that relies on an action for longer is only waiting. */
const LONGEST_HOLD = 10 * SECOND;
/** Audio that comes faster than real time would use that up before a short delay node had let go. */
const LEAST_HOLD_TICKS = ticksIn(2);

export interface Arrival {
  handOver: HandOver;
  place: Place;
  plan: Plan;
  /** Differs between arrivals at one node that have different settings. */
  variant?: string;
  /** Called once: with nothing if another branch has done, or will do, the same. */
  leave(result?: Result): void;
  warn(text: string): void;
}

/** One branch's time in one state. */
export class State implements Branch {
  readonly start: number;
  readonly listens: boolean;
  /** It has lost, so its undoing must wait for the branches that rely on the action. */
  readonly isLoser: boolean;
  held: Action[];
  private readonly line: Line;
  private readonly deadline: number;
  private readonly arrivedAt: number;
  private readonly sendings: Sending[] = [];
  private reader: Reader | undefined;
  /** How it will end, once that is known. */
  private ending: Due | undefined;
  /** Where a newer branch took its place. It stays only for a signal that had begun by then. */
  private replacedAt = Infinity;

  constructor(
    readonly run: Run,
    readonly arrival: Arrival,
  ) {
    const { handOver, plan } = arrival;
    const { line } = run;
    this.line = line;
    this.start = plan.sends?.length ? this.soonest(handOver.position) : handOver.position;
    this.deadline = this.start + (plan.timeout || Infinity);
    this.arrivedAt = line.engine.ticks;
    this.held = heldBy(handOver);
    this.listens = plan.listen !== undefined;
    this.isLoser = plan.undoes !== undefined && hasLost(handOver) && !line.isVirtual;
    this.ending = this.refusal();
    if (this.ending) return;
    if (takesTime(plan)) this.send(plan.sends, this.start);
    if (!plan.listen || line.isVirtual) return;
    const from = Math.max(line.origin, this.start - (plan.lookBack ?? 0));
    this.reader = new Reader(line.received, plan.listen, from, this.start);
    for (const other of line.states) this.replaceOlder(other);
  }

  get needs(): number {
    return this.ending?.position ?? this.reader?.cursor ?? Infinity;
  }

  get isReplaced(): boolean {
    return this.replacedAt < Infinity;
  }

  /** Reads what has come, and says what it has to do next, unless that depends on audio still to come. */
  next(): Due | undefined {
    const { plan } = this.arrival;
    if (plan.undoes && this.isLoser && !this.ending) return this.undoWhenFree(plan.undoes);
    this.ending ??= this.reader ? this.listen(this.reader) : this.withoutListening();
    const { ending, reader, line } = this;
    const reached = Math.min(ending?.position ?? reader?.cursor ?? 0, line.ending ? Infinity : line.now);
    const cancelledAt = this.cancelledAt();
    if (Math.max(reached, this.start) >= cancelledAt) return this.cancelling(cancelledAt);
    const lastChance = this.replacedAt === this.start ? this.start : this.replacedAt + MEMORY;
    if (Math.max(reached, this.start) >= lastChance) return this.vanishing(lastChance);
    if (!ending) return reader && reader.cursor < line.now ? { position: reader.cursor } : undefined;
    // After the audio has ended, time runs on against silence.
    return ending.position <= Math.max(line.now, this.start) || line.ending ? ending : undefined;
  }

  /** Its node is closing. Gives what it should send once the flows run again, if its place has not been taken. */
  abort(): Result | undefined {
    const end = Math.max(this.start, Math.min(this.line.now, this.needs));
    this.stopSending(end);
    this.remove(end);
    return this.isReplaced ? undefined : this.resultOf({ start: this.start, end, reading: { error: ENDED_BY_DEPLOY } });
  }

  /** A branch that was delayed may still hear what came before it was ended, but it does nothing more to the line. */
  private cancelledAt(): number {
    const { handOver, plan } = this.arrival;
    if (isCleanup(plan) || (handOver.generation ?? 0) >= this.run.generation) return Infinity;
    const isPassive = takesTime(plan) && (this.sendings.length > 0 || !plan.sends?.length);
    return Math.max(this.start, isPassive ? this.run.cancelledAt : 0);
  }

  private refusal(): Due | undefined {
    const { handOver, place, plan, warn } = this.arrival;
    const { line, run, start } = this;
    if (plan.error) return this.failing(start, plan.error);
    if (isCleanup(plan)) return undefined;
    if (this.cancelledAt() === start) return this.cancelling(start);
    if (line.isVirtual || !line.isOverAt(start)) return undefined;

    // A loop may finish its lap, which undoes what the lap has done, but it takes no new action.
    const laps = handOver.trace.filter((step) => step.node === place.node);
    const acts = plan.takes || plan.sends?.some((piece) => 'event' in piece);
    const ignoresTheEnd = laps.filter((step) => step.outcome === 'END_OF_AUDIO').length > 1;
    if (!ignoresTheEnd && (plan.listen || !laps.some((step) => acts || step.start >= line.now))) return undefined;
    run.cutShort(warn);
    return ignoresTheEnd ? this.vanishing(start) : this.failing(start, LOOP_STOPPED);
  }

  /** Of two branches that wait here for ever, the newer one stays, and takes over the actions of the older. */
  private replaceOlder(other: State): void {
    const { place, variant } = other.arrival;
    if (place.node !== this.arrival.place.node || variant !== this.arrival.variant || !other.reader) return;
    if (Math.min(this.deadline, other.deadline) < Infinity || this.isReplaced || other.isReplaced) return;
    const [older, newer] = other.start <= this.start ? [other, this] : [this, other];
    const { actions } = this.line;
    older.replacedAt = newer.start;
    for (const action of actions.reliedOnBy(older)) {
      actions.take(action, newer.run, newer.start);
      if (!newer.held.includes(action)) newer.held = [...newer.held, action];
    }
  }

  private withoutListening(): Due {
    const { listen, duration = 0 } = this.arrival.plan;
    const end = listen ? Infinity : this.start + duration;
    if (end > this.deadline) return this.failing(this.deadline, timedOut(this.deadline - this.start));
    // On virtual time a listening state still sends what it has to.
    return listen ? this.failing(Math.max(this.start, ...this.sendings.map(endOf)), NO_AUDIO) : this.completing(end);
  }

  private listen(reader: Reader): Due | undefined {
    const { line, deadline } = this;
    if (reader.overrun) return this.failing(Math.max(this.start, reader.cursor), OVERRUN);
    const until = Math.min(line.now, reader.cursor + SLICE);
    let finding = reader.next(until, deadline);
    while (finding && !this.isNew(finding)) finding = reader.next(until, deadline);
    if (finding) return this.reporting(finding);
    if (reader.cursor >= deadline) {
      const halfHeard = reader.flush().findLast((part) => this.isNew(part));
      return this.failing(deadline, timedOut(deadline - this.start), halfHeard);
    }
    if (reader.cursor < line.now || !line.ending) return undefined;
    const last = (line.ending === 'reset' ? [] : reader.flush()).find((part) => this.isNew(part));
    return last ? this.reporting(last) : this.failing(Math.max(this.start, line.now), AUDIO_ENDED);
  }

  /** The look-back is for training: what this branch has already heard is not heard again. */
  private isNew({ position, end, event }: Heard): boolean {
    const { handOver, place } = this.arrival;
    const hasHeard = (step: Step): boolean =>
      event === undefined
        ? step.state === place.state && step.end >= end
        : step.event !== undefined && step.event >= event;
    return position >= this.start && !handOver.trace.some(hasHeard);
  }

  private undoWhenFree(action: Action): Due | undefined {
    const { line, start } = this;
    const others = [...line.states, ...line.moving].filter((other) => !(other instanceof State && other.isLoser));
    const obstacles = line.actions.obstacles(
      this,
      action,
      others.filter((other) => other.run),
    );
    if (!obstacles) return this.vanishing(start);
    const latest = start + LONGEST_HOLD;
    if (obstacles.waitFor.length === 0) return this.completing(Math.min(obstacles.freeAt, latest));
    const isOverdue = obstacles.waitFor.some((other) => other instanceof Transit)
      ? line.now >= latest && line.engine.ticks >= this.arrivedAt + LEAST_HOLD_TICKS
      : line.now >= latest || line.ending;
    return isOverdue ? this.completing(latest) : undefined;
  }

  private reporting(finding: Heard): Due {
    const { line, arrival } = this;
    const { place, plan } = arrival;
    const { position, event } = finding;
    const act = (): void => {
      const key = `${place.node} ${event}`;
      // A branch that failed on a signal must not silence one that reads it.
      const isFirst = finding.start < this.replacedAt && line.claim(`${key} heard`, finding);
      const isNews = finding.error ? isFirst : finding.start < this.replacedAt && line.claim(`${key} read`, finding);
      const outcome = outcomeOf(line.received, this.start, finding);
      if (!isNews) this.giveWay(position);
      else if (plan.reply && !finding.error) this.reply(outcome, plan.reply);
      else this.leave(position, outcome);
    };
    return { position, event, act };
  }

  private reply(heard: Outcome, audio: Int16Array): void {
    const start = this.soonest(heard.end);
    const end = start + audio.length;
    this.reader = undefined;
    this.replacedAt = Infinity;
    this.send([{ after: 0, samples: audio }], start);
    this.ending = { position: end, act: () => this.leave(end, { ...heard, end, audio }) };
  }

  private completing(end: number): Due {
    const { line, run, start } = this;
    const { plan } = this.arrival;
    const act = (): void => {
      if (!takesTime(plan)) this.send(plan.sends, this.soonest(end));
      if (plan.takes) line.actions.take(plan.takes, run, end);
      if (plan.undoes) line.actions.undo(plan.undoes, end);
      if (plan.ends)
        for (const each of plan.ends === 'runs' ? line.runs : [run]) each.cancel(end, each === run ? this.held : []);
      const audio = this.sendings.find((sending) => 'samples' in sending)?.samples;
      this.report(end, { start, end, reading: {}, audio });
    };
    return { position: end, act };
  }

  private failing(position: number, error: Failure, halfHeard?: Heard): Due {
    const finding = { ...halfHeard, ...failureAt(position, error) };
    const act = (): void =>
      this.report(position, this.isReplaced ? undefined : outcomeOf(this.line.received, this.start, finding));
    return { position, act };
  }

  private cancelling(position: number): Due {
    const act = (): void => {
      this.stopSending(position);
      if (this.held.some((action) => !this.run.spared.includes(action))) this.run.cutShort(this.arrival.warn);
      this.failing(position, ENDED_BY_FLOW).act?.();
    };
    return { position, act };
  }

  private stopSending(position: number): void {
    for (const sending of this.sendings) cutOff(sending, this.soonest(position));
  }

  private vanishing(position: number): Due {
    return { position, act: () => this.leave(Math.min(position, this.replacedAt)) };
  }

  /** Nothing can be sent before what has already gone out. */
  private soonest(position: number): number {
    return Math.max(position, this.line.transmitted.goneOut ?? 0);
  }

  private send(pieces: Plan['sends'] = [], start: number): void {
    const sendings = pieces.map(({ after, ...content }) => ({ position: start + after, ...content }));
    this.run.send(sendings);
    this.sendings.push(...sendings);
  }

  private report(end: number, outcome?: Outcome): void {
    const { plan, place } = this.arrival;
    if (plan.once && !this.line.claim(`${place.node} ${plan.once.key}`, plan.once)) this.giveWay(end);
    else this.leave(end, outcome);
  }

  /** Another branch has said the same. If that one cleaned up before this one took its actions, it must do so too. */
  private giveWay(end: number): void {
    const { line, start } = this;
    const others = [...line.states, ...line.moving].filter((other) => other !== this);
    const isStranded = line.actions.isStranded(this, others);
    this.leave(end, isStranded ? { start, end, reading: { error: HEARD_ALREADY } } : undefined);
  }

  private leave(end: number, outcome?: Outcome): void {
    this.remove(end);
    const result = outcome && this.resultOf(outcome);
    this.run.reach(result?.handOver ?? this.arrival.handOver);
    this.arrival.leave(result);
  }

  private remove(end: number): void {
    this.run.withdraw(this.sendings, end);
    this.line.actions.leave(this, end);
    this.line.engine.remove(this);
  }

  private resultOf(outcome: Outcome): Result {
    const { handOver, place, plan } = this.arrival;
    const { generation } = this.run;
    // The branch that ends the others is spared, and so is the cleanup of those that it has ended.
    const isSpared = generation > 0 && (plan.ends || outcome.reading.error?.code === 'CANCELLED');
    return conclude({ ...handOver, held: this.held, ...(isSpared && { generation }) }, place, plan, outcome);
  }
}
