// What the routes give to the editor. Positions are samples on the run's line; the analyser's times are ms on it.

import type { Report, Signal } from '../../lib/analysis/report';
import type { Step } from '../../lib/engine/hand-over';
import type { TimedEvent } from '../../lib/engine/plan';
import type { Call } from '../../lib/messages/call';
import type { FramePart } from '../../lib/messages/explain';
import type { Reading } from '../../lib/signals/detector';

/** The topic that tells editors to ask for the list again. */
export const NOTICE = 'callerid/runs';

export const MOST_UPLOAD_BYTES = 64 * 2 ** 20;

export type Measurements = Pick<Reading, 'format' | 'modulation' | 'digits' | 'level' | 'snr' | 'baud' | 'twist'>;

export interface RunSummary {
  id: string;
  /** Wall time, in ms since 1970. */
  time: number;
  line: string;
  /** The type of its last state. */
  state: string;
  caller: string;
  /** How many calls a recording has, if more than one. `caller` is then only the first. */
  calls?: number;
  /** The last state that failed, unless a good frame came after it. */
  failure?: Step;
  /** It began with a further ring of a call whose data had already come, so its timeout is no news. */
  isLaterRing?: boolean;
  /** The names of the checks that failed, if there is a report. */
  failedChecks?: string[];
  /** The ids of the runs at the other end of a simulated call. */
  farEnds: string[];
  /** Changes when there is more to see: later audio, or the far end. */
  revision: string;
}

/** A key of the catalog, with the figures and the kinds of signal that its text names. */
export interface Advice {
  key: string;
  figures?: Record<string, number>;
  kinds?: Partial<Record<'wanted' | 'found', Signal['kind'][]>>;
}

export type End = 'phone' | 'exchange';

/** Whether something went wrong. A branch that was cancelled has only been stopped. */
export function hasFailed(run: Pick<RunSummary, 'failure' | 'failedChecks' | 'isLaterRing'>): boolean {
  const { failure, failedChecks = [], isLaterRing } = run;
  return !isLaterRing && (failedChecks.length > 0 || (failure !== undefined && failure.outcome !== 'CANCELLED'));
}

export interface RunView extends RunSummary {
  from: number;
  to: number;
  /** Where the received audio came from: a line, a dropped file, nowhere, or a line that no longer had it. */
  source: 'line' | 'file' | 'virtual' | 'forgotten';
  /** The stretch for which there is received audio. */
  heard: { start: number; end: number };
  steps: Step[];
  events: (TimedEvent & { direction: 'received' | 'sent' })[];
  frame: FramePart[];
  call?: Partial<Call>;
  measurements: Measurements;
  /** What the analyser saw in what was received, or on virtual time in what was sent. */
  signals: Signal[];
  /** Only where whole calls were analysed: a run's stretch may begin or end in the middle of one. */
  reports?: Report[];
  warnings: string[];
  advice?: Advice;
  /** On a simulated line: which end this is, and the states of the other. */
  end?: End;
  farSteps: Step[];
}

export interface LineSummary {
  id: string;
  name: string;
  /** The id and type of the node that opened it. */
  node: string;
  type: string;
  callId?: string;
}

export const LEVEL_MS = 50;
export const LIVE_MS = 20_000;

export interface LiveView {
  /** In ms. */
  now: number;
  /** In dB, one for each `LEVEL_MS`, up to now. */
  levels: number[];
  signals: Signal[];
  /** Of the latest message that could be read, which is known long before its report. */
  caller?: string;
  /** The latest that has checks. */
  report?: Report;
  hasEnded: boolean;
}
