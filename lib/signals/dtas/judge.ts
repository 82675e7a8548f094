import { clamp } from '../../dsp/statistics';
import type { Burst, ToneMeasures } from './measure';
import { TOLERANCE } from './tones';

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

/** Measuring errors, allowed for so that a signal exactly on a limit passes. */
const MS_SLACK = 3;
const DB_SLACK = 0.4;
/** dB of clarity or of an edge that counts in full. A voice can pass it in some measures, but not in all six. */
const CLEAN = 12;
/** Hours of speech and music at many pitches score 21 at most; 99.7% of tones 8 dB under speech pass this. */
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

/** Exchanges keep to 75 to 110 ms, and to 0.6% when there may be speech. The rest needs better evidence. */
function doubt({ ms, low, high, spurious }: Burst): number {
  // Each is capped, so that a clear enough burst passes anywhere within the settings. A point is 1 ms, or 0.07%.
  const length = clamp(Math.max(74 - ms, ms - 112), 0, 16);
  const pitch = clamp(1500 * (Math.max(low.offset, high.offset) - 0.006), 0, 11);
  // A voice's harmonics up here lie far below the voice itself.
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
  return shows && merit(low) + merit(high) - doubt(burst) >= LEAST_SCORE;
}
