/**
 * The only FSK stage that runs all the time. It finds data by spectral flux: data changes the spectrum from one window
 * to the next, right across the FSK band and hardly outside it. Steady sounds do not, however loud: hum, whine, dial
 * tone, and the seizure and marks too. Speech and music change most below the band, and noise changes everywhere alike.
 * After a run of marks, the change may instead be held against the noise that there was under the marks.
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

/** Two windows of clear data give more evidence than this. Speech reaches it about four times a minute. */
export const LEAST_EVIDENCE = 0.65;
/** Speech and music seldom sound like data for so long. */
export const SURE_EVIDENCE = 2.5;

/** Between windows. With no sign of marks or data, every other one is skipped, which still finds six bytes. */
const HOP = toSamples(20);

/** Change below the band counts half: speech can be twice as strong there as the data, and still leave it readable. */
const BELOW_WEIGHT = 0.5;
/** A change as small as the last bit of a sample is only rounding. */
const LEAST_CHANGE = 1;
/** Of the mean power in the band: the window's leakage between steady lines changes by less than this. */
const LEAKAGE = 0.003;

/** The neutral score. White noise has 0.29, data at 0 dB SNR 0.45; speech and music reach it 1% of the time. */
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
/**
 * Data after marks has their power to within this factor, and this share of it at the space tone, as a tune's next note
 * seldom has.
 */
const LIKE_MARKS = 3;
const SPACES_SHARE = 0.25;
/** Data after marks must change by this many times as much as the marks did, plus this share of their power. */
const OVER_NOISE = 2.5;
const LEAST_OF_MARKS = 0.05;

/** An idle line is woken by a change of loudness by this factor. Noise seldom gives it, and data at 0 dB SNR does. */
const LOUDNESS_STEP = 1.6;
/** Faint data can pass for noise, so a line counts as idle only once it has been steady for longer than most bursts. */
const SETTLING = toSamples(1000);
/** Even an idle line has its spectrum taken this often, since a gain control keeps data as quiet as the noise was. */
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
  /** The latest run of marks: its windows, its power, the change that data must exceed, and until when it counts. */
  private readonly marks = { run: 0, power: 0, change: 0, until: 0 };
  /** The usual loudness, windows in a row unlike it, since when it has held, and until when spectra are skipped. */
  private readonly idle = { loudness: 0, steps: 0, since: 0, until: 0 };

  constructor(history: SampleHistory) {
    this.flux = new SpectralFlux(history);
  }

  /** Examines the window that is due. */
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

  /** Skips ahead past the carrier of a frame that ends at `end`. */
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

  /** The evidence that this window adds for data; negative if it speaks against. */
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
