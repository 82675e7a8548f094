// What the routes give to the editor. Positions are samples on the run's line.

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
  /** The last state that failed. */
  failure?: Step;
}

export interface RunView extends RunSummary {
  from: number;
  to: number;
  /** Where the received audio came from: a line, nowhere, or a line that no longer had it. */
  source: 'line' | 'virtual' | 'forgotten';
  /** The stretch for which there is received audio. */
  heard: { start: number; end: number };
  steps: Step[];
  events: (TimedEvent & { direction: 'received' | 'sent' })[];
  frame: FramePart[];
  call?: Partial<Call>;
  measurements: Measurements;
}
