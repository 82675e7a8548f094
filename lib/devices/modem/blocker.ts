import type { Who } from '../../messages/absence';
import { Countdown } from './countdown';
import { CADENCE_MS, RING_TIMEOUT_MS } from './rings';

/** For this long after the first ring, a blocked call can be hung up on without waiting for the second. */
const FIRST_SILENCE_MS = 4500;
/** A ring this soon after a report may be of the same call. */
const SAME_CALL_MS = 10_000;
/** The exchange rings for a waiting caller as soon as the phone is put down. */
const RING_BACK_MS = 6000;
/**
 * A ring this soon after the last ring, a report or a hang-up is surely the same call's. A later one may be a friend's,
 * whose report will follow it, so the line is not lifted for it.
 */
const SURE_MS = { ring: 6800, report: 5000, onHook: 2500 };
/** After this, a waiting caller has probably given up. */
const LONGEST_WAIT_MS = 30_000;
/** How long callers are remembered, so that a late verdict on one is not applied to the next call. */
const LATEST_VERDICT_MS = 60_000;
const MOST_UNJUDGED = 16;

/** A call that is to be hung up on. */
export interface Verdict extends Who {
  id?: unknown;
  waiting?: boolean;
}

interface LatestCall {
  /** Absent if its report could not be read. */
  caller: Who | undefined;
  /** This modem reported it. A call that was heard on an audio tap is known only by its verdict. */
  isReported: boolean;
  /** It was the first report after a first ring, so the call is surely ringing. */
  followsFirstRing: boolean;
  hasRung: boolean;
  verdict?: Verdict;
  /** The verdict may be a late one on an earlier call, so it counts only once a report names the same caller. */
  isDoubtful?: boolean;
}

const digitsOf = (number = ''): string => number.replace(/\D/g, '');

function isSame(reported: Who, other: Who): boolean {
  if (reported.number || reported.numberAbsent) return digitsOf(reported.number) === digitsOf(other.number);
  return reported.name !== undefined && reported.name === other.name;
}

/**
 * Says when the line may be lifted for a blocked call. Most modems cannot see a phone being picked up, so a recent
 * ring proves nothing: it must be ringing now, or the call must be in its first silence. In doubt, the phone rings.
 */
export class Blocker {
  private call: LatestCall | undefined;
  /** Recent callers who were not blocked while their call lasted. */
  private unjudged: Who[] = [];
  private isInUse = false;
  private readonly burst = new Countdown();
  private readonly ringing = new Countdown();
  private readonly firstSilence = new Countdown();
  /** While it runs, a ring is the latest call's. */
  private readonly sameCall = new Countdown(() => this.isInUse || this.forget());
  private readonly sure = new Countdown();
  private readonly waiting = new Countdown(() => this.forget());
  private readonly lateVerdict = new Countdown(() => this.unjudged.splice(0));

  get isRinging(): boolean {
    return this.ringing.isRunning;
  }

  get isDue(): boolean {
    const { call } = this;
    if (!call?.verdict || call.isDoubtful) return false;
    if (call.hasRung && this.burst.isRunning) return true;
    return call.followsFirstRing && !call.verdict.waiting && this.firstSilence.isRunning;
  }

  ring(): void {
    // A ring that was under way as a phone was lifted is reported after that.
    if (!this.ringing.isRunning && !this.isInUse) this.firstSilence.start(FIRST_SILENCE_MS);
    else if (!this.burst.isRunning) this.firstSilence.stop();
    this.isInUse = false;
    this.burst.start(CADENCE_MS);
    this.ringing.start(RING_TIMEOUT_MS);
    if (!this.sameCall.isRunning) this.forget();
    const isSure = this.sure.isRunning;
    this.sure.start(SURE_MS.ring);
    if (!this.call) return;
    this.call.hasRung = isSure;
    this.waiting.stop();
    this.sameCall.start(RING_TIMEOUT_MS);
  }

  report(caller: Who | undefined): void {
    const { call } = this;
    if (caller && call?.caller && isSame(caller, call.caller)) {
      Object.assign(call, { isReported: true, isDoubtful: false });
      this.sameCall.start(SAME_CALL_MS);
    } else this.begin(caller, true);
  }

  block(verdict: Verdict): void {
    const mayBeLate = this.unjudged.some((caller) => isSame(caller, verdict));
    let { call } = this;
    if (!call?.isReported) {
      call = this.begin(verdict, false);
      call.isDoubtful = mayBeLate;
    } else if (call.caller ? !isSame(call.caller, verdict) : mayBeLate) return;
    call.verdict = verdict;
  }

  /** The blocked call with this id is over, or has been answered. */
  withdraw(id: unknown): void {
    if (this.call?.verdict && this.call.verdict.id === id) this.forget();
  }

  offHook(): void {
    this.endRinging();
    this.isInUse = true;
  }

  onHook(): void {
    this.isInUse = false;
    if (!this.call || this.call.hasRung) return;
    this.sameCall.start(RING_BACK_MS);
    this.sure.start(SURE_MS.onHook);
  }

  endRinging(): void {
    this.forget();
    for (const countdown of [this.burst, this.ringing, this.firstSilence, this.sure]) countdown.stop();
  }

  close(): void {
    this.endRinging();
    this.lateVerdict.stop();
  }

  private begin(caller: Who | undefined, isReported: boolean): LatestCall {
    const followsFirstRing = !this.call && this.firstSilence.isRunning;
    this.forget();
    this.call = { caller, isReported, followsFirstRing, hasRung: false };
    this.sameCall.start(SAME_CALL_MS);
    if (!this.ringing.isRunning) this.sure.start(SURE_MS.report);
    this.waiting.start(LONGEST_WAIT_MS);
    return this.call;
  }

  private forget(): void {
    if (this.call?.caller && !this.call.verdict) {
      this.unjudged = [...this.unjudged, this.call.caller].slice(-MOST_UNJUDGED);
      this.lateVerdict.start(LATEST_VERDICT_MS);
    }
    this.call = undefined;
    this.sameCall.stop();
    this.waiting.stop();
  }
}
