import { ToneFit } from './tone-fit';
import { FRAMES, type Track } from './track';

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

  /** The first frame, going one way, that is better left out. */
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
