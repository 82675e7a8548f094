/** The neighbourhood of the two mark tones as one phasor every 2 ms. It is all that an idle line pays for. */
import { radiansPerSample, SAMPLE_RATE } from '../../dsp/rate';
import { MARK_CENTRE, TURN } from './tones';

/** Samples between phasors. Each is a Hann window over the last two hops. */
export const HOP = 16;

/** Phasors kept; a power of two. */
export const KEPT_HOPS = 128;
const MASK = KEPT_HOPS - 1;

/** The kernel is in whole numbers, which spares converting every sample. Full scale stays under 2^31. */
const KERNEL_SCALE = 2 ** 14;

const halfKernel = (wave: (angle: number) => number): Int32Array =>
  Int32Array.from({ length: HOP }, (_, k) => {
    const offset = k + 0.5;
    const window = (1 + Math.cos((Math.PI * offset) / HOP)) / HOP;
    return Math.round(KERNEL_SCALE * window * wave(radiansPerSample(MARK_CENTRE) * offset));
  });
const COSINES = halfKernel(Math.cos);
const SINES = halfKernel(Math.sin);

/** What the running sums keep at each hop: they forget a seizure within 10 ms. */
const MEMORY = 0.7;

/** A tone 0 dB above the noise keeps about 0.9 of its power in step from hop to hop, and noise 0.2. */
const LEAST_STEADINESS = 0.7;

/** A tone 3.5% off droops to 0.9 in the window, so one at the least level is well above this. */
const QUIET_SHARE = 0.6;

/** A sine fitted to a run of phasors. */
export interface Sine {
  hz: number;
  /** Radians per hop. */
  turn: number;
  /** The sine's phasor at the last hop of the run. */
  re: number;
  im: number;
  /** The sine's share of the power in the neighbourhood. */
  share: number;
  /** The weaker end of the run against the whole: near 1 if the sine lasted throughout. */
  evenness: number;
}

/** Hops at each end of a run that `evenness` looks at. */
const END_HOPS = 3;

export class MarkBand {
  private readonly re = new Float64Array(KEPT_HOPS);
  private readonly im = new Float64Array(KEPT_HOPS);
  /** Speech asks for a fit on most hops, so the answer is not made anew each time. */
  private readonly line: Sine = {
    hz: Number.NaN,
    turn: Number.NaN,
    re: Number.NaN,
    im: Number.NaN,
    share: Number.NaN,
    evenness: Number.NaN,
  };
  private wholeRe = 0;
  private wholeIm = 0;
  private last = 0;
  private power = 0;
  private stepRe = 0;
  private stepIm = 0;

  get latestRe(): number {
    return this.re[this.last];
  }

  get latestIm(): number {
    return this.im[this.last];
  }

  /** Whether the last few hops held nothing near this amplitude. */
  isQuiet(amplitude: number): boolean {
    return this.power * (1 - MEMORY) < (QUIET_SHARE * amplitude) ** 2;
  }

  /** The same for one window, which is not kept. */
  isQuietAt(samples: Int16Array, end: number, amplitude: number): boolean {
    this.sum(samples, end);
    return this.wholeRe ** 2 + this.wholeIm ** 2 < (QUIET_SHARE * amplitude * KERNEL_SCALE) ** 2;
  }

  private sum(samples: Int16Array, end: number): void {
    const middle = end - HOP;
    let wholeRe = 0;
    let wholeIm = 0;
    // Two taps a turn, since the loop's own upkeep is as dear as a tap.
    for (let k = 0; k < HOP; k += 2) {
      const early = samples[middle - 1 - k];
      const late = samples[middle + k];
      const earlier = samples[middle - 2 - k];
      const later = samples[middle + 1 + k];
      wholeRe = (wholeRe + Math.imul(COSINES[k], early + late) + Math.imul(COSINES[k + 1], earlier + later)) | 0;
      wholeIm = (wholeIm + Math.imul(SINES[k], early - late) + Math.imul(SINES[k + 1], earlier - later)) | 0;
    }
    this.wholeRe = wholeRe;
    this.wholeIm = wholeIm;
  }

