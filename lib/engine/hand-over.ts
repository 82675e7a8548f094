import type { Failure, FailureCode } from '../signals/detector';
import type { Action, Facts, Outcome, Plan } from './plan';

export interface Step {
  /** The node's type, and its id. */
  state: string;
  node: string;
  start: number;
  end: number;
  /** `ERROR` is in no message, since a node that throws sends none; only a scope and a sweep see it. */
  outcome: 'done' | FailureCode | 'ERROR';
  /** Why it failed. */
  message?: string;
  /** The length of the frame that it received, made or parsed, and whether it came off the line. */
  bytes?: number;
  received?: true;
  /** The number of the line event that ended it. */
  event?: number;
  action?: string;
}

/** A node of the flow. Its path is the ids of its tab, of any subflows around it and of itself. */
export interface Place extends Pick<Step, 'state' | 'node'> {
  path: readonly string[];
}

/** `msg.cid`: plain data, so that it survives cloning. */
export interface HandOver extends Facts {
  line: string;
  run: number;
  state: string;
  position: number;
  trace: Step[];
  /** The actions that this branch has taken and not undone. */
  held?: Action[];
  /** How often its run's branches had been ended when this one was last spared. */
  generation?: number;
}

/** What a state has to send. `facts` are those that it added itself. */
export interface Result extends Pick<Plan, 'facts' | 'payload' | 'summary'> {
  handOver: HandOver;
  outcome: Outcome;
}

/** A run that loops for a year must not grow for a year. */
const LONGEST_TRACE = 200;

/** A flow may pass one node a few times at one position, on a counter; more than that is a loop. */
const MOST_PASSES = 4;

export const isIntact = ({ position, trace }: HandOver): boolean =>
  Number.isSafeInteger(position) && position >= 0 && Array.isArray(trace) && trace.every(Boolean);

export const heldBy = ({ held }: Partial<HandOver>): Action[] => (Array.isArray(held) ? held : []);

export function refuseTimelessLoop({ trace, position }: HandOver, node: string): void {
  const passes = trace.filter((step) => step.node === node && step.start === position && step.end === position);
  // On a line with no audio no time passes at all, but a run that events move on is not spinning.
  if (
    passes.length >= MOST_PASSES &&
    !trace.slice(trace.indexOf(passes[passes.length - 2])).some((step) => step.event !== undefined)
  ) {
    throw new Error('This run keeps returning here without any time passing; the loop needs a state that takes time');
  }
}

/** What was wrong with the run's frame when it was received, however many states ago that was. */
export function frameFailure({ trace }: Partial<HandOver>): Failure | undefined {
  const step = Array.isArray(trace) ? trace.findLast((each) => each?.bytes !== undefined) : undefined;
  return step && step.outcome !== 'done'
    ? { code: step.outcome as FailureCode, message: step.message ?? '' }
    : undefined;
}

/** A branch has lost if it has failed, and has received no good frame. */
export const hasLost = (handOver: HandOver): boolean =>
  handOver.trace.some((step) => step.outcome !== 'done') &&
  !(handOver.trace.some((step) => step.received) && !frameFailure(handOver));

/** What follows `previous` once a state has ended. */
export function conclude(previous: HandOver, { state, node }: Place, plan: Plan, outcome: Outcome): Result {
  const { facts, payload, summary, error: refusal } = { ...plan, ...plan.review?.(outcome) };
  const { start, end, event } = outcome;
  const { error = refusal, ...reading } = outcome.reading;
  const { error: _, held: __, ...gathered } = previous;
  if (plan.receives && previous.frame) reading.frame ??= Buffer.alloc(0);
  if (reading.frame) {
    // They described an earlier frame.
    delete gathered.call;
    delete gathered.format;
  }
  const frame = facts?.frame ?? reading.frame;
  const step: Step = {
    ...{ state, node, start, end, outcome: error?.code ?? 'done' },
    ...(error && { message: error.message }),
    ...(frame && { bytes: frame.length }),
    ...(reading.frame && { received: true }),
    ...(event !== undefined && { event }),
    ...(facts?.action && { action: facts.action }),
  };
  const held = heldBy(previous).filter((action) => error || (action !== plan.undoes && action !== plan.takes));
  if (plan.takes && !error) held.push(plan.takes);
  const handOver: HandOver = {
    ...gathered,
    ...reading,
    ...facts,
    ...(error && { error: { ...error } }),
    ...(held.length > 0 && { held }),
    state,
    position: end,
    trace: [...previous.trace.slice(1 - LONGEST_TRACE), step],
  };
  return { handOver, outcome, facts, payload, summary };
}
