// Each thing that a limit is set on, taken from the signals of one call.
import { COLUMNS, ROWS } from '../signals/dtmf/keypad';
import { NOMINAL_BAUD } from '../signals/fsk/tones';
import { type Attempt, isCutOff, RING_EDGE } from './attempt';
import { nearest } from './labels';
import type { Interval, Signal, Tone } from './report';

export interface Measure extends Interval {
  title: string;
  unit: string;
  /** Absent if it could not be measured. */
  value?: number;
  accuracy: number;
  /** It was under way when the audio began, so the true value may be greater. */
  isCutOff?: boolean;
  note?: string;
}

/** By the names of their limits. */
type Measures = Record<string, Measure | undefined>;

/** The most error of each kind of measurement, at 25 dB SNR. */
const ACCURACY = { edge: 2, ringEdge: RING_EDGE, hertz: 3, baud: 3, bits: 2, twist: 0.5, level: 1 };
/** ms after its start at which an exchange recognises an acknowledgement: T11. */
const RECOGNITION = { least: 40, most: 55 };

const PHASE_JUMPS = 'This cannot be measured, as the phase is not continuous between the tones';

type Edge = [Signal | undefined, 'start' | 'end'];

function between(title: string, [first, from]: Edge, [second, to]: Edge): Measure | undefined {
  if (!first || !second) return undefined;
  const accuracy = first.kind === 'ring' || second.kind === 'ring' ? ACCURACY.ringEdge : ACCURACY.edge;
  return { title, unit: 'ms', accuracy, value: second[to] - first[from], start: first[from], end: second[to] };
}

const lengthOf = (title: string, signal: Signal | undefined): Measure | undefined =>
  between(title, [signal, 'start'], [signal, 'end']);

/** Makes the measures of one signal. */
const measurer =
  (signal: Interval | undefined) =>
  (title: string, value: number | undefined, unit: string, accuracy: number): Measure | undefined =>
    signal && { title, value, unit, accuracy, start: signal.start, end: signal.end };

function timers(attempt: Attempt): Measures {
  const { protocol, data, ring, nextRing, reversal, restored, sas, dtas, ack } = attempt;
  const fsk = data?.kind === 'fsk' ? data : undefined;
  const fskStart: Edge = [fsk, 'start'];
  const fskEnd: Edge = [fsk, 'end'];
  const toneToData = between('From the alert tone to the data', [dtas, 'end'], fskStart);
  const ringToData = between('From the ring to the data', [ring, 'end'], fskStart);
  const dataToRing = between('From the data to the ring', fskEnd, [nextRing, 'start']);
  const ackDelay = between('From the alert tone to its acknowledgement', [dtas, 'end'], [ack, 'start']);
  const sinceAck = between("From the acknowledgement's recognition to the data", [ack, 'start'], fskStart);
  const { least, most } = RECOGNITION;
  return {
    T0: between('From the reversal to the alert tone', [reversal, 'start'], [dtas, 'start']),
    T1: toneToData,
    T2: dataToRing,
    T3: ringToData,
    T4: toneToData,
    T5: ringToData,
    T6: dataToRing,
    T7: between('From the reversal to the data', [reversal, 'start'], fskStart),
    T8: nextRing ? undefined : between('From the data until the line is restored', fskEnd, [restored, 'start']),
    T10: between('From the waiting beep to the alert tone', [sas, 'end'], [dtas, 'start']),
    T12: sinceAck && {
      ...sinceAck,
      value: sinceAck.end - sinceAck.start - (least + most) / 2,
      accuracy: sinceAck.accuracy + (most - least) / 2,
    },
    T13: measurer(fsk)('From the data until speech is restored', undefined, 'ms', 0),
    T14: ackDelay && {
      ...ackDelay,
      title: 'From the alert tone until its acknowledgement can be recognised',
      value: ackDelay.end - ackDelay.start + least,
    },
    ringPulse: protocol === 'ring-pulse' ? lengthOf('The ring pulse', ring) : undefined,
    ackDelay,
    ackLength: lengthOf('The acknowledgement', ack),
    ackToFsk: between('From the acknowledgement to the data', [ack, 'end'], fskStart),
  };
}

