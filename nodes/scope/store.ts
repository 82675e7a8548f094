import type { Step } from '../../lib/engine/hand-over';
import { type Capture, failureOf } from './capture';
import { failedChecksOf } from './reports';
import { hasFailed } from './views';

const MOST_RUNS = 20;
const MOST_AUDIO_BYTES = 64 * 2 ** 20;
/** However many runs succeed after them, this many failures stay. */
const KEPT_FAILURES = 5;
const SAME_CALL_MS = 2000;

const isFailure = (capture: Capture): boolean =>
  hasFailed({ failure: failureOf(capture), failedChecks: failedChecksOf(capture), isLaterRing: capture.isLaterRing });

/** A received call tells the most, and then a failure. A branch that was cancelled tells the least. */
function rank(capture: Capture): number {
  const { steps, reports } = capture;
  if (reports?.some(({ call }) => call) || steps.some((step) => step.received && step.outcome === 'done')) return 2;
  const failure = failureOf(capture);
  return !failure ? 0 : failure.outcome === 'CANCELLED' ? -1 : 1;
}

/** A recording is read so fast that its next call comes at once. */
const isLaterCall = ({ steps, lineId }: Capture, earlier: Capture): boolean =>
  lineId === earlier.lineId &&
  steps.some(({ state, received, start }) => (received || state === 'cid-alert') && start >= earlier.to);

const isFarEnd = (capture: Capture, other: Capture): boolean =>
  capture.simulated !== undefined && capture.simulated.farLineId === other.lineId;

/** The runs of a dropped recording share its audio. */
function bytesOf(captures: Capture[]): number {
  const pieces = captures.flatMap(({ received, sent }) => [received, ...sent]);
  const audio = new Set(pieces.flatMap((piece) => ('samples' in piece ? [piece.samples.buffer] : [])));
  return [...audio].reduce((sum, { byteLength }) => sum + byteLength, 0);
}

function withinLimits(captures: Capture[]): Capture[] {
  const kept = [...captures];
  const spared = [kept[0], ...kept.filter(isFailure).slice(0, KEPT_FAILURES)];
  while (kept.length > MOST_RUNS || bytesOf(kept) > MOST_AUDIO_BYTES) {
    // With only spared ones left, this is -1: the oldest.
    kept.splice(
      kept.findLastIndex((capture) => !spared.includes(capture)),
      1,
    );
  }
  return kept;
}

const isSame = (a: Step, b: Step): boolean =>
  a.node === b.node && a.start === b.start && a.end === b.end && a.outcome === b.outcome;

/** Whether `later` is the same branch of the same run, and has come at least as far. */
function continues(later: Capture, earlier: Capture): boolean {
  if (later.run === undefined || later.run !== earlier.run || later.line !== earlier.line) return false;
  const last = earlier.steps.at(-1);
  if (!last) return true;
  // A long trace loses its first steps, so the two are lined up by the earlier one's end.
  const shared = later.steps.findLastIndex((step) => isSame(step, last)) + 1;
  const tail = earlier.steps.slice(-shared);
  return shared > 0 && tail.length === shared && tail.every((step, index) => isSame(step, later.steps[index]));
}

/** The latest runs that any scope has taken, newest first. */
export class Store {
  private captures: Capture[] = [];
  private wiredRun: Capture['run'] | undefined;

  get all(): readonly Capture[] {
    return this.captures;
  }

  find(id: string): Capture | undefined {
    return this.captures.find((capture) => capture.id === id);
  }

  /** The branches at the other end of a simulated call, oldest first. */
  farEndsOf(capture: Capture): Capture[] {
    return this.captures.filter((other) => isFarEnd(capture, other)).reverse();
  }

  /** True if it is now the first, which the tab shows. */
  add(capture: Capture, isWired: boolean): boolean {
    if (this.captures.some((kept) => continues(kept, capture))) return false;
    const [first] = this.captures;
    const others = this.captures.filter((kept) => !continues(capture, kept));
    const isAside = first !== undefined && first === others[0] && this.yieldsTo(capture, first, isWired);
    if (isWired) this.wiredRun = capture.run;
    this.keep(withinLimits(others.toSpliced(isAside ? 1 : 0, 0, capture)));
    return !isAside;
  }

  forget(owner: string): void {
    this.keep(this.captures.filter((capture) => capture.owner !== owner));
  }

  clear(): void {
    this.keep([]);
  }

  /** The far end of a call, or a branch that lost, must not push aside the result that has just come. */
  private yieldsTo(capture: Capture, first: Capture, isWired: boolean): boolean {
    // The phone's view has the exchange's states and failures too.
    if (isFarEnd(capture, first)) return capture.simulated?.end === 'exchange';
    if (capture.isLaterRing && capture.lineId === first.lineId) return true;
    if (isWired || isLaterCall(capture, first) || capture.time - first.time >= SAME_CALL_MS) return false;
    if (isFailure(capture)) return capture.lineId === first.lineId && rank(first) > rank(capture);
    if (capture.simulated && capture.lineId !== first.lineId) return false;
    return rank(capture) < rank(first) + Number(first.run !== undefined && first.run === this.wiredRun);
  }

  private keep(captures: Capture[]): void {
    for (const capture of this.captures) if (!captures.includes(capture)) capture.stopFollowing?.();
    this.captures = captures;
  }
}
