// Measures the shape of an FSK burst from its phase: down-converted, a mark turns one way and a space the other.
import { downConvert } from '../dsp/down-converter';
import { filter, lowPass } from '../dsp/fir';
import { SAMPLE_RATE, TURN, toHertz, toSamples } from '../dsp/rate';
import { findSine, subtractSine } from '../dsp/sine-fit';
import { meanSquare, median } from '../dsp/statistics';
import { inBand } from '../signals/fsk/clean';
import { BYTE_BITS } from '../signals/fsk/framing';
import { toLevel, toTenths } from '../signals/levels';
import type { FskMeasures, Interval } from './report';

/** Hertz: halfway between the mark and the space, in both modulations. */
const CENTRE = 1700;
const BASEBAND = lowPass(1250, 10);
/** Shares of the burst's median amplitude: at its edges, and in a drop-out, which 10 dB of twist does not reach. */
const EDGE = 0.35;
const DROPPED = 0.15;
const SHORTEST_DROP = toSamples(1);
/** Bits. A run of marks this long is no part of the seizure. */
const FEWEST_MARKS = 4;
/** Bits. A cycle further than this from a whole number of bits holds an uneven pause, and is left out. */
const MOST_JITTER = 0.25;
/** Hz. A sender that keeps its phase gives the same space tone by both ways of measuring it. */
const MOST_DISAGREEMENT = 60;
/** An interfering tone holds this share of all that is not signal, and is within so many dB of the burst. */
const INTERFERER = { share: 0.4, within: 30, length: toSamples(60) };

/** Places are in samples. */
type FskFit = Partial<FskMeasures> & Interval & { baud?: number };

/** Where the tone changes, to a fraction of a sample. */
interface Change {
  at: number;
  toSpace: boolean;
}

type Cycles = Record<'length' | 'marks' | 'spaces' | 'turns', number>;

function baseband(band: Float64Array): { envelope: Float64Array; phase: Float64Array } {
  const mixed = downConvert(band, CENTRE);
  const [re, im] = [filter(mixed.re, BASEBAND), filter(mixed.im, BASEBAND)];
  const phase = new Float64Array(re.length);
  for (let n = 1; n < re.length; n++) {
    phase[n] = phase[n - 1] + Math.atan2(im[n] * re[n - 1] - re[n] * im[n - 1], re[n] * re[n - 1] + im[n] * im[n - 1]);
  }
  return { envelope: re.map((value, n) => 2 * Math.hypot(value, im[n])), phase };
}

function changesIn(phase: Float64Array, start: number, end: number): Change[] {
  const slope = (n: number): number => phase[n + 2] - phase[n - 2];
  const changes: Change[] = [];
  for (let n = Math.max(3, start + 3); n < Math.min(end - 3, phase.length - 2); n++) {
    const [before, after] = [slope(n - 1), slope(n)];
    if (before > 0 !== after > 0) changes.push({ at: n - 1 + before / (before - after), toSpace: after > 0 });
  }
  return changes;
}

function dropOutsIn(envelope: Float64Array, { start, end }: Interval, least: number): Interval[] {
  const drops: Interval[] = [];
  for (let n = start, from = start; n < end; n++) {
    if (envelope[n] < least) continue;
    if (n - from >= SHORTEST_DROP) drops.push({ start: from, end: n });
    from = n + 1;
  }
  return drops;
}

/**
 * Sums the cycles from each change to space to the next: their samples, bits of each tone and turns of phase. The
 * errors of placing a change cancel between neighbouring cycles.
 */
function cyclesOf(changes: Change[], phase: Float64Array, period: number): Cycles {
  const sums = { length: 0, marks: 0, spaces: 0, turns: 0 };
  for (let at = 0; at + 2 < changes.length; at++) {
    const [first, middle, last] = changes.slice(at, at + 3).map((change) => change.at);
    const bits = (last - first) / period;
    if (!changes[at].toSpace || bits > 4 * BYTE_BITS || Math.abs(bits - Math.round(bits)) > MOST_JITTER) continue;
    const spaces = Math.round((middle - first) / period);
    sums.length += last - first;
    sums.spaces += spaces;
    sums.marks += Math.round(bits) - spaces;
    sums.turns += (phase[Math.round(last)] - phase[Math.round(first)]) / TURN;
  }
  return sums;
}

/** The space tone by the slope in the middle of long spaces: rough, but true of any sender. */
function roughSpace(changes: Change[], phase: Float64Array, period: number): number {
  const slopes = changes.flatMap(({ at, toSpace }, index) => {
    const [from, to] = [Math.ceil(at + period / 2), Math.floor((changes[index + 1]?.at ?? at) - period / 2)];
    return toSpace && to > from + period / 2 ? (phase[to] - phase[from]) / (to - from) : [];
  });
  return CENTRE + toHertz(median(slopes));
}

