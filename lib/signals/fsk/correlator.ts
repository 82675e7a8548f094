import { type Complex, downConvert } from '../../dsp/down-converter';
import { radiansPerSample } from '../../dsp/rate';

/** Measures one tone over any stretch of a burst, whole samples or not. Times are indexes of the samples. */
export class Correlator {
  /** The result of `measure`: a phasor with the tone's amplitude. */
  re = 0;
  im = 0;
  /** Radians per sample. */
  readonly step: number;
  private readonly sums: Complex;

  constructor(
    band: Float64Array,
    readonly hertz: number,
  ) {
    this.step = radiansPerSample(hertz);
    this.sums = downConvert(band, hertz);
    const { re, im } = this.sums;
    for (let n = 1; n < band.length; n++) {
      re[n] += re[n - 1];
      im[n] += im[n - 1];
    }
  }

  /** Measures `width` samples around `centre`, and gives the amplitude. */
  measure(centre: number, width: number): number {
    const { re, im } = this.sums;
    const from = Math.min(Math.max(centre - (width + 1) / 2, 0), re.length - 2);
    const to = Math.min(Math.max(centre + (width - 1) / 2, 0), re.length - 2);
    const a = from | 0;
    const b = to | 0;
    this.re = (2 / width) * (re[b] + (to - b) * (re[b + 1] - re[b]) - re[a] - (from - a) * (re[a + 1] - re[a]));
    this.im = (2 / width) * (im[b] + (to - b) * (im[b + 1] - im[b]) - im[a] - (from - a) * (im[a + 1] - im[a]));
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
