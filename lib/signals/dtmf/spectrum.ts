// Goertzel sums over a stretch of the band. A sine of amplitude A over N samples gives a power of (A N / 2)².
import { radiansPerSample } from '../../dsp/rate';
import type { Band } from './band';
import { COLUMNS, ROWS } from './keypad';

export const tuningOf = (hertz: number): number => 2 * Math.cos(radiansPerSample(hertz));

export const ROW_TUNINGS = Float64Array.from(ROWS, tuningOf);
export const COLUMN_TUNINGS = Float64Array.from(COLUMNS, tuningOf);

/** Adds the power at four frequencies to `powers`, and returns the energy. Four cost hardly more than one. */
export function addPowers(
  band: Band,
  from: number,
  length: number,
  tunings: Float64Array,
  powers: Float64Array,
): number {
  const { samples } = band;
  const first = (from - band.origin) | 0;
  const last = (first + length) | 0;
  const ka = tunings[0];
  const kb = tunings[1];
  const kc = tunings[2];
  const kd = tunings[3];
  let a1 = 0;
  let a2 = 0;
  let b1 = 0;
  let b2 = 0;
  let c1 = 0;
  let c2 = 0;
  let d1 = 0;
  let d2 = 0;
  let energy = 0;
  for (let i = first; i < last; i++) {
    const x = samples[i];
    const a = x - a2 + ka * a1;
    const b = x - b2 + kb * b1;
    const c = x - c2 + kc * c1;
    const d = x - d2 + kd * d1;
    a2 = a1;
    a1 = a;
    b2 = b1;
    b1 = b;
    c2 = c1;
    c1 = c;
    d2 = d1;
    d1 = d;
    energy += x * x;
  }
  powers[0] += a1 * a1 + a2 * a2 - ka * a1 * a2;
  powers[1] += b1 * b1 + b2 * b2 - kb * b1 * b2;
  powers[2] += c1 * c1 + c2 * c2 - kc * c1 * c2;
  powers[3] += d1 * d1 + d2 * d2 - kd * d1 * d2;
  return energy;
}

export function strongest(powers: Float64Array): number {
  let best = 0;
  for (let i = 1; i < powers.length; i++) if (powers[i] > powers[best]) best = i;
  return best;
}

/** The power of the runner-up, as a share of that of `best`. */
export function rivalry(powers: Float64Array, best: number): number {
  let rival = 0;
  for (let i = 0; i < powers.length; i++) if (i !== best && powers[i] > rival) rival = powers[i];
  return rival / powers[best];
}
