import { randomUUID } from 'node:crypto';
import type { Report } from '../../lib/analysis/report';
import { toSamples } from '../../lib/dsp/rate';
import type { HandOver, Step } from '../../lib/engine/hand-over';
import { SECOND } from '../../lib/engine/limits';
import type { Line } from '../../lib/engine/line';
import type { TimedEvent } from '../../lib/engine/plan';
import type { Run } from '../../lib/engine/run';
import { endOf, type Sending, type TimedSamples } from '../../lib/engine/transmitted';
import type { Call } from '../../lib/messages/call';
import type { End, Measurements, RunView } from './views';

/** Of a longer run only the end is kept. */
export const LONGEST = 30 * SECOND;
/** The analyser reports a line at least every 2 minutes. */
const LONGEST_REPORT = 130 * SECOND;
/** Enough to see what led up to the first state, and what followed the last. */
const BEFORE = SECOND / 2;
export const AFTER = SECOND / 10;
/** Twice the longest frame: room for whatever trails a damaged one. */
const MOST_FRAME_BYTES = 516;

/** A run as one hand-over knew it, or a dropped recording. It shares nothing with the line, which goes on and forgets. */
export interface Capture
  extends Pick<RunView, 'id' | 'time' | 'line' | 'from' | 'to' | 'source' | 'steps' | 'isLaterRing'> {
  /** The scope node that took it. */
  owner?: string;
  run?: number;
  lineId?: string;
  simulated?: { end: End; farLineId: string };
  reports?: Report[];
  warnings?: string[];
  /** Set while more of the line is still being added. */
  stopFollowing?(): void;
  received: TimedSamples;
  receivedEvents: TimedEvent[];
  sent: Sending[];
  frame?: Uint8Array;
  call?: Partial<Call>;
  measurements: Measurements;
}

const isPosition = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

const isStep = (step: Partial<Step> | undefined): boolean =>
  [step?.state, step?.node, step?.outcome].every((word) => typeof word === 'string') &&
  [step?.start, step?.end].every(isPosition);

function clip(sending: Sending, from: number, to: number): Sending {
  if ('event' in sending) return { ...sending };
  const position = Math.max(from, sending.position);
  return { position, samples: sending.samples.slice(position - sending.position, to - sending.position) };
}

function stretchOf({ trace, position }: HandOver, run: Run | undefined): { from: number; to: number } {
  const to = position + AFTER;
  const start = Math.min(position, ...trace.map((step) => step.start));
  // An entry that found nothing has no signal to start from, and the cause lies in all that went before.
  const foundNothing = run && !run.line.isVirtual && trace.length > 0 && trace[0].outcome !== 'done';
  const first = foundNothing || run?.line.farEnd ? Math.min(start, run.line.received.start) : start;
  return { from: Math.max(0, Math.max(first, position - LONGEST) - BEFORE), to };
}

function stretchAround({ start, end }: Report): { from: number; to: number } {
  const to = toSamples(end) + BEFORE;
  return { from: Math.max(0, toSamples(start) - BEFORE, to - LONGEST_REPORT), to };
}

const simulationOf = ({ name, farEnd }: Line): Capture['simulated'] =>
  farEnd && { end: name === `${farEnd.name}/exchange` ? 'exchange' : 'phone', farLineId: farEnd.id };

/** The last state that failed, unless a retry or a fallback went on to receive a good frame. */
export function failureOf({ steps }: Capture): Step | undefined {
  const last = steps.findLast(({ outcome, received }) => outcome !== 'done' || received);
  return last?.outcome === 'done' ? undefined : last;
}

/** Takes the hand-over and the report for its own, so they must be copies. */
export function capture(owner: string, handOver: HandOver, run: Run | undefined, report?: Report): Capture {
  const { trace, position, frame, call, format, modulation, digits, level, snr, baud, twist } = handOver;
  if (!isPosition(position) || !Array.isArray(trace) || !trace.every(isStep)) {
    throw new Error('msg.cid has been changed on its way here: it needs its trace and a whole position of 0 or more');
  }
  const { from, to } = report ? stretchAround(report) : stretchOf(handOver, run);
  const isWithin = (piece: Sending): boolean => endOf(piece) >= from && piece.position < to;
  const line = run?.line;
  return {
    id: randomUUID(),
    time: Date.now(),
    owner,
    run: handOver.run,
    line: String(handOver.line),
    lineId: line?.id,
    simulated: line && simulationOf(line),
    reports: report && [report],
    from,
    to,
    source: line ? (line.isVirtual ? 'virtual' : 'line') : 'forgotten',
    steps: trace,
    received: {
      position: Math.max(from, line?.received.start ?? from),
      samples: line?.received.copy(from, to) ?? new Int16Array(0),
    },
    receivedEvents: line?.received.events.filter(isWithin) ?? [],
    sent: [...(run?.sent ?? [])].filter(isWithin).map((piece) => clip(piece, from, to)),
    frame: frame instanceof Uint8Array ? Uint8Array.from(frame.subarray(0, MOST_FRAME_BYTES)) : undefined,
    call: call && typeof call === 'object' ? call : undefined,
    measurements: { format, modulation, digits, level, snr, baud, twist },
  };
}
