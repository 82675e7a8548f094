import { TURN } from './rate';

export const powerOfTwoFrom = (length: number): number => 2 ** Math.ceil(Math.log2(Math.max(4, length)));

const transforms = new Map<number, Fft>();

/** The fast Fourier transform of one size, a power of two from 4. It holds only constant tables, so it is shared. */
export class Fft {
  private readonly cos: Float64Array;
  private readonly sin: Float64Array;
  /** Each index with its bits reversed: where the transform needs each input. */
  readonly order: Uint32Array;

  static of(size: number): Fft {
    const fft = transforms.get(size) ?? new Fft(size);
    transforms.set(size, fft);
    return fft;
  }

  private constructor(readonly size: number) {
    this.cos = Float64Array.from({ length: size }, (_, k) => Math.cos((TURN * k) / size));
    this.sin = Float64Array.from({ length: size }, (_, k) => -Math.sin((TURN * k) / size));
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

  /** As `forward`, for a caller that has already put input n at `order[n]`. */
  forwardFromOrder(re: Float64Array, im: Float64Array): void {
    const { size } = this;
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
    let span = 4;
    for (; 4 * span <= size; span *= 4) this.joinFours(re, im, span);
    if (span < size) this.joinHalves(re, im);
  }

  /** A radix-4 pass: joins each four neighbouring transforms of `span` points, which is two stages in one. */
  private joinFours(re: Float64Array, im: Float64Array, span: number): void {
    const { cos, sin, size } = this;
    const stride = (size / (4 * span)) | 0;
    for (let k = 0; k < span; k++) {
      const cos1 = cos[k * stride];
      const sin1 = sin[k * stride];
      const cos2 = cos[2 * k * stride];
      const sin2 = sin[2 * k * stride];
      const cos3 = cos[3 * k * stride];
      const sin3 = sin[3 * k * stride];
      for (let a = k; a < size; a += 4 * span) {
        const b = a + span;
        const c = b + span;
        const d = c + span;
        const bRe = re[b] * cos2 - im[b] * sin2;
        const bIm = re[b] * sin2 + im[b] * cos2;
        const cRe = re[c] * cos1 - im[c] * sin1;
        const cIm = re[c] * sin1 + im[c] * cos1;
        const dRe = re[d] * cos3 - im[d] * sin3;
        const dIm = re[d] * sin3 + im[d] * cos3;
        const sumRe = re[a] + bRe;
        const sumIm = im[a] + bIm;
        const gapRe = re[a] - bRe;
        const gapIm = im[a] - bIm;
        re[a] = sumRe + (cRe + dRe);
        im[a] = sumIm + (cIm + dIm);
        re[b] = gapRe + (cIm - dIm);
        im[b] = gapIm - (cRe - dRe);
        re[c] = sumRe - (cRe + dRe);
        im[c] = sumIm - (cIm + dIm);
        re[d] = gapRe - (cIm - dIm);
        im[d] = gapIm + (cRe - dRe);
      }
    }
  }

  private joinHalves(re: Float64Array, im: Float64Array): void {
    const { cos, sin, size } = this;
    for (let a = 0, b = size >> 1; b < size; a++, b++) {
      const turnedRe = re[b] * cos[a] - im[b] * sin[a];
      const turnedIm = re[b] * sin[a] + im[b] * cos[a];
      re[b] = re[a] - turnedRe;
      im[b] = im[a] - turnedIm;
      re[a] += turnedRe;
      im[a] += turnedIm;
    }
  }
}
