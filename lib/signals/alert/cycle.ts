import { peakOffset } from '../../dsp/sine-fit';
import type { LineVoltage } from './line-voltage';

/** One cycle of a wave that repeats. */
export interface Cycle {
  /** ms */
  period: number;
  /** Half the swing from trough to crest. */
  amplitude: number;
  steepest: number;
}

/** A wave must repeat for this many ms, or for one period if that is longer. A voice seldom holds still so long. */
export const LEAST_WINDOW = 60;
/** Mismatch is 0 for a wave that repeats exactly and 1 for noise. Spikes that fall between frames give up to 0.1. */
const MOST_MISMATCH = 0.12;
/** A wave that nearly repeats sooner than a ring can is a voice or a note, whatever it does at longer lags. */
const VOICE_MISMATCH = 0.35;
/** Any smooth wave matches itself at a small lag, so a period counts only after a lag with this much mismatch. */
const NOISE_MISMATCH = 0.8;
/**
 * The least power of the slope against that of the voice band. A ring has more even if it is only narrow spikes, and
 * tones have far less.
 */
const LEAST_SHARE = 0.1;

/** The shortest lag at which the latest frames repeat, or 0 if there is none within the limits. */
function findPeriod({ slopes }: LineVoltage, shortest: number, longest: number): number {
  let before = 0;
  let here = 0;
  let departed = false;
  // The energy of the latest window plus that of the window one lag earlier. Slopes are multiples of 1/256, so this
  // running sum gathers no rounding error.
  let power = 2 * slopes.autocorrelation(0, LEAST_WINDOW);
  for (let lag = 0; lag <= longest + 1; lag++) {
    if (lag < LEAST_WINDOW) power += slopes.at(lag + LEAST_WINDOW) ** 2 - slopes.at(lag) ** 2;
    else power += slopes.at(2 * lag) ** 2 + slopes.at(2 * lag + 1) ** 2;
    const after = 1 - (2 * slopes.autocorrelation(lag + 1, Math.max(lag + 1, LEAST_WINDOW))) / (power + 1e-9);
    departed ||= here > NOISE_MISMATCH;
    if (departed && here <= before && here < after) {
      const period = lag + peakOffset(-before, -here, -after);
      if (period < shortest && here < VOICE_MISMATCH) return 0;
      if (here < MOST_MISMATCH) return period <= longest ? period : 0;
    }
    before = here;
    here = after;
  }
  return 0;
}

function amplitude(line: LineVoltage, count: number): number {
  let top = line.voltage(0);
  let bottom = top;
  for (let age = 1; age < count; age++) {
    top = Math.max(top, line.voltage(age));
    bottom = Math.min(bottom, line.voltage(age));
  }
  return (top - bottom) / 2;
}

/** The cycle that the line is repeating now, if it has a ring's period (ms) and at least this amplitude. */
export function findCycle(line: LineVoltage, shortest: number, longest: number, least: number): Cycle | undefined {
  const span = Math.ceil(longest);
  if (amplitude(line, span) < least) return undefined;
  if (line.slopes.autocorrelation(0, span) / span < LEAST_SHARE * line.sound(0, span)) return undefined;
  const period = findPeriod(line, shortest, longest);
  if (period === 0) return undefined;
  const frames = Math.ceil(period);
  // The lesser of two cycles, so that the click at a ring's start or end does not count.
  const steepest = Math.min(line.steepest(0, frames), line.steepest(frames, frames));
  const cycle = { period, amplitude: amplitude(line, frames), steepest };
  return cycle.amplitude < least ? undefined : cycle;
}
