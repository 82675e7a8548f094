import { SAMPLE_RATE, toSamples } from '../../dsp/rate';

/** A Hann window of this length has a null at every other R1.5 tone, so a loud request does not mask a packet. */
export const WINDOW = toSamples(20);
export const HOP = toSamples(5);

const HANN = Float64Array.from({ length: WINDOW }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / WINDOW) ** 2);
/** The sums of the window and of its square. */
const GAIN = WINDOW / 2;
const POWER_GAIN = (3 * WINDOW) / 8;

/** One frequency, as the latest window holds it. */
export class Bin {
  amplitude = 0;
  private readonly cos: number;
  private readonly sin: number;
  private re = 0;
  private im = 0;
  private lastRe = 0;
  private lastIm = 0;

  constructor(readonly hertz: number) {
    this.cos = Math.cos((2 * Math.PI * hertz) / SAMPLE_RATE);
    this.sin = Math.sin((2 * Math.PI * hertz) / SAMPLE_RATE);
  }

  /** Hertz that the tone lies above this frequency, up to 100 either way, by how its phase moved over the last hop. */
  get offset(): number {
    const { re, im, lastRe, lastIm } = this;
    const turns = Math.atan2(im * lastRe - re * lastIm, re * lastRe + im * lastIm) / (2 * Math.PI);
    const excess = turns - (this.hertz * HOP) / SAMPLE_RATE;
    return ((excess - Math.round(excess)) * SAMPLE_RATE) / HOP;
  }

  /** Goertzel's algorithm. */
  measure(windowed: Float64Array): void {
    const feedback = 2 * this.cos;
    let last = 0;
    let before = 0;
    for (let n = 0; n < WINDOW; n++) {
      const next = windowed[n] + feedback * last - before;
      before = last;
      last = next;
    }
    this.lastRe = this.re;
    this.lastIm = this.im;
    this.re = last - this.cos * before;
    this.im = this.sin * before;
    this.amplitude = (2 * Math.sqrt(this.re ** 2 + this.im ** 2)) / GAIN;
  }
}

/** Measures a few frequencies over the last `WINDOW` samples, every `HOP` samples. */
export class ToneBank {
  readonly bins: Bin[];
  /** How many samples have been read. */
  position = 0;
  /** The squared amplitude of a sine with as much power as the whole window, less its DC offset. */
  power = 0;

  private readonly recent = new Int16Array(WINDOW);
  private readonly windowed = new Float64Array(WINDOW);

  constructor(
    frequencies: number[],
    private readonly measured: () => void,
  ) {
    this.bins = frequencies.map((hertz) => new Bin(hertz));
  }

  push(samples: Int16Array): void {
    for (let n = 0; n < samples.length; n++) {
      this.recent[WINDOW - HOP + (this.position % HOP)] = samples[n];
      if (++this.position % HOP === 0) this.measure();
    }
  }

  private measure(): void {
    const { recent, windowed } = this;
    let mean = 0;
    for (let n = 0; n < WINDOW; n++) mean += (recent[n] * HANN[n]) / GAIN;
    let energy = 0;
    for (let n = 0; n < WINDOW; n++) {
      windowed[n] = (recent[n] - mean) * HANN[n];
      energy += windowed[n] ** 2;
    }
    this.power = (2 * energy) / POWER_GAIN;
    for (const bin of this.bins) bin.measure(windowed);
    recent.copyWithin(0, HOP);
    this.measured();
  }
}
