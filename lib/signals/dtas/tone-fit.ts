import { PhasorFit, type Sine } from '../../dsp/sine-fit';
import { mean } from '../../dsp/statistics';
import { TOLERANCE } from './tones';
import { FRAMES, HOP, type Track } from './track';

/** In power. No frame counts as cleaner than 17 dB, so that a few lucky ones cannot outvote the rest. */
export const NOISE_FLOOR = 0.02;
/** The last 12 ms of the search set the usual level: if a tone has just ended, they hold it. */
const USUAL = 6;
/** Hertz that a second look may move the tone: half the step of the first search. */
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
