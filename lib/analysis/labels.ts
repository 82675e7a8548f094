// Makes one list of signals out of what several detectors say of the same stretch of the line.
import { median } from '../dsp/statistics';
import type { Failure } from '../signals/detector';
import { HIGH_HERTZ, LOW_HERTZ } from '../signals/dtas/tones';
import { COLUMNS, KEYS, ROWS } from '../signals/dtmf/keypad';
import { toTenths } from '../signals/levels';
import { isData } from './attempt';
import type { Interval, Signal, Tone } from './report';

/** A pair this far off tune is still named for what it was meant to be. Rows are 10% apart. */
const MOST_DETUNING = 0.04;
/** ms. Keys further apart than this are two strings. */
const LONGEST_PAUSE = 1000;
/** ms. A key that starts later than this after an alert tone does not acknowledge it. */
const LATEST_ACK = 500;
/** ms. A burst that starts this soon after a seizure is the one that the seizure announced. */
const LONGEST_MARKS = 500;
/** ms. A seizure's end is placed only roughly, so a tone that starts this near to it is its marks. */
const EDGE_ERROR = 20;
/** ms. A ring clicks as it starts and stops, which is no reversal. */
const RING_CLICK = 60;

export const nearest = (hertz: number, tones: number[]): number =>
  tones.reduce((best, tone) => (Math.abs(tone - hertz) < Math.abs(best - hertz) ? tone : best));

const overlap = (a: Interval, b: Interval): number => Math.min(a.end, b.end) - Math.max(a.start, b.start);
const covers = (outer: Interval, inner: Interval): boolean => overlap(outer, inner) > (inner.end - inner.start) / 2;
const isAmong = (hertz: number, tones: number[]): boolean =>
  Math.abs(hertz / nearest(hertz, tones) - 1) <= MOST_DETUNING;

export function keyOf({ hertz: [low, high] }: Tone): string | undefined {
  if (!isAmong(low, ROWS) || !isAmong(high, COLUMNS)) return undefined;
  return KEYS[4 * ROWS.indexOf(nearest(low, ROWS)) + COLUMNS.indexOf(nearest(high, COLUMNS))];
}

export const isDtas = ({ hertz: [low, high] }: Tone): boolean =>
  isAmong(low, [LOW_HERTZ]) && isAmong(high, [HIGH_HERTZ]);

/** The keys of a string that the receiver has read are measured only if they are all there. */
function withKeys(string: Signal, tones: Tone[]): Signal {
  const keys = tones.filter((tone) => covers(string, tone) && keyOf(tone));
  if (keys.map(keyOf).join('') !== string.digits) return string;
  return { ...string, keys, start: keys[0].start, end: keys[keys.length - 1].end };
}

function stringsOf(keys: Tone[], alerts: Signal[]): Signal[] {
  const strings: Tone[][] = [];
  for (const key of keys) {
    const string = strings.at(-1);
    if (string && key.start - string[string.length - 1].end <= LONGEST_PAUSE) string.push(key);
    else strings.push([key]);
  }
  return strings.map((string): Signal => {
    const digits = string.map(keyOf).join('');
    const [first, last] = [string[0], string[string.length - 1]];
    const isAck =
      /^[A-D]$/.test(digits) && alerts.some(({ start, end }) => first.start > start && first.start < end + LATEST_ACK);
    if (isAck) return { kind: 'ack', digits, ...first };
    const level = toTenths(median(string.map((key) => key.level)));
    const signal: Signal = { kind: 'dtmf', start: first.start, end: last.end, digits, level, keys: string };
    // Phones have no letters, so this was meant as a message.
    const isMessage = /^[ABD].*[\d#C]/.test(digits);
    return isMessage
      ? { ...signal, error: { code: 'MALFORMED', message: 'The receiver does not take these keys for a number' } }
      : signal;
  });
}

export const NO_DATA: Failure = {
  code: 'CARRIER_LOST',
  message: 'The audio has a channel seizure, but no data after it',
};

/** A seizure is part of the burst that follows it. With none, it is a burst by itself, together with its marks. */
function withSeizures(heard: Signal[], tones: Tone[]): Signal[] {
  const bursts = heard.filter(({ kind, error }) => kind === 'fsk' && error !== NO_DATA);
  return heard.flatMap((signal) => {
    if (signal.error !== NO_DATA) return signal;
    if (bursts.some(({ start, end }) => start < signal.end + LONGEST_MARKS && end > signal.start)) return [];
    const marks = tones.find(({ start, hertz }) => hertz.length === 1 && Math.abs(start - signal.end) < EDGE_ERROR);
    return { ...signal, end: marks?.end ?? signal.end };
  });
}

/** `found` comes from the detectors of particular signals, and `tones` from the finder of any steady tone. */
export function labelled(found: Signal[], tones: Tone[]): Signal[] {
  const heard = withSeizures(found, tones);
  const read = heard.filter((signal) => isData(signal) && !signal.error);
  // R1.5's symbols pass for DTMF keys, and the other way round.
  const data = heard
    .filter((signal) => isData(signal) && !(signal.error && read.some((other) => covers(other, signal))))
    .filter(
      (signal, _, all) =>
        !(signal.kind === 'r15' && signal.error && all.some((other) => other.kind !== 'r15' && covers(other, signal))),
    );
  const bursts = data.filter(({ kind }) => kind !== 'dtmf');
  const free = tones.filter((tone) => !bursts.some((burst) => covers(burst, tone)));
  const clear = free.filter(isDtas).map((tone): Signal => ({ kind: 'dtas', ...tone }));
  const alerts = [
    ...clear,
    ...heard.filter((signal) => signal.kind === 'dtas' && !clear.some((tone) => overlap(tone, signal) > 0)),
  ];
  const numbers = data.filter(({ kind }) => kind === 'dtmf').map((string) => withKeys(string, free));
  const others = free.filter((tone) => !isDtas(tone) && !numbers.some((string) => covers(string, tone)));
  const rings = heard.filter(({ kind }) => kind === 'ring');
  const isClick = ({ kind, start }: Signal): boolean =>
    kind === 'reversal' &&
    (rings.some((ring) => start > ring.start - RING_CLICK && start < ring.end + RING_CLICK) ||
      data.some((burst) => start > burst.start && start < burst.end));
  const changes = heard.filter((signal) => !isData(signal) && signal.kind !== 'dtas' && !isClick(signal));
  const steady = others
    .filter((tone) => !keyOf(tone) && !rings.some((ring) => covers(ring, tone)))
    .map((tone): Signal => ({ kind: 'tone', ...tone }));
  return [...changes, ...alerts, ...bursts, ...numbers, ...stringsOf(others.filter(keyOf), alerts), ...steady].sort(
    (a, b) => a.start - b.start,
  );
}
