import { TURN } from './rate';

export const powerOfTwoFrom = (length: number): number => 2 ** Math.ceil(Math.log2(Math.max(4, length)));

const transforms = new Map<number, Fft>();

/** The fast Fourier transform of one size, a power of two from 4. It holds only constant tables, so it is shared. */
export class Fft {
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  /** Each index with its bits reversed. */
  readonly order: Uint32Array;

  static of(size: number): Fft {
    const fft = transforms.get(size) ?? new Fft(size);
    transforms.set(size, fft);
    return fft;
  }

  private constructor(readonly size: number) {
    this.cos = Float64Array.from({ length: size / 2 }, (_, k) => Math.cos((TURN * k) / size));
    this.sin = Float64Array.from({ length: size / 2 }, (_, k) => -Math.sin((TURN * k) / size));
    this.order = new Uint32Array(size);
    for (let n = 1; n < size; n++) this.order[n] = (this.order[n >> 1] >> 1) | (n & 1 ? size >> 1 : 0);
  }

  forward(re: Float64Array, im: Float64Array): void {
    const { order, size } = this;
    for (let n = 0; n < size; n++) {
      const other = order[n];
      if (other <= n) continue;
      const keptRe = re[n];
      const keptIm = im[n];
      re[n] = re[other];
      im[n] = im[other];
      re[other] = keptRe;
      im[other] = keptIm;
    }
    this.forwardFromOrder(re, im);
  }

  inverse(re: Float64Array, im: Float64Array): void {
    this.forward(im, re);
    for (let n = 0; n < this.size; n++) {
      re[n] /= this.size;
      im[n] /= this.size;
    }
  }

  /** For a caller that has put its input in `order` already. */
  forwardFromOrder(re: Float64Array, im: Float64Array): void {
    const { cos, sin, size } = this;
    // The first two stages turn only by right angles, and need no multiplying.
    for (let n = 0; n < size; n += 4) {
      const sumRe = re[n] + re[n + 1];
      const sumIm = im[n] + im[n + 1];
      const gapRe = re[n] - re[n + 1];
      const gapIm = im[n] - im[n + 1];
      const nextSumRe = re[n + 2] + re[n + 3];
      const nextSumIm = im[n + 2] + im[n + 3];
      const nextGapRe = re[n + 2] - re[n + 3];
      const nextGapIm = im[n + 2] - im[n + 3];
      re[n] = sumRe + nextSumRe;
      im[n] = sumIm + nextSumIm;
      re[n + 1] = gapRe + nextGapIm;
      im[n + 1] = gapIm - nextGapRe;
      re[n + 2] = sumRe - nextSumRe;
      im[n + 2] = sumIm - nextSumIm;
      re[n + 3] = gapRe - nextGapIm;
      im[n + 3] = gapIm + nextGapRe;
    }
    for (let half = 4, stride = size >> 3; half < size; half <<= 1, stride >>= 1) {
      for (let k = 0; k < half; k++) {
        const turnRe = cos[k * stride];
        const turnIm = sin[k * stride];
        for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
          const turnedRe = re[b] * turnRe - im[b] * turnIm;
          const turnedIm = re[b] * turnIm + im[b] * turnRe;
          re[b] = re[a] - turnedRe;
          im[b] = im[a] - turnedIm;
          re[a] += turnedRe;
          im[a] += turnedIm;
        }
      }
    }
  }
}
