/**
 * The one stage that runs all the time. Data changes the spectrum from each window to the next, right across the FSK
 * band and hardly outside it. Steady sounds do not, however loud: hum, whine, dial tone, and the seizure and marks too.
 * Speech and music change most below the band, and noise changes everywhere alike. After a run of marks, what lies
 * outside the band no longer matters: the change is held against the noise that there was under the marks.
 */

import { toSamples } from '../../dsp/rate';
import type { SampleHistory } from '../../dsp/sample-history';
import { ABOVE, BELOW, IN_BAND, MARKS, SPACES, SpectralFlux, WINDOW } from './spectral-flux';

/** A stretch that sounds like data. */
export interface Data {
  start: number;
  end: number;
  /** Each 20 ms adds about 0.4 on a good line, and 0.1 at 0 dB SNR. */
  evidence: number;
  /** The finder's power at `end`. */
  power: number;
  followsMarks: boolean;
}

/** Two windows at clear data give more. Talk gets there about four times a minute. */
export const LEAST_EVIDENCE = 0.65;
/** Speech and music seldom sound like data for so long. */
export const SURE_EVIDENCE = 2.5;

/** Between windows. A line with no sign of marks or data gets every other one, which still catches six bytes. */
const HOP = toSamples(20);

/** Speech that leaves a burst readable can still be twice as dense below the band as the burst is in it. */
const BELOW_WEIGHT = 0.5;
/** A change of one step of the samples is no signal. */
const LEAST_CHANGE = 1;
/** Of the mean power in the band: the window's leakage between steady lines changes by less than this. */
const LEAKAGE = 0.003;

/** White noise scores 0.29, and data at 0 dB SNR 0.45. Speech and music reach this for 1% of the time. */
const EVEN_SCORE = 0.37;
/** No window counts against data by more than this, so that a lost packet does not part a frame. */
const MOST_LOSS = 0.1;
/** Data is over once its evidence has fallen by this, or has not risen for this long. */
const LOSS_TO_END = 0.6;
const HANGOVER = toSamples(300);

/** Of the power in the band. Marks at 0 dB SNR have 0.8, and data 0.3. */
const MARKS_SHARE = 0.6;
/** Of their amplitude: the most that marks change from one window to the next. A voice is seldom so steady. */
const MARKS_CHANGE = 0.3;
/** Windows that the shortest lawful run of marks fills. */
const MARKS_RUN = 2;
/** Their data begins this soon after them, even if some packets are lost. */
const MARKS_MEMORY = toSamples(100);
/** It has their power to within this factor, and this share of it above them, as the next note of a tune seldom has. */
const LIKE_MARKS = 3;
const SPACES_SHARE = 0.25;
/** It changes by more than this many times the least that the marks did, and than this share of their power. */
const OVER_NOISE = 2.5;
const LEAST_OF_MARKS = 0.05;

/** Data at 0 dB SNR more than doubles the loudness of an idle line, and its noise alone seldom does this. */
const LOUDNESS_STEP = 1.6;
/** Faint data passes for noise, so a line is idle only after longer than a preamble and most frames. */
const SETTLING = toSamples(1000);
/** An idle line has its spectrum taken this often even so: a gain control makes data no louder than the noise was. */
const LONGEST_SKIP = toSamples(200);

export class DataFinder {
  /** When the next window is due. */
  due = WINDOW;
  /** What may be data, and has not ended. */
  current: Data | undefined;
  /** The power in the band, over about the last three windows. */
  power = 0;

  private readonly flux: SpectralFlux;
  private evidence = 0;
  /** For how many windows marks have sounded; their power; what a change is held against after them, and until when. */
  private readonly marks = { run: 0, power: 0, change: 0, until: 0 };
  /** The line's loudness, windows running that differ from it, since when it has held, and until when nothing else is measured. */
  private readonly idle = { loudness: 0, steps: 0, since: 0, until: 0 };

  constructor(history: SampleHistory) {
    this.flux = new SpectralFlux(history);
  }

  /** Takes the window that is due. */
  scan(): void {
    const { flux, idle, due: now } = this;
    const loudness = flux.loudnessAt(now);
    const isSame = loudness < LOUDNESS_STEP * idle.loudness && idle.loudness < LOUDNESS_STEP * loudness;
    this.due += 2 * HOP;
    if (isSame && now < idle.until) return;
    flux.take(now);
    const power = flux.power(IN_BAND);
    const hasMarks = flux.share(MARKS, power) > MARKS_SHARE;
    this.power += (power - this.power) / 2;
    this.weigh(now, this.gainOf(now, power, hasMarks));
    this.followMarks(now, power, hasMarks);
    const isAlert = this.evidence > 0 || hasMarks;
    if (isAlert) this.due -= HOP;
    // Noise alone looks different now and then, but seldom twice running.
    idle.steps = isSame ? 0 : idle.steps + 1;
    if (idle.steps > 1 || now <= this.marks.until) idle.since = now;
    const isIdle = now - idle.since > SETTLING && !isAlert && flux.isNoise(loudness, power);
    idle.until = isIdle ? now + LONGEST_SKIP : 0;
    if (idle.steps !== 1) idle.loudness += (loudness - idle.loudness) * (isSame ? 0.25 : 1);
  }

  /** Takes no window until the carrier of a frame that ends here has ended too. */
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

  /** What this window says for data, or against it. */
  private gainOf(now: number, power: number, hasMarks: boolean): number {
    const { flux, marks } = this;
    const isAsLoud = power < LIKE_MARKS * marks.power && marks.power < LIKE_MARKS * power;
    const followsMarks = now <= marks.until && !hasMarks && isAsLoud && flux.share(SPACES, power) > SPACES_SHARE;
    const outside = BELOW_WEIGHT * flux.change(BELOW) + flux.change(ABOVE) + LEAKAGE * power;
    const gain = flux.changedBy(LEAST_CHANGE + (followsMarks ? Math.min(outside, marks.change) : outside)) - EVEN_SCORE;
    if (followsMarks && gain > 0) marks.until = now + MARKS_MEMORY;
    return Math.max(-MOST_LOSS, gain);
  }

  private weigh(now: number, gain: number): void {
    const evidence = Math.max(0, this.evidence + gain);
    const { current, power } = this;
    this.evidence = evidence;
    if (evidence > (current?.evidence ?? 0)) {
      const followsMarks = current?.followsMarks || now <= this.marks.until;
      this.current = { start: current?.start ?? Math.max(0, now - 2 * HOP), end: now, evidence, power, followsMarks };
    } else if (current) {
      if (evidence <= Math.max(0, current.evidence - LOSS_TO_END) || now - current.end > HANGOVER) this.end();
    }
  }

  private followMarks(now: number, power: number, hasMarks: boolean): void {
    const { flux, marks } = this;
    marks.run = hasMarks && flux.change(MARKS) < MARKS_CHANGE ** 2 * flux.power(MARKS) ? marks.run + 1 : 0;
    if (marks.run < MARKS_RUN) return;
    const change = OVER_NOISE * flux.change(IN_BAND) + LEAST_OF_MARKS * power;
    marks.change = marks.run > MARKS_RUN ? Math.min(marks.change, change) : change;
    marks.power = power;
    marks.until = now + MARKS_MEMORY;
  }
}
