// Decides which call each ring, identity and hook change on one line belongs to.
import { type CallState, type Details, OpenCall, type Report, type RingSighting, type Trigger } from './call';
import { LineClock } from './clock';
import { type Identity, isSameCaller } from './identity';
import type { DialPlan } from './numbers';

/** In ms. */
export interface Timing {
  ringTimeout: number;
  identityWait: number;
}

/** An answered call whose end never comes is ended after this. */
export const LONGEST_CALL_MS = 12 * 3600 * 1000;
/** A ringing call whose `on-hook` never comes is missed after this. No network rings for so long. */
const LONGEST_RINGING_MS = 10 * 60 * 1000;
/** A ring reported this soon after an answer was under way as the phone was lifted, and starts no new call. */
const LATEST_RING_MS = 3000;
/** Identity that comes this soon after an answer is the answered caller's, and not a waiting one's. */
const LATEST_IDENTITY_MS = 10_000;

/** A line, or one of a source's overlapping calls. */
export type Where = Pick<CallState, 'line' | 'callId'>;

/** The calls of one line: at most one that rings, and one that was answered. */
export class LineCalls {
  private ringing: OpenCall | undefined;
  private answered: OpenCall | undefined;
  private answeredAt = -Infinity;
  /** A phone was lifted with no call ringing. */
  private isOutgoing = false;
  /** The source gives call ids and will report the end, so the ring timeout does not apply. */
  private isSupervised = false;
  /** The ways in which a ring has been seen to start, and not yet to end. */
  private readonly midRing = new Set<RingSighting>();
  private readonly clock = new LineClock();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly where: Where,
    private readonly timing: Timing,
    private readonly plan: DialPlan,
    private readonly report: Report,
  ) {}

  get hasCall(): boolean {
    return this.ringing !== undefined || this.answered !== undefined;
  }

  /** Lets time pass up to a `position` in the audio, in ms, and then lets something happen. */
  at(position: number | undefined, happen: () => void = () => {}): void {
    if (position !== undefined) this.clock.reach(position);
    this.expire();
    happen();
    this.close();
    const due = Math.min(this.ringing?.due ?? Infinity, this.answered?.due ?? Infinity);
    if (due === Infinity) return;
    const wake = (): void => {
      this.clock.pass(due);
      this.at(undefined);
    };
    this.timer = setTimeout(wake, due - this.clock.now).unref();
  }

  ringStart(seenAs: RingSighting, details: Details = {}): void {
    this.isSupervised ||= seenAs === 'event' && this.where.callId !== undefined;
    this.midRing.add(seenAs);
    if (this.isSupervised && this.answered) return;
    this.addDetails(this.ring(seenAs), details);
  }

  /** With no start before it, this is the whole ring. */
  ringEnd(seenAs: RingSighting, details: Details = {}): void {
    if (this.midRing.delete(seenAs)) this.keepRinging();
    else if (this.ringing || this.sinceAnswer > LATEST_RING_MS) this.addDetails(this.ring(seenAs), details);
  }

  identify(identity: Identity, details: Details = {}): void {
    const call = this.callOf(identity) ?? this.begin(this.answered !== undefined || this.isOutgoing);
    if (call === this.ringing) this.keepRinging();
    this.addDetails(call, details).identify(identity);
  }

  /** A message that is no call has come, such as message waiting. The one ring before it only announced it. */
  dismissAlert(): void {
    if (this.ringing?.phase === 'unannounced' && this.ringing.rings <= 1) this.ringing = undefined;
  }

  offHook(details: Details = {}): void {
    const call = this.ringing;
    if (!call) this.isOutgoing = !this.answered;
    // Unless the bell has rung since, the phone is still off-hook for the first call.
    if (!call || (call.origin.waiting && call.rings === 0 && (this.answered || this.isOutgoing))) return;
    this.end('answered', 'clear');
    this.ringing = undefined;
    this.answered = call;
    this.answeredAt = this.clock.now;
    call.lapseAt = this.answeredAt + LONGEST_CALL_MS;
    this.addDetails(call, details).fire('answer');
  }

  /** Ends the answered call. A waiting call goes on, since the exchange now rings for it. */
  onHook(details: Details = {}): void {
    const call = this.answered ?? this.ringing;
    this.isOutgoing = false;
    if (!call) return;
    this.addDetails(call, details);
    if (this.answered) this.end('answered', 'clear');
    else if (this.where.callId !== undefined) this.end('ringing', 'lapse');
    else if (!call.origin.waiting) this.end('ringing', 'clear');
  }

  /** The caller has hung up before any answer. */
  abandon(): void {
    this.end('ringing', 'lapse');
  }

  /** A ringing call is left to its timeout, since its identity may still be on its way through the flow. */
  audioEnded(): void {
    this.isOutgoing = false;
    this.end('answered', 'clear');
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private get sinceAnswer(): number {
    return this.clock.now - this.answeredAt;
  }

  private callOf(identity: Identity): OpenCall | undefined {
    const { ringing, answered } = this;
    if (this.isSupervised) return ringing ?? answered;
    const isOf = (call: OpenCall, ifUnknown: boolean): boolean =>
      call.identity ? isSameCaller(call.identity, identity, this.plan) : ifUnknown;
    if (ringing && isOf(ringing, true)) return ringing;
    // R1.5 sends the number only after the answer, however late it is asked for.
    const isLate = identity.format === 'R15' || this.sinceAnswer < LATEST_IDENTITY_MS;
    return answered && isOf(answered, isLate) ? answered : undefined;
  }

  private begin(waiting: boolean): OpenCall {
    this.end('ringing', 'lapse');
    this.ringing = new OpenCall({ ...this.where, waiting }, this.report);
    this.ringing.announceAt = this.clock.now + this.timing.identityWait;
    return this.ringing;
  }

  private ring(seenAs: RingSighting): OpenCall {
    const call = this.ringing ?? this.begin(false);
    // The bell rings only while the phone is down, even if nobody saw it put down.
    this.isOutgoing = false;
    call.countRing(seenAs);
    this.keepRinging();
    return call;
  }

  private keepRinging(): void {
    const timeout = this.isSupervised ? LONGEST_RINGING_MS : this.timing.ringTimeout;
    if (this.ringing) this.ringing.lapseAt = this.clock.now + timeout;
  }

  private addDetails(call: OpenCall, details: Details): OpenCall {
    call.details = { ...call.details, ...details };
    return call;
  }

  private expire(): void {
    const { now } = this.clock;
    if (this.ringing && this.ringing.announceAt <= now) this.ringing.fire('announce');
    for (const which of ['ringing', 'answered'] as const) {
      if ((this[which]?.lapseAt ?? Infinity) <= now) this.end(which, 'lapse');
    }
  }

  private end(which: 'ringing' | 'answered', trigger: Trigger): void {
    const call = this[which];
    this[which] = undefined;
    call?.fire(trigger);
  }
}
