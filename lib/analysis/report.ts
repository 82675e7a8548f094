// The analyser's report. Times are ms from the start of the line, and levels dB against a full-scale sine.
import type { Call } from '../messages/call';
import type { Failure, LineEventName, Reading } from '../signals/detector';
import { toTenths } from '../signals/levels';

export const STANDARDS = ['auto', 'etsi', 'telcordia', 'bt'] as const;
export type Standard = Exclude<(typeof STANDARDS)[number], 'auto'>;

export type Protocol =
  | 'between-rings'
  | 'ring-pulse'
  | 'dtas'
  | 'reversal-dtas'
  | 'reversal'
  | 'no-alert'
  | 'call-waiting'
  | 'dtmf'
  | 'r15'
  | 'ntt'
  | 'no-data';

export interface Interval {
  start: number;
  end: number;
}

/** One tone, or two together. */
export interface Tone extends Interval {
  hertz: number[];
  level: number;
  /** The high tone over the low one. */
  twist?: number;
}

export interface FskMeasures {
  /** In bits. */
  seizure: number;
  marks: number;
  trailingMarks: number;
  /** The most marks between two bytes, beyond the stop bit. */
  longestPause: number;
  markHertz: number;
  spaceHertz: number;
  dropOuts: Interval[];
  interferer: { hertz: number; level: number };
}

/** What could not be measured is left out. */
export interface Signal
  extends Interval,
    Partial<FskMeasures>,
    Pick<Reading, 'digits' | 'modulation' | 'level' | 'snr' | 'baud' | 'twist' | 'format'> {
  kind: 'ring' | 'dtas' | 'ack' | 'fsk' | 'dtmf' | 'r15' | 'tone' | Exclude<LineEventName, `ring-${string}`>;
  hertz?: number[];
  /** Each key of a DTMF string. */
  keys?: Tone[];
  /** In hex. */
  frame?: string;
  error?: Failure;
}

export interface Check extends Partial<Interval> {
  name: string;
  /** What it is, in words. */
  title: string;
  value?: number;
  unit: string;
  min?: number;
  max?: number;
  /** Absent where the limit is unconfirmed, or cannot be measured here; `note` then says which. */
  pass?: boolean;
  note?: string;
  source: string;
}

export interface Report extends Interval {
  standard: Standard;
  protocol: Protocol;
  /** No check has failed. */
  pass: boolean;
  call?: Partial<Call>;
  signals: Signal[];
  checks: Check[];
}

/** A copy of a report, or of any part of one, with every time in it so many ms later and rounded to a tenth. */
export function delayed<Value>(value: Value, ms: number): Value {
  if (Array.isArray(value)) return value.map((item) => delayed(item, ms)) as Value;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, inner]) => {
    if (key === 'start' || key === 'end') return [key, toTenths(inner + ms)];
    return [key, key === 'call' ? inner : delayed(inner, ms)];
  });
  return Object.fromEntries(entries);
}
