/** Measures the two tones over any stretch of a burst, whole samples or not. */

import { radiansPerSample } from '../../dsp/rate';
import { scratch } from '../../dsp/scratch';

/** One tone's running correlation. Sample `n` covers the time from `n` to `n + 1`. */
export class Correlator {
  /** The result of `measure`: a phasor with the tone's amplitude. */
  re = 0;
  im = 0;
  /** Radians per sample. */
  step = 0;
  /** The tone's amplitude in the data. */
  amplitude = 0;

  private readonly buffer = scratch();
  private sums: Float64Array = new Float64Array(0);
  private length = 0;

  load(band: Float64Array, hz: number): void {
    this.step = radiansPerSample(hz);
    this.length = band.length;
    this.sums = this.buffer(2 * band.length + 4).fill(0);
    const { sums } = this;
    const turnCos = Math.cos(this.step);
    const turnSin = Math.sin(this.step);
    for (let n = 0, cos = 1, sin = 0; n < band.length; n++) {
      sums[2 * n + 2] = sums[2 * n] + band[n] * cos;
      sums[2 * n + 3] = sums[2 * n + 1] - band[n] * sin;
      const next = cos * turnCos - sin * turnSin;
      sin = sin * turnCos + cos * turnSin;
      cos = next;
    }
  }

  /** Measures `width` samples around `centre`, and gives the amplitude. */
  measure(centre: number, width: number): number {
    const { sums } = this;
    const from = Math.min(Math.max(centre - width / 2, 0), this.length);
    const to = Math.min(Math.max(centre + width / 2, 0), this.length);
    const a = 2 * (from | 0);
    const b = 2 * (to | 0);
    const partA = from - (from | 0);
    const partB = to - (to | 0);
    const scale = 2 / width;
    this.re = scale * (sums[b] + partB * (sums[b + 2] - sums[b]) - sums[a] - partA * (sums[a + 2] - sums[a]));
    this.im =
      scale * (sums[b + 1] + partB * (sums[b + 3] - sums[b + 1]) - sums[a + 1] - partA * (sums[a + 3] - sums[a + 1]));
    return Math.sqrt(this.re * this.re + this.im * this.im);
  }

  /** As `measure`, but turns the phasor to the tone's phase at `centre`. */
  measurePhase(centre: number, width: number): void {
    this.measure(centre, width);
    const { re, im } = this;
    const cos = Math.cos(this.step * centre);
    const sin = Math.sin(this.step * centre);
    this.re = re * cos - im * sin;
    this.im = im * cos + re * sin;
  }
}

/** A burst made ready for a demodulator. It is valid until the next one is made. */
export interface Correlated {
  mark: Correlator;
  space: Correlator;
  /** At each sample, how much likelier a mark is than a space in the bit centred there. */
  soft: Float64Array;
}

/** A tone is surely the one sounding when it is this much stronger than the other. V.23's leak by 0.41. */
const DOMINANCE = 1.3;

const mark = new Correlator();
const space = new Correlator();
const markBuffer = scratch();
const spaceBuffer = scratch();

/** A tone's amplitude where it dominates. Weighting by power keeps silence and the edges of bits from counting. */
function dominantAmplitude(own: Float64Array, other: Float64Array): number {
  let weighted = 0;
  let weights = 1e-9;
  for (let n = 0; n < own.length; n++) {
    if (own[n] < DOMINANCE * other[n]) continue;
    weights += own[n] * own[n];
    weighted += own[n] * own[n] * own[n];
  }
  return weighted / weights;
}

export function correlate(band: Float64Array, markHz: number, spaceHz: number, period: number): Correlated {
  mark.load(band, markHz);
  space.load(band, spaceHz);
  const marks = markBuffer(band.length);
  const spaces = spaceBuffer(band.length);
  for (let n = 0; n < band.length; n++) {
    marks[n] = mark.measure(n, period);
    spaces[n] = space.measure(n, period);
  }
  mark.amplitude = dominantAmplitude(marks, spaces);
  space.amplitude = dominantAmplitude(spaces, marks);
  // The likelihood ratio of two tones of unequal strength, which is what makes twist harmless.
  const bias = (mark.amplitude ** 2 - space.amplitude ** 2) / 2;
  for (let n = 0; n < band.length; n++) marks[n] = mark.amplitude * marks[n] - space.amplitude * spaces[n] - bias;
  return { mark, space, soft: marks };
}
