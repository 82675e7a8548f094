// Measures a fitted pair of tones, and decides whether it is DT-AS or a voice.
import { bandPass, filter } from '../../dsp/fir';
import { SAMPLE_RATE, toMs, toSamples } from '../../dsp/rate';
import { clamp, mean, meanSquare } from '../../dsp/statistics';
import { toLevel } from '../levels';
import { NOISE_FLOOR, type PairFit, SMEAR, type ToneFit } from './pair-fit';
import { TOLERANCE } from './tones';
import { FRAMES, HOP } from './track';

export interface DtasSettings {
  /** The least duration in ms, 20 to 100. */
  duration: number;
  /** The most that the two tones may differ, in dB. */
  twist: number;
  /** The least level of each tone, in dB against a full-scale sine. */
  level: number;
  /** The most other sound during the signal, in dB against the two tones together. */
  spurious: number;
}

/** What a fitted burst is judged by. All in dB unless it says otherwise. */
interface Burst {
  ms: number;
  low: ToneMeasures;
  high: ToneMeasures;
  /** Everything else above 200 Hz, against the two tones together. */
  spurious: number;
}

interface ToneMeasures {
  level: number;
  /** Distance from the nominal frequency, as a fraction of it. */
  offset: number;
  /** How far one steady sine stands over the rest of the band. */
  clarity: number;
  /** How much louder the band is just inside the burst than just outside, at its start and at its end. */
  rise: number;
  fall: number;
}

/** Frames compared on each side of an edge: 10 ms, which span a period of most voices. */
const EDGE = 5;
const REACH = toSamples(5);
/** Hum, ringing and a settling line are not other sound. */
const VOICE_BAND = bandPass(200, SAMPLE_RATE / 2, REACH);

const decibels = (ratio: number): number => 10 * Math.log10(ratio + 1e-12);
const amplitudeOf = ({ sine, track }: ToneFit): number => sine.amplitude / track.filter.gainAt(sine.hertz);

function measureTone(fit: ToneFit, start: number, end: number): ToneMeasures {
  const { sine, track, heard, evidence } = fit;
  const loudness = (from: number): number => mean(heard, from, Math.min(FRAMES, from + EDGE));
  const step = (inside: number, outside: number): number =>
    decibels(loudness(inside) / (loudness(outside) + NOISE_FLOOR * sine.amplitude ** 2));
  return {
    level: toLevel(amplitudeOf(fit)),
    offset: Math.abs(sine.hertz / track.filter.hertz - 1),
    clarity: 10 * Math.LOG10E * mean(evidence, start + SMEAR, end - SMEAR),
    rise: step(start + SMEAR, start - SMEAR - EDGE),
    fall: step(end - SMEAR - EDGE, end + SMEAR),
  };
}

/** `samples` begin with the fit's frame 0. */
export function measure({ low, high, start, end }: PairFit, samples: Int16Array): Burst {
  const around = samples.subarray((start + SMEAR) * HOP - REACH, (end - SMEAR) * HOP + REACH);
  const all = meanSquare(filter(around, VOICE_BAND).subarray(REACH, -REACH));
  const tones = (amplitudeOf(low) ** 2 + amplitudeOf(high) ** 2) / 2;
  return {
    ms: toMs((end - start) * HOP),
    low: measureTone(low, start, end),
    high: measureTone(high, start, end),
    spurious: decibels(Math.max(0, all / tones - 1)),
  };
}

/** Measuring errors, allowed for so that a signal exactly on a limit passes. */
const MS_SLACK = 3;
const DB_SLACK = 0.4;
/** dB of clarity, rise or fall that earns full merit. A voice can reach it in some of the six measures, but not all. */
const CLEAN = 12;
/** The least merit less penalty. Hours of speech and music score 21 at most; 99.7% of tones 8 dB under speech pass. */
const LEAST_SCORE = 25;

function meetsSettings({ ms, low, high, spurious }: Burst, settings: DtasSettings): boolean {
  return (
    ms >= settings.duration - MS_SLACK &&
    Math.min(low.level, high.level) >= settings.level - DB_SLACK &&
    Math.abs(high.level - low.level) <= settings.twist + DB_SLACK &&
    spurious <= settings.spurious + DB_SLACK &&
    Math.max(low.offset, high.offset) <= TOLERANCE
  );
}

const isClean = ({ clarity, rise, fall }: ToneMeasures): boolean => Math.min(clarity, rise, fall) >= CLEAN;

/** Edges count for less than clarity: a syllable has them too. */
const merit = ({ clarity, rise, fall }: ToneMeasures): number =>
  clamp(clarity, 0, CLEAN) + 0.4 * (clamp(rise, 0, CLEAN) + clamp(fall, 0, CLEAN));

/** Counts against a burst that is unlike what exchanges send: 75 to 110 ms, and within 0.6% of the frequencies. */
function penalty({ ms, low, high, spurious }: Burst): number {
  // Each is capped, so that a clear enough burst passes anywhere within the settings. A point is 1 ms, or 0.07%.
  const length = clamp(Math.max(74 - ms, ms - 112), 0, 16);
  const pitch = clamp(1500 * (Math.max(low.offset, high.offset) - 0.006), 0, 11);
  // A voice's harmonics at these frequencies are far weaker than the voice as a whole.
  const masking = Math.max(0, spurious - 7);
  return length + pitch + masking;
}

/** A clean burst need only meet the settings. Any other must also be plainly more than two harmonics of a voice. */
export function isDtas(burst: Burst, settings: DtasSettings): boolean {
  const { low, high } = burst;
  if (!meetsSettings(burst, settings)) return false;
  if (isClean(low) && isClean(high)) return true;
  // Speech may bury one tone or one edge, but each must show somewhere: held notes and lone tones stop here.
  const shows =
    Math.min(low.clarity, high.clarity) > 1 && Math.max(low.rise, high.rise) > 2 && Math.max(low.fall, high.fall) > 2;
  return shows && merit(low) + merit(high) - penalty(burst) >= LEAST_SCORE;
}