  /** Takes the next phasor from the window that ends just before `samples[end]`. */
  add(samples: Int16Array, end: number): void {
    this.sum(samples, end);
    const before = this.last;
    this.last = (before + 1) & MASK;
    // The centre frequency makes two and a half turns in a hop.
    const scale = (1 - 2 * (before & 1)) / KERNEL_SCALE;
    const re = this.wholeRe * scale;
    const im = this.wholeIm * scale;
    this.re[this.last] = re;
    this.im[this.last] = im;
    // The tiny offsets keep digital silence from decaying into slow subnormal numbers.
    this.power = MEMORY * this.power + re * re + im * im + 1e-9;
    this.stepRe = MEMORY * this.stepRe + re * this.re[before] + im * this.im[before] + 1e-12;
    this.stepIm = MEMORY * this.stepIm + im * this.re[before] - re * this.im[before] + 1e-12;
  }

  /** A cheap first test: might there be a steady tone of this amplitude, within 125 Hz of the centre? */
  mayHoldTone(amplitude: number): boolean {
    const { power, stepRe, stepIm } = this;
    // Half the amplitude's power allows for the window's droop and for the sums still rising.
    if (power * (1 - MEMORY) < (amplitude * amplitude) / 2 || stepRe < 0) return false;
    return stepRe * stepRe + stepIm * stepIm > (LEAST_STEADINESS * power) ** 2;
  }

  /** Fits a sine to `hops` phasors, of which the last came `ago` hops before the latest. Valid until the next fit. */
  fit(hops: number, ago = 0): Sine {
    const last = this.last - ago;
    const rough = this.turnOver(1, hops, last);
    const lag = hops >> 1;
    const slip = this.turnOver(lag, hops, last) - rough * lag;
    const turn = rough + (slip - TURN * Math.round(slip / TURN)) / lag;
    const turnCos = Math.cos(turn);
    const turnSin = Math.sin(turn);
    let re = 0;
    let im = 0;
    let power = 0;
    let newRe = 0;
    let newIm = 0;
    let oldRe = 0;
    let oldIm = 0;
    for (let k = 0, cos = 1, sin = 0; k < hops; k++) {
      const at = (last - k) & MASK;
      const alignedRe = this.re[at] * cos - this.im[at] * sin;
      const alignedIm = this.im[at] * cos + this.re[at] * sin;
      re += alignedRe;
      im += alignedIm;
      power += alignedRe * alignedRe + alignedIm * alignedIm;
      if (k < END_HOPS) {
        newRe += alignedRe;
        newIm += alignedIm;
      } else if (k >= hops - END_HOPS) {
        oldRe += alignedRe;
        oldIm += alignedIm;
      }
      const next = cos * turnCos - sin * turnSin;
      sin = sin * turnCos + cos * turnSin;
      cos = next;
    }
    const square = re * re + im * im;
    const { line } = this;
    line.hz = MARK_CENTRE + (turn * SAMPLE_RATE) / (TURN * HOP);
    line.turn = turn;
    line.re = re / hops;
    line.im = im / hops;
    line.share = square / (hops * power);
    line.evenness = (Math.min(newRe * re + newIm * im, oldRe * re + oldIm * im) * hops) / (END_HOPS * square);
    return line;
  }

  private turnOver(lag: number, hops: number, last: number): number {
    let re = 0;
    let im = 0;
    for (let k = 0; k < hops - lag; k++) {
      const late = (last - k) & MASK;
      const early = (late - lag) & MASK;
      re += this.re[late] * this.re[early] + this.im[late] * this.im[early];
      im += this.im[late] * this.re[early] - this.re[late] * this.im[early];
    }
    return Math.atan2(im, re);
  }
}