function fskMeasures({ data, protocol }: Attempt): Measures {
  // None of the three standards is Japan's.
  if (data?.kind !== 'fsk' || protocol === 'ntt') return {};
  const { hertz, baud, bits, twist, level } = ACCURACY;
  const of = measurer(data);
  const bit = 1000 / (data.baud ?? NOMINAL_BAUD);
  const seizureEnd = data.start + (data.seizure ?? 0) * bit;
  const trailStart = data.end - (data.trailingMarks ?? 0) * bit;
  const within = (start: number, end: number): typeof of => (data.marks === undefined ? of : measurer({ start, end }));
  const seizure = within(data.start, seizureEnd)('The channel seizure', data.seizure, 'bits', bits);
  const marks = within(seizureEnd, seizureEnd + (data.marks ?? 0) * bit)('The marks', data.marks, 'bits', bits);
  const space = of('The space tone', data.spaceHertz, 'Hz', hertz);
  const isCut = isCutOff(data, ACCURACY.edge);
  return {
    seizure: seizure && { ...seizure, isCutOff: isCut },
    marks: marks && { ...marks, isCutOff: isCut && data.seizure === 0 },
    trailingMarks: within(trailStart, data.end)('Marks after the checksum', data.trailingMarks, 'bits', bits),
    longestPause: of('Marks between two bytes', data.longestPause, 'bits', bits),
    markHertz: of('The mark tone', data.markHertz, 'Hz', hertz),
    spaceHertz: space && data.markHertz && !data.spaceHertz ? { ...space, note: PHASE_JUMPS } : space,
    baud: of('The bit rate', data.marks === undefined ? undefined : data.baud, 'baud', baud),
    twist: of('Mark over space', data.error ? undefined : data.twist, 'dB', twist),
    level: of('The level of the data', data.level, 'dB', level),
    dropOuts: measurer(data.dropOuts?.[0] ?? data)('Breaks in the signal', data.dropOuts?.length ?? 0, '', 0),
  };
}

function toneMeasures({ data, dtas, request }: Attempt): Measures {
  const { hertz, twist, level } = ACCURACY;
  const of = measurer(dtas);
  const overFsk =
    data?.kind === 'fsk' && data.level !== undefined && dtas?.level !== undefined ? dtas.level - data.level : undefined;
  const length = lengthOf('The alert tone', dtas);
  return {
    // Under speech it is found, but not measured.
    dtasLength: length && { ...length, value: dtas?.hertz && length.value, isCutOff: isCutOff(length, ACCURACY.edge) },
    dtasLowHertz: of("The alert's low tone", dtas?.hertz?.[0], 'Hz', hertz),
    dtasHighHertz: of("The alert's high tone", dtas?.hertz?.[1], 'Hz', hertz),
    dtasTwist: of("The alert's high tone over its low", dtas?.hertz && dtas.twist, 'dB', twist),
    dtasOverFsk: data && of('The alert tone over the data', overFsk, 'dB', level),
    requestHertz: measurer(request)('The request tone', request?.hertz?.[0], 'Hz', hertz),
  };
}

/** Each measure is taken from the key that is worst in that respect. */
function dtmfMeasures({ data }: Attempt): Measures {
  if (data?.kind !== 'dtmf') return {};
  const keys = data.keys ?? [];
  const whole = keys.filter((key) => !isCutOff(key, ACCURACY.edge));
  const pauses = keys.slice(1).map((key, at) => ({ start: keys[at].end, end: key.start }));
  function worst<Part extends Interval>(
    title: string,
    unit: string,
    accuracy: number,
    parts: Part[],
    value: (part: Part) => number,
    fault: (value: number) => number,
  ): Measure | undefined {
    const [part] = parts.toSorted((a, b) => fault(value(b)) - fault(value(a)));
    return measurer(part ?? data)(title, part && value(part), unit, accuracy);
  }
  const length = ({ start, end }: Interval): number => end - start;
  const detuning = ({ hertz: [low, high] }: Tone): number =>
    [low / nearest(low, ROWS), high / nearest(high, COLUMNS)]
      .map((ratio) => 100 * (ratio - 1))
      .sort((a, b) => Math.abs(b) - Math.abs(a))[0];
  const twist = (key: Tone): number => key.twist ?? 0;
  const percent = (100 * ACCURACY.hertz) / COLUMNS[0];
  // The lawful twist is 1 to 4 dB.
  const offCentre = (dB: number): number => Math.abs(dB - 2.5);
  return {
    dtmfTone: worst('The shortest key', 'ms', ACCURACY.edge, whole, length, (ms) => -ms),
    dtmfPause: worst('The shortest pause', 'ms', ACCURACY.edge, pauses, length, (ms) => -ms),
    dtmfDetuning: worst('The tone furthest off tune', '%', percent, keys, detuning, Math.abs),
    dtmfTwist: worst('The high tone over the low', 'dB', ACCURACY.twist, keys, twist, offCentre),
    dtmfLevel: measurer(data)('The level of the keys', data.level, 'dB', ACCURACY.level),
  };
}

/** `faults` are those of the message's content, if it was read. */
export function measuresOf(attempt: Attempt, faults: string[] | undefined): Measures {
  const { data, dtas, ack } = attempt;
  const count = (title: string, signal: Signal | undefined, found: string[]): Measure | undefined => {
    const measure = measurer(signal)(title, found.length, '', 0);
    return measure && { ...measure, note: found.join('; ') || undefined };
  };
  // An alert tone that was not acknowledged in a call is rightly followed by nothing.
  const isOwed = !data && dtas && (attempt.protocol !== 'call-waiting' || ack);
  return {
    ...timers(attempt),
    ...fskMeasures(attempt),
    ...toneMeasures(attempt),
    ...dtmfMeasures(attempt),
    message: count(
      'Messages that could not be read',
      data ?? (isOwed ? dtas : undefined),
      data ? (data.error ? [data.error.message] : []) : ['The audio has no data after the alert tone'],
    ),
    content: faults && count("Faults in the message's content", data, faults),
  };
}
