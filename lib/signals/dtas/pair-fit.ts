import { PhasorFit, type Sine } from '../../dsp/sine-fit';
import { mean } from '../../dsp/statistics';
import { TOLERANCE } from './tones';
import { FRAMES, HOP, type Track } from './track';

/** Frames heard after a tone before it is judged: 14 to 20 ms, which the window delays by 2 more. */
const LEAST_AFTER = 7;
export const MOST_AFTER = 10;
/** The first search covers 56 ms, which any standard tone fills. */
const CORE = 28;
/** The earliest start that leaves room to look before it. A tone may last 200 ms. */
const EARLIEST = 16;
/** The window smears an edge over this many frames each way. */
export const SMEAR = 1;
/** Edges are sought outwards from here, 10 ms inside a tone that has just ended. Even the shortest covers it. */
const ANCHOR = FRAMES - MOST_AFTER - 5;
/** A tone that comes this near to the newest frame is still sounding, and no refining will show its end. */
const STILL_SOUNDING = FRAMES - 3;
/** Of the sine's power. No frame counts as cleaner than 17 dB, so a few lucky ones cannot outweigh the rest. */
export const NOISE_FLOOR = 0.02;
/** Frames at the end of the search (12 ms) that set the usual level: if a tone has just ended, they hold it. */
const USUAL = 6;
/** Hertz by which refining may move the tone: half the step of the first search. */
const REFINING = 4;

/** One steady sine fitted to a track. Frames are numbered from 0, the oldest, to `FRAMES - 1`, the newest. */
export class ToneFit {
  sine: Sine = { hertz: 0, amplitude: 0, phase: 0 };
  /** The power of each frame. */
  readonly heard = new Float64Array(FRAMES);
  /** For each frame, the log of how much better the sine explains it than silence does. */
  readonly evidence = new Float64Array(FRAMES);
  private readonly phasors = new PhasorFit(FRAMES, HOP);

  constructor(readonly track: Track) {}

  /** Takes the track's latest frames, and finds the strongest sine between two of them. */
  search(from: number, to: number): void {
    const { track, heard } = this;
    const { re, im, weights } = this.phasors;
    for (let n = 0; n < FRAMES; n++) {
      re[n] = track.re.at(FRAMES - 1 - n);
      im[n] = track.im.at(FRAMES - 1 - n);
      heard[n] = re[n] * re[n] + im[n] * im[n];
    }
    // Frames louder than the last ones are mostly speech, and count for less.
    const usual = mean(heard, to - USUAL, to) + 1;
    for (let n = from; n < to; n++) weights[n] = 1 / (heard[n] + usual);
    this.fit(from, to, track.filter.hertz, track.filter.hertz * TOLERANCE);
  }

  /** Fits again, trusting each frame by how little else sounds around it. */
  refine(from: number, to: number): void {
    const { left, weights } = this.phasors;
    const floor = this.floor();
    for (let n = from; n < to; n++) weights[n] = 1 / (mean(left, n - 1, n + 2) + floor);
    this.fit(from, to, this.sine.hertz, REFINING);
  }

  private floor(): number {
    return NOISE_FLOOR * this.sine.amplitude ** 2 + 1e-9;
  }

  private fit(from: number, to: number, hertz: number, reach: number): void {
    const { phasors, heard, evidence } = this;
    this.sine = phasors.find(from, to, hertz - reach, hertz + reach);
    const floor = this.floor();
    for (let n = 0; n < FRAMES; n++) evidence[n] = Math.log((heard[n] + floor) / (phasors.left[n] + floor));
  }
}

/** Two sines that start and stop together, fitted to the latest frames. They fill frames `start` to `end - 1`. */
export class PairFit {
  readonly low: ToneFit;
  readonly high: ToneFit;
  start = 0;
  end = 0;

  constructor(low: Track, high: Track) {
    this.low = new ToneFit(low);
    this.high = new ToneFit(high);
  }

  /** Whether the best fit is a burst that ended just long enough ago to be judged. */
  fit(): boolean {
    const to = FRAMES - MOST_AFTER;
    this.low.search(to - CORE, to);
    this.high.search(to - CORE, to);
    this.findEdges();
    for (let round = 0; round < 2; round++) {
      if (this.end - this.start < 4 * SMEAR || this.end > STILL_SOUNDING) return false;
      this.low.refine(this.start + SMEAR, this.end - SMEAR);
      this.high.refine(this.start + SMEAR, this.end - SMEAR);
      this.findEdges();
    }
    return this.start > EARLIEST && this.end >= to && this.end <= FRAMES - LEAST_AFTER;
  }

  /** The run of frames with the most evidence, among those that reach the recent past. */
  private findEdges(): void {
    this.start = this.reach(ANCHOR - 1, EARLIEST - 1, -1) + 1;
    this.end = this.reach(ANCHOR, FRAMES, 1);
  }

  /** Going from `from` by `step`, the frame just past the point where the summed evidence peaks. */
  private reach(from: number, limit: number, step: number): number {
    let sum = 0;
    let best = 0;
    let edge = from;
    for (let n = from; n !== limit; n += step) {
      sum += this.low.evidence[n] + this.high.evidence[n];
      if (sum <= best) continue;
      best = sum;
      edge = n + step;
    }
    return edge;
  }
}
