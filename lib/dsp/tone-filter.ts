import type { Framer } from './framer';
import { radiansPerSample, SAMPLE_RATE, TURN } from './rate';
import { hann } from './window';

/**
 * A band-pass filter for one frequency of a stream. Each `read` gives a phasor from the latest `length` samples, an
 * even number, in a Hann window. For a sine, the phasor has its amplitude, and its phase at the middle of the window.
 */
export class ToneFilter {
  re = 0;
  im = 0;
  private lastRe = 0;
  private lastIm = 0;
  /** The taps, from the middle of the window outwards. */
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;

  constructor(
    readonly hertz: number,
    private readonly length: number,
  ) {
    const half = hann(length).subarray(length / 2);
    this.cos = half.map((weight, k) => (4 / length) * weight * Math.cos(radiansPerSample(hertz) * (k + 0.5)));
    this.sin = half.map((weight, k) => (4 / length) * weight * Math.sin(radiansPerSample(hertz) * (k + 0.5)));
  }

  get amplitude(): number {
    return Math.sqrt(this.re * this.re + this.im * this.im);
  }

  read({ samples, end }: Framer): void {
    const { cos, sin } = this;
    const middle = end - cos.length;
    let re = 0;
    let im = 0;
    for (let k = 0; k < cos.length; k++) {
      const late = samples[middle + k];
      const early = samples[middle - 1 - k];
      re += cos[k] * (early + late);
      im += sin[k] * (early - late);
    }
    this.lastRe = this.re;
    this.lastIm = this.im;
    this.re = re;
    this.im = im;
  }

  /** Hertz that the tone lies above this frequency, by how it turned between two readings `hop` samples apart. */
  offset(hop: number): number {
    const { re, im, lastRe, lastIm } = this;
    const turns = Math.atan2(im * lastRe - re * lastIm, re * lastRe + im * lastIm) / TURN;
    const excess = turns - (this.hertz * hop) / SAMPLE_RATE;
    return ((excess - Math.round(excess)) * SAMPLE_RATE) / hop;
  }

  /** The gain at a nearby frequency, with the main lobe taken for a parabola: true to 1% down to a gain of 0.9. */
  gainAt(hertz: number): number {
    return 1 - (Math.PI ** 2 / 6 - 1) * (((hertz - this.hertz) * this.length) / SAMPLE_RATE) ** 2;
  }
}
