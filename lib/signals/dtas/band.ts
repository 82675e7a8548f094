import { SAMPLE_RATE } from '../../dsp/rate';

/** Samples from one frame to the next: 2 ms. */
export const HOP = 16;
/** A 6 ms window passes some 250 Hz around a tone, and keeps the other tone 40 dB down. */
export const TAPS = 48;
/** Frames kept: the longest tone, with the time before and after it. */
export const FRAMES = 128;
export const FRAME_MASK = FRAMES - 1;
export const SAMPLE_MASK = FRAMES * HOP - 1;
/** The standards' widest tolerance is 1.1%. */
export const TOLERANCE = 0.015;
/** Resonators across the tolerance. About 10 Hz apart, a tone between two of them loses little. */
const BINS = 8;

/** Radians that a sine turns from one frame to the next. */
export const turnOf = (hertz: number): number => (2 * Math.PI * hertz * HOP) / SAMPLE_RATE;

/** The neighbourhood of one tone, as a phasor for each frame. A sine's phasor is as long as its peak. */
export class Band {
  readonly re = new Float64Array(FRAMES);
  readonly im = new Float64Array(FRAMES);
  /** From 0 to 1: how well the recent phases follow one sine, whatever their level. */
  steadiness = 0;
  private readonly tapsRe = new Float64Array(TAPS / 2);
  private readonly tapsIm = new Float64Array(TAPS / 2);
  private readonly poles = new Float64Array(2 * BINS);
  private readonly resonators = new Float64Array(2 * BINS);

  /** `memory` is the resonators' time constant in frames. */
  constructor(
    readonly hertz: number,
    private readonly memory: number,
  ) {
    for (let i = 0; i < TAPS / 2; i++) {
      const weight = (4 / TAPS) * Math.cos((Math.PI * (i + 0.5)) / TAPS) ** 2;
      const angle = (turnOf(hertz) * (i + 0.5)) / HOP;
      this.tapsRe[i] = weight * Math.cos(angle);
      this.tapsIm[i] = -weight * Math.sin(angle);
    }
    for (let bin = 0; bin < BINS; bin++) {
      const turn = turnOf(hertz * (1 + TOLERANCE * ((2 * bin + 1) / BINS - 1)));
      this.poles[2 * bin] = (1 - 1 / memory) * Math.cos(turn);
      this.poles[2 * bin + 1] = (1 - 1 / memory) * Math.sin(turn);
    }
  }

  /** The window's gain for a sine a little off the centre. */
  gainAt(hertz: number): number {
    return 1 - 0.64 * (((hertz - this.hertz) * TAPS) / SAMPLE_RATE) ** 2;
  }

  /** Fills a slot from the window that ends just before `samples[head]`. */
  hear(slot: number, samples: Int16Array, head: number): void {
    const { tapsRe, tapsIm, poles, resonators } = this;
    const centre = head - TAPS / 2;
    let re = 0;
    let im = 0;
    for (let i = 0; i < TAPS / 2; i++) {
      const late = samples[(centre + i) & SAMPLE_MASK];
      const early = samples[(centre - 1 - i) & SAMPLE_MASK];
      re += tapsRe[i] * (late + early);
      im += tapsIm[i] * (late - early);
    }
    this.re[slot] = re;
    this.im[slot] = im;
    const scale = 1 / (this.memory * Math.sqrt(re * re + im * im + 1e-9));
    let best = 0;
    for (let i = 0; i < 2 * BINS; i += 2) {
      const x = resonators[i] * poles[i] - resonators[i + 1] * poles[i + 1] + re * scale;
      const y = resonators[i] * poles[i + 1] + resonators[i + 1] * poles[i] + im * scale;
      resonators[i] = x;
      resonators[i + 1] = y;
      if (x * x + y * y > best) best = x * x + y * y;
    }
    this.steadiness = Math.sqrt(best);
  }

  /** Fills a slot with silence, at no cost. */
  rest(slot: number): void {
    this.re[slot] = 0;
    this.im[slot] = 0;
    if (this.steadiness > 0) this.resonators.fill(0);
    this.steadiness = 0;
  }
}
