import { randomUUID } from 'node:crypto';
import { type Identity, isSameCaller } from './identity';
import type { DialPlan } from './numbers';

export type CallEvent = 'incoming' | 'answered' | 'missed' | 'ended';

/** A call as it stands at one moment. */
export interface CallState {
  id: string;
  line: string;
  began: Date;
  event: CallEvent;
  rings: number;
  /** It came during another call. */
  waiting: boolean;
  identity?: Identity;
}

/** `isNews` is false when the event has been reported before, and only the identity has grown. */
export type Report = (call: CallState, isNews: boolean) => void;

/** The ways in which one ring can be seen. Each keeps its own count, so that a ring seen in two counts once. */
export type Witness = 'event' | 'chunk' | 'ring' | 'pulse';

/** In ms. */
export interface Timing {
  ringTimeout: number;
  identityWait: number;
}

export const MOST_LINES = 1000;
/** An answered call whose end never comes is ended after this. */
export const LONGEST_CALL_MS = 12 * 3600 * 1000;
/** A ring or an identity that was under way when the phone was lifted has been reported by then. */
const LATEST_REPORT_MS = 3000;

interface OpenCall extends Omit<CallState, 'event'> {
  /** Absent until the call has been announced. */
  event?: CallEvent;
  counts: Partial<Record<Witness, number>>;
  waitTimer?: NodeJS.Timeout;
  endTimer?: NodeJS.Timeout;
}

interface LineCalls {
  name: string;
  ringing?: OpenCall;
  answered?: OpenCall;
  answeredAt: number;
  /** The witnesses that have seen a ring start and not yet end. */
  inRing: Set<Witness>;
}

const wasJustAnswered = (line: LineCalls): boolean => Math.abs(Date.now() - line.answeredAt) < LATEST_REPORT_MS;

/** Makes calls out of what happens on lines. A line has at most one ringing call and one answered call. */
export class CallTracker {
  private readonly lines = new Map<string, LineCalls>();

  constructor(
    private readonly timing: Timing,
    private readonly plan: DialPlan,
    private readonly report: Report,
  ) {}

  ringStart(name: string, witness: Witness): void {
    const line = this.line(name);
    line.inRing.add(witness);
    this.ring(line, witness);
  }

  /** With no start before it, this is the whole ring. */
  ringEnd(name: string, witness: Witness): void {
    const line = this.line(name);
    if (line.inRing.delete(witness)) this.keepRinging(line);
    else if (line.ringing || !wasJustAnswered(line)) this.ring(line, witness);
  }

  identify(name: string, identity: Identity): void {
    const line = this.line(name);
    const { ringing, answered } = line;
    const isOf = (call: OpenCall, ifUnknown: boolean): boolean =>
      call.identity ? isSameCaller(call.identity, identity, this.plan) : ifUnknown;
    let call: OpenCall;
    if (ringing && isOf(ringing, true)) call = ringing;
    else if (answered && isOf(answered, wasJustAnswered(line))) call = answered;
    else {
      this.finish(line, 'ringing', 'missed');
      call = this.begin(line);
      call.waiting = answered !== undefined;
    }
    call.identity = { ...call.identity, ...identity };
    if (call !== answered) this.keepRinging(line);
    this.tell(call, call.event ?? 'incoming');
  }

  /** A message that is no call has come, so the one burst before it was only its alert. */
  dismissAlert(name: string): void {
    const line = this.lines.get(name);
    if (!line?.ringing || line.ringing.event || line.ringing.rings > 1) return;
    stopTimers(line.ringing);
    line.ringing = undefined;
  }

  offHook(name: string): void {
    const line = this.lines.get(name);
    const call = line?.ringing;
    // Unless the bell has rung since, the phone is still off-hook for the first call.
    if (!call || (line.answered && call.rings === 0)) return;
    this.finish(line, 'answered', 'ended');
    stopTimers(call);
    line.ringing = undefined;
    line.answered = call;
    line.answeredAt = Date.now();
    call.endTimer = setTimeout(() => this.finish(line, 'answered', 'ended'), LONGEST_CALL_MS).unref();
    this.tell(call, 'answered');
  }

  /** A waiting call outlives this: the exchange now rings for it. */
  onHook(name: string): void {
    const line = this.lines.get(name);
    if (line?.answered) this.finish(line, 'answered', 'ended');
    else if (line && !line.ringing?.waiting) this.finish(line, 'ringing', 'ended');
  }

  /** A ringing call is left to its timeout, since its identity may still be on its way through the flow. */
  audioEnded(name: string): void {
    const line = this.lines.get(name);
    if (line) this.finish(line, 'answered', 'ended');
  }

  close(): void {
    for (const { ringing, answered } of this.lines.values()) {
      for (const call of [ringing, answered]) if (call) stopTimers(call);
    }
    this.lines.clear();
  }

  private line(name: string): LineCalls {
    const known = this.lines.get(name);
    if (known) return known;
    if (this.lines.size >= MOST_LINES) {
      for (const line of this.lines.values()) if (!line.ringing && !line.answered) this.lines.delete(line.name);
    }
    if (this.lines.size >= MOST_LINES) {
      throw new Error(`${MOST_LINES} lines have a call already, which is the most. Does msg.line name the line?`);
    }
    const line: LineCalls = { name, answeredAt: -Infinity, inRing: new Set() };
    this.lines.set(name, line);
    return line;
  }

  private begin(line: LineCalls): OpenCall {
    const call: OpenCall = {
      id: randomUUID(),
      line: line.name,
      began: new Date(),
      rings: 0,
      waiting: false,
      counts: {},
    };
    call.waitTimer = setTimeout(() => this.tell(call, 'incoming'), this.timing.identityWait).unref();
    line.ringing = call;
    return call;
  }

  private ring(line: LineCalls, witness: Witness): void {
    const call = line.ringing ?? this.begin(line);
    const count = (call.counts[witness] ?? 0) + 1;
    call.counts[witness] = count;
    call.rings = Math.max(call.rings, count);
    this.keepRinging(line);
  }

  private keepRinging(line: LineCalls): void {
    if (!line.ringing) return;
    clearTimeout(line.ringing.endTimer);
    line.ringing.endTimer = setTimeout(() => this.finish(line, 'ringing', 'missed'), this.timing.ringTimeout).unref();
  }

  private finish(line: LineCalls, which: 'ringing' | 'answered', event: CallEvent): void {
    const call = line[which];
    if (!call) return;
    line[which] = undefined;
    stopTimers(call);
    this.tell(call, event);
  }

  /** Whatever happens first, a call is announced before it. */
  private tell(call: OpenCall, event: CallEvent): void {
    if (!call.event && event !== 'incoming') this.tell(call, 'incoming');
    clearTimeout(call.waitTimer);
    const isNews = event !== call.event;
    call.event = event;
    const { id, line, began, rings, waiting, identity } = call;
    this.report({ id, line, began, event, rings, waiting, identity }, isNews);
  }
}

function stopTimers({ waitTimer, endTimer }: OpenCall): void {
  clearTimeout(waitTimer);
  clearTimeout(endTimer);
}