function interfererIn(rest: Float64Array, amplitude: number): FskMeasures['interferer'] | undefined {
  if (rest.length < INTERFERER.length / 2) return undefined;
  const tone = findSine(rest, 300, 3400);
  const level = toLevel(tone.amplitude);
  const standsOut =
    tone.amplitude ** 2 / 2 > INTERFERER.share * meanSquare(rest) && level > toLevel(amplitude) - INTERFERER.within;
  return standsOut ? { hertz: Math.round(tone.hertz), level: Math.round(level) } : undefined;
}

/** The bits of a frame that was read, between the edges of its carrier. Empty if the changes of tone do not add up. */
function measureBits(
  audio: Int16Array,
  phase: Float64Array,
  { start, end }: Interval,
  byteCount: number,
  roughBaud: number,
): Partial<FskFit> {
  const changes = changesIn(phase, start, end);
  const rough = cyclesOf(changes, phase, SAMPLE_RATE / roughBaud);
  const cycles = cyclesOf(changes, phase, rough.length / (rough.marks + rough.spaces));
  const period = cycles.length / (cycles.marks + cycles.spaces);
  const first = changes.findIndex(
    ({ at, toSpace }, index) => toSpace && at - (changes[index - 1]?.at ?? start) > FEWEST_MARKS * period,
  );
  if (first < 0) return {};
  // The seizure's last bit is a mark, which runs into the others.
  const marksStart = first > 1 ? changes[first - 1].at + period : start;
  const seizure = (marksStart - start) / period;
  const starts = [changes[first].at];
  for (const { at, toSpace } of changes)
    if (toSpace && at > starts[starts.length - 1] + (BYTE_BITS - 0.5) * period) starts.push(at);
  if (Math.abs(seizure - first - 1) > 3 || starts.length < byteCount) return {};

  const run = audio.subarray(Math.ceil(marksStart + 2 * period), Math.floor(starts[0] - period));
  const marks = Float64Array.from(run.subarray(0, 2 * INTERFERER.length));
  const mark = findSine(inBand(marks), 1000, 1500);
  const marksTurns = ((mark.hertz - CENTRE) * cycles.marks * period) / SAMPLE_RATE;
  const spaceHertz = CENTRE + ((cycles.turns - marksTurns) * SAMPLE_RATE) / (cycles.spaces * period);
  const isContinuous = Math.abs(spaceHertz - roughSpace(changes, phase, period)) < MOST_DISAGREEMENT;
  const pauses = starts.slice(1, byteCount).map((at, index) => (at - starts[index]) / period - BYTE_BITS);
  subtractSine(marks, findSine(marks, mark.hertz - 5, mark.hertz + 5));
  return {
    seizure: Math.round(seizure),
    marks: Math.round((starts[0] - marksStart) / period),
    trailingMarks: Math.max(0, Math.round((end - starts[byteCount - 1]) / period - BYTE_BITS)),
    longestPause: Math.max(0, ...pauses.map(Math.round)),
    baud: toTenths(SAMPLE_RATE / period),
    markHertz: toTenths(mark.hertz),
    spaceHertz: isContinuous ? toTenths(spaceHertz) : undefined,
    interferer: interfererIn(marks, mark.amplitude),
  };
}

/**
 * `heard` is where the receiver placed the burst in the audio, and `floor` is where another signal ended before it.
 * `frame.bytes` is given only for a whole frame.
 */
export function fitFsk(
  audio: Int16Array,
  heard: Interval,
  floor: number,
  frame: { bytes?: number; baud: number },
): FskFit {
  const { envelope, phase } = baseband(inBand(audio));
  const amplitude = median(envelope.subarray(Math.max(floor, heard.start), heard.end));
  const isOn = (n: number): boolean => envelope[n] > EDGE * amplitude;
  let start = Math.max(floor, heard.start);
  while (start < heard.end && !(isOn(start) && isOn(start + 2) && isOn(start + 6))) start++;
  while (start > floor && isOn(start - 1)) start--;
  let end = heard.end;
  while (end < audio.length && (isOn(end) || isOn(end + 2))) end++;
  while (end > start && !isOn(end - 1)) end--;
  // On a steady interferer the burst has no edges to find.
  const span = { start: start > 0 ? start : heard.start, end: end < audio.length ? end : heard.end };
  const dropOuts = dropOutsIn(envelope, span, DROPPED * amplitude);
  const unbroken = { start: span.start, end: dropOuts[0]?.start ?? span.end };
  const byteCount = dropOuts.length === 0 ? frame.bytes : undefined;
  const bits = measureBits(audio, phase, unbroken, byteCount ?? 1, frame.baud);
  if (byteCount === undefined) Object.assign(bits, { trailingMarks: undefined, longestPause: undefined });
  const tail = audio.subarray(span.end + SHORTEST_DROP).subarray(-INTERFERER.length);
  const after = interfererIn(Float64Array.from(tail), amplitude);
  const { interferer: within, markHertz } = bits;
  // A distorted mark tone is no second tone, and stops with the burst.
  const isHarmonic =
    within && markHertz && [1, 2, 3].some((harmonic) => Math.abs(harmonic * markHertz - within.hertz) < 30);
  return {
    ...span,
    ...bits,
    ...(dropOuts.length > 0 && { dropOuts }),
    interferer: markHertz && !isHarmonic ? within : after,
  };
}
