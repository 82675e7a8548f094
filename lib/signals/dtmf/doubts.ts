// DTMF has no checksum. These are the signs that a string of keys is not the one that was sent.
import { toMs, toSamples } from '../../dsp/rate';
import { meanSquare, median, quantile } from '../../dsp/statistics';
import { toLevel } from '../levels';
import { type Cadence, distances, isDue, neighbours, pausesOf, ROUGH_EDGE } from './cadence';
import { ALIKE, CROSSTALK, type Key, LEAST_CONTRAST, LEAST_PAUSE } from './key-picker';
import { isCode, isEndCode, isStartCode } from './keypad';
import { type Burst, contrastOf, dipsOf, lengthOf, MOST_DETUNING, noiseOf, SHORTEST_KEY } from './meter';

/** dB under the keys beside it. 2.5 ms of a key is this strong; what is weaker is no sign of one. */
const FAINTEST_TRACE = 14;
/** dB. Below this, noise can hide a key altogether. */
const LEAST_SNR = -3.5;
/** The shortest pause that any sender leaves between two keys. */
const CLEARANCE = toSamples(30);
/** dB. Two keys that were run together fit one pair of sines this much worse than the others do. */
const SPLICED = 6;

/** dB. Keys whose levels spread by less than this were sent at one level. */
const EVEN_LEVEL = 1;

export interface Evidence {
  keys: Key[];
  traces: Burst[];
  cadence: Cadence;
  /** The stretch as it was heard. */
  audio: Int16Array;
  /** The same without hum and steady tones. */
  samples: Float64Array;
}

const ms = (samples: number): string => `${Math.round(toMs(samples))} ms`;

/** The longest run of equal samples. A live line has noise, so a long one is audio that was lost. */
function longestBlank(audio: Int16Array, from: number, to: number): number {
  let longest = 0;
  for (let n = Math.max(1, Math.round(from)), run = 0; n < Math.min(to, audio.length); n++) {
    run = audio[n] === audio[n - 1] ? run + 1 : 0;
    longest = Math.max(longest, run);
  }
  return longest;
}

/** dB: the loudest level over a short key's length. A key far off tune is not found as a burst, but shows in this. */
function loudest(samples: Float64Array, from: number, to: number): number {
  let most = 0;
  for (let at = Math.max(0, Math.round(from)); at + CLEARANCE <= Math.min(to, samples.length); at += CLEARANCE / 2)
    most = Math.max(most, meanSquare(samples.subarray(at, at + CLEARANCE)));
  return toLevel(Math.sqrt(2 * most));
}

/** What shows that a key may have been lost between two places, beside keys of `level`. */
function signOfLostKey(evidence: Evidence, from: number, to: number, level: number): string | undefined {
  const { keys, traces, audio, samples } = evidence;
  if (median(keys.map(({ snr }) => snr)) < LEAST_SNR) return 'noise that can hide a key';
  const pauses = neighbours(keys);
  const clearance = Math.max(CLEARANCE, 0.75 * Math.min(...pausesOf(pauses), 3 * CLEARANCE));
  const background = quantile(keys.map(noiseOf), 0.9) + ALIKE.noise;
  // What is no louder than the talk behind the keys is more of that talk, unless it is as loud as a key.
  const least = Math.min(level - ALIKE.level, Math.max(level - FAINTEST_TRACE, background));
  const isSign = (burst: Burst): boolean => {
    const middle = (burst.start + burst.end) / 2;
    const stands = contrastOf(burst) >= LEAST_CONTRAST || burst.level > median(keys.map(noiseOf)) - ALIKE.level;
    return burst.level >= least && stands && middle > from + clearance && middle < to - clearance;
  };
  if (traces.some(isSign) || loudest(samples, from + clearance, to - clearance) > Math.max(level, background))
    return 'a sound that may be a damaged key';
  const usualBlank = median(pauses.map(([before, key]) => longestBlank(audio, before.end, key.start)));
  const blank = longestBlank(audio, from + clearance, to - clearance);
  const hidesKey = usualBlank < LEAST_PAUSE && blank >= 0.8 * Math.min(...keys.map(lengthOf));
  return hidesKey ? `${ms(blank)} of lost audio` : undefined;
}

/** Whether the sender's timing leaves room for a whole number of keys between two that were heard. */
function leavesSlot({ keys, cadence }: Evidence, before: Key, key: Key): boolean {
  const { tone, pause, period } = cadence;
  if (period.steady) {
    // Where other keys are out of step, this one may be as far out.
    const errors = neighbours(keys).map(([a, b]) => Math.abs(b.start - a.start - period.usual));
    const slack = Math.max(
      period.slack,
      ...errors.filter((error) => error < period.usual / 3).map((error) => 2 * error),
    );
    return distances(before, key, cadence).some((distance) => {
      const periods = Math.round(distance / period.usual);
      return periods > 1 && Math.abs(distance - periods * period.usual) <= slack;
    });
  }
  const spare = key.start - before.end - 2 * pause.usual;
  const lengths = keys.map(lengthOf);
  const fits = spare >= Math.min(...lengths) / 2 - pause.slack && spare <= 1.5 * Math.max(...lengths) + pause.slack;
  return pause.steady && !tone.steady && fits;
}

