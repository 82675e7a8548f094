import type { Framer } from './framer';
import { radiansPerSample, SAMPLE_RATE, TURN } from './rate';
import { hann } from './window';

/**
 * Follows one frequency in a stream: a band-pass filter, a Hann window of even length wide, that gives a phasor when
 * it is asked. A sine's phasor is as long as its peak, and has its phase at the middle of the window.
 */
export class ToneFilter {
  re = 0;
  im = 0;
  private lastRe = 0;
  private lastIm = 0;
  /** From the middle outwards. */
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

  /** The top of the window's main lobe as a parabola: true to 1% down to a gain of 0.9. */
  gainAt(hertz: number): number {
    return 1 - (Math.PI ** 2 / 6 - 1) * (((hertz - this.hertz) * this.length) / SAMPLE_RATE) ** 2;
  }
}
