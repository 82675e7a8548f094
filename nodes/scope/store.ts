import type { Step } from '../../lib/engine/hand-over';
import type { Capture } from './capture';

const MOST_RUNS = 20;
const SAME_CALL_MS = 2000;

/** A received call tells the most, and then a failure. */
function rank({ steps }: Capture): number {
  if (steps.some((step) => step.received && step.outcome === 'done')) return 2;
  return steps.some((step) => step.outcome !== 'done') ? 1 : 0;
}

const isSame = (a: Step, b: Step): boolean =>
  a.node === b.node && a.start === b.start && a.end === b.end && a.outcome === b.outcome;

/** Whether `later` is the same branch of the same run, and has come at least as far. */
function continues(later: Capture, earlier: Capture): boolean {
  if (later.run !== earlier.run || later.line !== earlier.line) return false;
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

  /** True if it is now the first, which the tab shows. */
  add(capture: Capture, isWired: boolean): boolean {
    if (this.captures.some((kept) => continues(kept, capture))) return false;
    const [first] = this.captures;
    const others = this.captures.filter((kept) => !continues(capture, kept));
    // The far end of a call, or a branch that lost, must not push aside the result that has just come.
    const isRecent = first === others[0] && capture.time - first?.time < SAME_CALL_MS;
    const isAside = !isWired && isRecent && rank(capture) < rank(first) + Number(first.run === this.wiredRun);
    if (isWired) this.wiredRun = capture.run;
    this.captures = others.toSpliced(isAside ? 1 : 0, 0, capture).slice(0, MOST_RUNS);
    return !isAside;
  }

  forget(owner: string): void {
    this.captures = this.captures.filter((capture) => capture.owner !== owner);
  }
}
