import type { Call } from '../messages/call';
import type { Detector, Failure, LineEventName, Reading, Report } from '../signals/detector';

export interface TimedEvent {
  position: number;
  event: LineEventName;
}

/** What stays on until it is undone. */
export type Action = 'mute' | 'path' | 'load' | 'hook' | 'ringing';

/** What a state adds to the hand-over. */
export interface Facts extends Reading {
  /** The setting of `cid-signal`, and what `cid-alert` waited for. */
  action?: string;
  alert?: string;
  call?: Partial<Call>;
}

/** What a state does on a line. Times are samples. */
export interface Plan {
  /** The state fails once this has passed; 0 or absent is never. */
  timeout?: number;
  /** A state that does not listen is done after this. */
  duration?: number;
  /** What it sends, `after` samples from its start. */
  sends?: ({ after: number; samples: Int16Array } | { after: number; event: LineEventName })[];
  /** Makes the detector. `from` is the sample, among those that it will be pushed, at which the state starts. */
  listen?: (report: Report, from: number) => Detector;
  /** How far before its start the detector begins to read. */
  lookBack?: number;
  /** How long after a signal's start an entry may report it. For a scope, the line keeps that audio. */
  hindsight?: number;
  /** Sent once the signal has been heard; the state ends when it has gone out. */
  reply?: Int16Array;
  /** It receives a frame, so an earlier one must not pass for its result. */
  receives?: boolean;
  /** What it reports, and where that was on the line. Only the first branch to bring it here leaves with it. */
  once?: { key: string; start: number; end: number };
  takes?: Action;
  undoes?: Action;
  /** It cancels the other branches of its run, or all others on the line. */
  ends?: 'branches' | 'runs';
  /** The state cannot run, and fails at once. */
  error?: Failure;
  facts?: Facts;
  /** The payload to send in place of the signal. */
  payload?: { value: unknown };
  /** What the node's status says of a result, where the reading alone does not tell. */
  summary?: { text: string; isGood: boolean };
  /** Adds to the plan once the outcome is known. */
  review?(outcome: Outcome): Pick<Plan, 'facts' | 'payload' | 'error' | 'summary'>;
}

export type ListeningPlan = Plan & Required<Pick<Plan, 'listen'>>;

export const takesTime = ({ listen, duration }: Plan): boolean => Boolean(listen ?? duration);

/** Parsing and undoing go ahead whatever has become of their run, so that no call is lost and nothing stays on. */
export const isCleanup = (plan: Plan): boolean =>
  plan.undoes !== undefined || !(takesTime(plan) || plan.sends?.length || plan.takes || plan.ends);

/** How a state ended. */
export interface Outcome {
  start: number;
  end: number;
  reading: Reading;
  /** The signal that was heard or made. */
  audio?: Int16Array;
  /** The number of the line event that ended it, if one did. */
  event?: number;
}
