/**
 * The one stage that runs all the time. Data changes the spectrum from each glance to the next, right across the FSK
 * band and hardly outside it. Steady sounds do not, however loud: hum, whine, dial tone, and the seizure and marks too.
 * Speech and music change most below the band, and noise changes everywhere alike. After a run of marks, what lies
 * outside the band no longer matters: the change is held against the noise that there was under the marks.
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
  /** The finder's power at `end`. */
  power: number;
}

/** Two glances at clear data give more. Talk gets there about four times a minute. */
export const LEAST_EVIDENCE = 0.65;
/** More than the start or the end of another sound gives. */
export const STRONG_EVIDENCE = 1.3;
/** Speech and music seldom sound like data for so long. */
export const SURE_EVIDENCE = 2.5;

const WINDOW = toSamples(16);
/** Between glances. A line with no sign of marks or data gets every other one, which still catches six bytes. */
const HOP = toSamples(20);

const binsOf = (lowest: number, highest: number): Bins => ({ from: lowest / 62.5, to: highest / 62.5 });
interface Bins {
  from: number;
  to: number;
}
const widthOf = ({ from, to }: Bins): number => to - from;
const IN_BAND = binsOf(1125, 2375);
const MARKS = binsOf(1125, 1437.5);
const SPACES = binsOf(1687.5, 2375);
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

/** Of the power in the band. Marks at 0 dB SNR have 0.8, and data 0.3. */
const MARKS_SHARE = 0.6;
/** Of their amplitude: the most that marks change from one glance to the next. A voice is seldom so steady. */
const MARKS_CHANGE = 0.3;
/** Glances that the shortest lawful run of marks fills. */
const MARKS_RUN = 2;
/** Their data begins this soon after them, even if some packets are lost. */
const MARKS_MEMORY = toSamples(100);
/** It has their power to within this factor, and this share of it above them, as the next note of a tune seldom has. */
const LIKE_MARKS = 3;
const SPACES_SHARE = 0.25;
/** It changes by more than this many times the least that the marks did, and than this share of their power. */
const OVER_NOISE = 2.5;
const LEAST_OF_MARKS = 0.05;

export class DataFinder {
  /** When the next glance is due. */
  due = WINDOW;
  /** What may be data, and has not ended. */
  current: Data | undefined;
  /** The power in the band, over about the last three glances. */
  power = 0;

  private readonly spectrum = new Spectrum(WINDOW);
  private latest: Float64Array = new Float64Array(ABOVE.to);
  private earlier: Float64Array = new Float64Array(ABOVE.to);
  private evidence = 0;
  /** For how many glances marks have sounded; what a change is held against after them, and until when. */
  private marksRun = 0;
  private readonly marks = { power: 0, change: 0, until: 0 };

  constructor(private readonly history: SampleHistory) {}

  /** Takes the glance that is due. */
  glance(): void {
    const now = this.due;
    const { samples, origin } = this.history;
    [this.latest, this.earlier] = [this.spectrum.measure(samples, now - WINDOW - origin, this.earlier), this.latest];
    const power = this.meanPower(IN_BAND);
    this.power += (power - this.power) / 2;
    const hasMarks = this.meanPower(MARKS) * widthOf(MARKS) > MARKS_SHARE * power * widthOf(IN_BAND);
    const { marks } = this;
    const followsMarks = now <= marks.until && !hasMarks && this.isLikeMarks(power);
    const around = Math.min(this.surroundings(power), followsMarks ? marks.change : Infinity);
    const gain = this.score(around + LEAST_CHANGE) - EVEN_SCORE;
    this.evidence = Math.max(0, this.evidence + Math.max(-MOST_LOSS, gain));
    if (followsMarks && gain > 0) marks.until = now + MARKS_MEMORY;
    this.due += this.evidence > 0 || hasMarks ? HOP : 2 * HOP;
    if (hasMarks) this.followMarks(now, power);
    else this.marksRun = 0;
    if (this.evidence > 0) this.current ??= { start: Math.max(0, now - 2 * HOP), end: now, evidence: 0, power };
    const { current, evidence } = this;
    if (!current) return;
    if (evidence > current.evidence) Object.assign(current, { end: now, evidence, power: this.power });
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

  private isLikeMarks(power: number): boolean {
    const ratio = power / this.marks.power;
    const hasSpaces = this.meanPower(SPACES) * widthOf(SPACES) > SPACES_SHARE * power * widthOf(IN_BAND);
    return hasSpaces && ratio < LIKE_MARKS && ratio > 1 / LIKE_MARKS;
  }

  private surroundings(power: number): number {
    return BELOW_WEIGHT * this.meanChange(BELOW) + this.meanChange(ABOVE) + LEAKAGE * power;
  }

  /** From 0 to 1: the share of the band that has changed by more than `around`. */
  private score(around: number): number {
    const { latest, earlier } = this;
    let share = 0;
    for (let bin = IN_BAND.from; bin < IN_BAND.to; bin++) {
      const change = latest[bin] - earlier[bin];
      share += (change * change) / (change * change + around);
    }
    return share / widthOf(IN_BAND);
  }

  private followMarks(now: number, power: number): void {
    const isSteady = this.meanChange(MARKS) < MARKS_CHANGE ** 2 * this.meanPower(MARKS);
    this.marksRun = isSteady ? this.marksRun + 1 : 0;
    if (!isSteady) return;
    if (this.marksRun < MARKS_RUN) return;
    const { marks } = this;
    const change = OVER_NOISE * this.meanChange(IN_BAND) + LEAST_OF_MARKS * power;
    marks.change = this.marksRun > MARKS_RUN ? Math.min(marks.change, change) : change;
    marks.power = power;
    marks.until = now + MARKS_MEMORY;
  }

  private meanPower(bins: Bins): number {
    let sum = 0;
    for (let bin = bins.from; bin < bins.to; bin++) sum += this.latest[bin] * this.latest[bin];
    return sum / widthOf(bins);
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