function doubtOfPause(evidence: Evidence, before: Key, key: Key): string | undefined {
  const { keys, cadence } = evidence;
  if (isDue(before, key, cadence)) return undefined;
  if (leavesSlot(evidence, before, key)) {
    return `starts ${ms(key.start - before.start)} after the one before, which leaves the place of a key empty`;
  }
  const pause = key.start - before.end;
  const leastPause = cadence.pause.steady ? cadence.pause.usual : CLEARANCE;
  const shortest = cadence.tone.steady ? cadence.tone.usual : Math.min(...keys.map(lengthOf)) / 2;
  if (pause < shortest + 1.5 * leastPause) return undefined;
  const sign = signOfLostKey(evidence, before.end, key.start, Math.min(before.level, key.level));
  return sign && `follows ${sign}`;
}

/** dB: how far a key is under the louder of the two on each side of it, or on the one side that it has. */
export function dipOf(keys: Key[], key: Key): number {
  const dips = dipsOf(keys, keys.indexOf(key), 2);
  return dips.length > 0 ? Math.min(...dips) : 0;
}

/** Whether the sender's keys have one level. They are taken to be the loudest third; the rest may be crosstalk. */
function hasEvenLevel(keys: Key[]): boolean {
  const levels = keys.map(({ level }) => level);
  return quantile(levels, 0.95) - quantile(levels, 0.6) < EVEN_LEVEL;
}

function doubtOfKey({ keys, cadence }: Evidence, key: Key, before?: Key, after?: Key): string | undefined {
  const { tone, period } = cadence;
  // A phone or gateway hides lost packets by holding the last sound, over the pause and maybe over the next key.
  const extra = (lengthOf(key) - tone.usual) / period.usual;
  const onBeat = Math.abs(extra - Math.round(extra)) * period.usual <= tone.slack + period.slack;
  if (tone.steady && period.steady && extra > 0.5 && onBeat) return `lasts ${ms(lengthOf(key))}, so it may be two`;
  if (before && isStartCode(key.key) && key.level > before.level + CROSSTALK) {
    return 'is so much louder than the keys before it that they may be from another line';
  }
  if ((!before || isDue(before, key, cadence)) && (!after || isDue(key, after, cadence))) {
    // A piece of a key is too short to show its tuning, and its place vouches for it.
    if (lengthOf(key) < SHORTEST_KEY || key.detuning <= MOST_DETUNING) return undefined;
  }
  if (key.doubt) return key.doubt;
  const dip = dipOf(keys, key);
  if (dip > CROSSTALK && hasEvenLevel(keys))
    return `is ${Math.round(dip)} dB fainter than those beside it, and may be from another line`;
  if (lengthOf(key) < SHORTEST_KEY) return `lasts only ${ms(lengthOf(key))}`;
  if (key.detuning > MOST_DETUNING) return `is ${(100 * key.detuning).toFixed(1)}% off tune`;
  if (before && after && isDue(before, after, cadence)) return 'comes between two beats, so it may be an extra one';
  // A start or end code is never sent twice running, so it cannot be two keys run together.
  if (isCode(key.key)) return undefined;
  const spliced = tone.steady && key.spurious > median(keys.map(({ spurious }) => spurious)) + SPLICED;
  const filled =
    Math.min(...pausesOf(neighbours(keys))) < (cadence.pause.steady ? LEAST_PAUSE : CLEARANCE - ROUGH_EDGE);
  const single = tone.steady ? tone.usual : Math.min(...keys.map(lengthOf));
  if ((spliced || filled) && lengthOf(key) > 1.6 * single) return `lasts ${ms(lengthOf(key))}, so it may be two`;
  return undefined;
}

/** Says why the keys cannot be trusted, if there is a reason. */
export function doubtOf(evidence: Evidence): string | undefined {
  const { keys } = evidence;
  for (const [i, key] of keys.entries()) {
    const before = keys[i - 1];
    const doubt = doubtOfKey(evidence, key, before, keys[i + 1]) ?? (before && doubtOfPause(evidence, before, key));
    if (doubt) return `key ${i + 1} (${key.key}) ${doubt}`;
  }
  // Where no code marks an end of the number, the place of one more key must be empty.
  const [first, last] = [keys[0], keys[keys.length - 1]];
  const reach = reachOf(keys);
  const { tone } = evidence.cadence;
  if (!isEndCode(last.key) && tone.steady && lengthOf(last) < tone.usual - tone.slack - ROUGH_EDGE) {
    return 'it has no end code, and its last key is cut short';
  }
  const likeKeys = evidence.traces.filter(
    (burst) =>
      burst.start > first.start &&
      burst.end < last.end &&
      burst.level > last.level - ALIKE.level &&
      lengthOf(burst) > 0.75 * tone.usual,
  );
  if (likeKeys.length > keys.length / 2) return 'many of its tones are no keys';
  const lead = !isStartCode(first.key) && signOfLostKey(evidence, first.start - reach, first.start, first.level);
  const tail = !isEndCode(last.key) && signOfLostKey(evidence, last.end, last.end + reach, last.level);
  return (lead && `it follows ${lead}`) || (tail && `it has no end code, and is followed by ${tail}`) || undefined;
}

/** How long after a key the next one would be over, at the sender's slowest. */
export const reachOf = (keys: Key[]): number =>
  1.5 * Math.max(...neighbours(keys).map(([before, key]) => key.start - before.start));
