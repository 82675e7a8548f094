import { Fft } from './fft';
import { SAMPLE_RATE, TURN } from './rate';
import { hann } from './window';

/** Measures the amplitude at each frequency in a Hann window of one size. A sine on a bin gives its own amplitude. */
export class Spectrum {
  private readonly fft: Fft;
  private readonly window: Float64Array;
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  private readonly re: Float64Array;
  private readonly im: Float64Array;

  constructor(readonly size: number) {
    const half = size / 2;
    this.fft = Fft.of(half);
    this.window = hann(size).map((weight) => weight / half);
    this.cos = Float64Array.from({ length: half }, (_, k) => Math.cos((TURN * k) / size));
    this.sin = Float64Array.from({ length: half }, (_, k) => Math.sin((TURN * k) / size));
    this.re = new Float64Array(half);
    this.im = new Float64Array(half);
  }

  binOf(hertz: number): number {
    return Math.round((hertz * this.size) / SAMPLE_RATE);
  }

  hertzOf(bin: number): number {
    return (bin * SAMPLE_RATE) / this.size;
  }

  /** Fills `amplitudes`, which has at most `size / 2` bins, from the window that begins at `from`. */
  measure(samples: Int16Array, from: number, amplitudes: Float64Array): Float64Array {
    const { fft, window, cos, sin, re, im } = this;
    const { order, size: half } = fft;
    // Even samples go in as real and odd ones as imaginary, so a transform of half the size will do.
    for (let n = 0; n < half; n++) {
      re[order[n]] = window[2 * n] * samples[from + 2 * n];
      im[order[n]] = window[2 * n + 1] * samples[from + 2 * n + 1];
    }
    fft.forwardFromOrder(re, im);
    for (let k = 0; k < amplitudes.length; k++) {
      const mirror = (half - k) & (half - 1);
      const oddRe = im[k] + im[mirror];
      const oddIm = re[mirror] - re[k];
      const binRe = re[k] + re[mirror] + oddRe * cos[k] + oddIm * sin[k];
      const binIm = im[k] - im[mirror] + oddIm * cos[k] - oddRe * sin[k];
      amplitudes[k] = Math.sqrt(binRe * binRe + binIm * binIm);
    }
    return amplitudes;
  }
}

/** The bins from `from` to `to - 1` that stand above their neighbours and above `least`, the strongest first. */
export const peaksIn = (amplitudes: Float64Array, from: number, to: number, least: number): number[] =>
  [...amplitudes.keys()]
    .slice(from, to)
    .filter((bin) => amplitudes[bin] > Math.max(least, amplitudes[bin - 1], amplitudes[bin + 1]))
    .sort((a, b) => amplitudes[b] - amplitudes[a]);
