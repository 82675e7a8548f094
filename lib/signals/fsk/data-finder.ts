/**
 * The one stage that runs all the time. Data changes the spectrum from each glance to the next, right across the FSK
 * band and hardly outside it. Steady sounds do not, however loud: hum, whine, dial tone, and the seizure and marks too.
 * Speech and music change most below the band, and noise changes everywhere alike.
 */
import { toSamples } from '../../dsp/rate';
import type { SampleHistory } from '../../dsp/sample-history';
import { Spectrum } from '../../dsp/spectrum';

/** A stretch that sounds like data. */
export interface Data {
  start: number;
  end: number;
  /** Each 20 ms adds about 0.4 on a good line, and 0.1 at 0 dB SNR. */
  evidence: number;
}

/** Two glances at clear data give more. Talk gets there about four times a minute. */
export const LEAST_EVIDENCE = 0.65;

const WINDOW = toSamples(16);
/** Between glances. A line with no sign of marks or data gets every other one, which still catches six bytes. */
const HOP = toSamples(20);

const binsOf = (lowest: number, highest: number): Bins => ({ from: lowest / 62.5, to: highest / 62.5 });
interface Bins {
  from: number;
  to: number;
}
const IN_BAND = binsOf(1125, 2375);
const MARKS = binsOf(1187.5, 1375);
/** Above dial tone, whose two tones beat. */
const BELOW = binsOf(500, 812.5);
/** Below where a telephone channel ends. */
const ABOVE = binsOf(2687.5, 3437.5);
/** Speech that leaves a burst readable can still be twice as dense below the band as the burst is in it. */
const BELOW_WEIGHT = 0.5;
/** A change of one step of the samples is no signal. */
const LEAST_CHANGE = 1;
/** Of the mean power in the band: the window's leakage between steady lines changes by less than this. */
const LEAKAGE = 0.003;

/** White noise scores 0.29, and data at 0 dB SNR 0.45. Speech and music reach this for 1% of the time. */
const EVEN_SCORE = 0.37;
/** No glance counts against data by more than this, so that a lost packet does not part a frame. */
const MOST_LOSS = 0.1;
/** Data is over once its evidence has fallen by this, or has not risen for this long. */
const LOSS_TO_END = 0.6;
const LONGEST_LULL = toSamples(300);

export class DataFinder {
  /** When the next glance is due. */
  due = WINDOW;
  /** What may be data, and has not ended. */
  current: Data | undefined;

  private readonly spectrum = new Spectrum(WINDOW);
  private latest: Float64Array = new Float64Array(ABOVE.to);
  private earlier: Float64Array = new Float64Array(ABOVE.to);
  private evidence = 0;

  constructor(private readonly history: SampleHistory) {}

  /** Takes the glance that is due. */
  glance(): void {
    const now = this.due;
    this.evidence = Math.max(0, this.evidence + Math.max(-MOST_LOSS, this.score(now) - EVEN_SCORE));
    this.due += this.evidence > 0 || this.hasMarks() ? HOP : 2 * HOP;
    if (this.evidence > 0) this.current ??= { start: Math.max(0, now - 2 * HOP), end: now, evidence: 0 };
    const { current, evidence } = this;
    if (!current) return;
    if (evidence > current.evidence) Object.assign(current, { end: now, evidence });
    if (evidence <= Math.max(0, current.evidence - LOSS_TO_END) || now - current.end > LONGEST_LULL) this.end();
  }

  /** Takes no glance until the carrier of a frame that ends here has ended too. */
  skip(end: number): void {
    this.due = Math.max(this.due, end + HOP + WINDOW);
  }

  /** Starts afresh, and gives what was sounding. */
  end(): Data | undefined {
    const { current } = this;
    this.current = undefined;
    this.evidence = 0;
    return current;
  }

  /** From 0 to 1: the share of the band that has changed by more than its surroundings have. */
  private score(now: number): number {
    const { samples, origin } = this.history;
    const earlier = this.latest;
    const latest = this.spectrum.measure(samples, now - WINDOW - origin, this.earlier);
    this.latest = latest;
    this.earlier = earlier;
    let power = 0;
    for (let bin = IN_BAND.from; bin < IN_BAND.to; bin++) power += latest[bin] * latest[bin];
    const least = LEAST_CHANGE + (LEAKAGE * power) / (IN_BAND.to - IN_BAND.from);
    const around = BELOW_WEIGHT * this.meanChange(BELOW) + this.meanChange(ABOVE) + least;
    let share = 0;
    for (let bin = IN_BAND.from; bin < IN_BAND.to; bin++) {
      const change = latest[bin] - earlier[bin];
      share += (change * change) / (change * change + around);
    }
    return share / (IN_BAND.to - IN_BAND.from);
  }

  /** Whether the strongest thing from dial tone up is at the mark tone. */
  private hasMarks(): boolean {
    const { latest } = this;
    let strongest = BELOW.from;
    for (let bin = BELOW.from; bin < ABOVE.to; bin++) if (latest[bin] > latest[strongest]) strongest = bin;
    return strongest >= MARKS.from && strongest < MARKS.to;
  }

  private meanChange({ from, to }: Bins): number {
    let sum = 0;
    for (let bin = from; bin < to; bin++) {
      const change = this.latest[bin] - this.earlier[bin];
      sum += change * change;
    }
    return sum / (to - from);
  }
}
