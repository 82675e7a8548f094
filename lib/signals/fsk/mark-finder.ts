/** Finds the run of marks that leads every frame, and follows it to its end. */
import type { SampleHistory } from '../../dsp/sample-history';
import { toAmplitude, toLevel } from '../levels';
import { BAND_MARGIN, bandOf } from './band';
import { HOP, KEPT_HOPS, MarkBand, type Sine } from './mark-band';
import { periodicity, removeTone, type ToneFit, tiltedPower } from './tone-fit';

export interface MarkLimits {
  /** The least level of the marks, in dB. */
  level: number;
  /** The most power that all else from 730 to 3000 Hz may have, in dB against the marks. */
  spurious: number;
}

/** A run of marks. Its places are right to within a few bits. */
export interface Marks extends ToneFit {
  hz: number;
  start: number;
  end: number;
}

/** Two runs from one sender differ by less than this, even in noise or beside a whistle. */
const SAME_HZ = 25;
const SAME_DB = 6;

export const isSameSender = (a: Marks, b: Marks): boolean =>
  Math.abs(a.hz - b.hz) < SAME_HZ && Math.abs(toLevel(a.amplitude) - toLevel(b.amplitude)) < SAME_DB;

/** Both mark tones when 3.5% off. A seizure's nearest line, at 1100 Hz, stays outside even when 3% fast. */
const LOWEST_HZ = 1152;
const HIGHEST_HZ = 1352;

/**
 * The dirtier the tone, the longer it must last. `share` is the least that it holds of its neighbourhood;
 * `clutter` is the most power, against its own, of other tones in the band. Hiss is not clutter.
 * `total` is the most tilted power: hum, dial tone and hiss stay under 4, while the rest of a voice often does not.
 * After failing on those, a trial rests for `pause` hops, so that music costs little.
 */
const TRIALS = [
  // 20 ms: a good line.
  { hops: 9, share: 0.98, clutter: 0.02, allowsHiss: false, total: 2, pause: 2 },
  // 40 ms, which the shortest lawful run fills: hiss, or a whistle 10 dB down, but not the other tone of a DTMF pair.
  { hops: 19, share: 0.78, clutter: 0.14, allowsHiss: true, total: 6, pause: 2 },
  // 110 ms: longer than a DTMF digit, or than a voice holds its pitch.
  { hops: 54, share: 0.7, clutter: 0.6, allowsHiss: true, total: Number.POSITIVE_INFINITY, pause: 24 },
];

/** Below this share, a longer trial cannot succeed either. */
const HOPELESS_SHARE = 0.7;
/** Keeps a run from reaching into the seizure before it or the data after it. */
const LEAST_EVENNESS = 0.7;
/** Hiss measures about 0.15 over 40 ms. */
const MOST_HISS_PERIODICITY = 0.3;

/** How fast the expected phasor follows the tone. */
const FOLLOWING = 0.12;
/** A phasor's squared error, against the tone's power, is 0.1 in noise of 0 dB and about 1 in data. */
const TOLERATED_ERROR = 0.4;
/** One hop counts for no more than this, so that a click cannot end a run. */
const WORST_ERROR = 1.2;
const ERROR_TO_END = 2;

/** A quiet line gets one glance in this many hops. It is fewer than the shortest trial, so nothing is found later. */
const DOZE = 8;

export class MarkFinder {
  /** How many samples have been scanned. */
  position = 0;
  /** The run that is sounding. */
  current: Marks | undefined;

  private readonly band = new MarkBand();
  private readonly leastAmplitude: number;
  private readonly mostSpurious: number;
  private readonly nextTries = TRIALS.map(() => 0);
  private nextHop = HOP;
  /** Hops until the next glance at a quiet line; 0 while awake. */
  private dozing = 0;
  private expectedRe = 0;
  private expectedIm = 0;
  private turnCos = 1;
  private turnSin = 0;
  private error = 0;

  constructor(
    private readonly history: SampleHistory,
    limits: MarkLimits,
  ) {
    this.leastAmplitude = toAmplitude(limits.level);
    this.mostSpurious = 10 ** (limits.spurious / 10);
  }

  /** Scans the history up to `limit`, but stops where a run is found or lost, and gives that run. */
  scan(limit: number): Marks | undefined {
    const { band } = this;
    const { samples, origin } = this.history;
    const last = (limit - origin) | 0;
    let end = (this.nextHop - origin) | 0;
    let changed: Marks | undefined;
    for (; end <= last && !changed; end += HOP) {
      if (this.dozing > 0 && this.dozeOn(samples, end)) continue;
      band.add(samples, end);
      if (this.current) changed = this.follow(this.current, origin + end);
      else if (band.mayHoldTone(this.leastAmplitude)) changed = this.search(origin + end);
      else if (band.isQuiet(this.leastAmplitude)) this.dozing = DOZE;
    }
    this.nextHop = origin + end;
    this.position = changed ? this.nextHop - HOP : limit;
    return changed;
  }

  /** Measures a run that has just been lost over all of its recent length, which is more exact than when it was found. */
  remeasure(marks: Marks): Marks {
    // The hops at each end may hold a little seizure or data.
    const end = marks.end - 3 * HOP;
    const ago = (this.position - HOP - end) / HOP;
    const hops = Math.min((end - marks.start) / HOP - 2, KEPT_HOPS / 2, KEPT_HOPS - ago);
    if (hops < TRIALS[0].hops) return marks;
    const { hz } = this.band.fit(hops, ago);
    return { ...marks, hz, ...removeTone(this.audio(end - hops * HOP, end), hz) };
  }

  /** Gives whether the line still counts as quiet. On waking, it goes back over the hops that it skipped. */
  private dozeOn(samples: Int16Array, end: number): boolean {
    if (--this.dozing > 0) return true;
    if (this.band.isQuietAt(samples, end, this.leastAmplitude)) {
      this.dozing = DOZE;
      return true;
    }
    for (let ago = DOZE - 1; ago > 0; ago--) this.band.add(samples, end - ago * HOP);
    return false;
  }

  private audio(from: number, to: number): Float64Array {
    return bandOf(this.history.view(from - BAND_MARGIN, to + BAND_MARGIN));
  }

  private search(now: number): Marks | undefined {
    for (let index = 0; index < TRIALS.length; index++) {
      if (now < this.nextTries[index]) continue;
      const trial = TRIALS[index];
      const line = this.band.fit(trial.hops);
      if (!(line.share > HOPELESS_SHARE)) return undefined;
      if (line.share < trial.share || line.evenness < LEAST_EVENNESS) continue;
      if (line.hz < LOWEST_HZ || line.hz > HIGHEST_HZ) return undefined;
      const end = now - HOP;
      const start = end - trial.hops * HOP;
      this.nextTries[index] = now + trial.pause * HOP;
      if (tiltedPower(this.history.view(start, end), line.hz) > trial.total * (line.re ** 2 + line.im ** 2)) continue;
      const rest = this.audio(start + HOP, end);
      const tone = removeTone(rest, line.hz);
      const spurious = tone.noise / (tone.amplitude ** 2 / 2);
      if (tone.amplitude < this.leastAmplitude || spurious > this.mostSpurious) continue;
      if (spurious < trial.clutter || (trial.allowsHiss && periodicity(rest) < MOST_HISS_PERIODICITY)) {
        return this.lock(line, { ...tone, hz: line.hz, start, end });
      }
    }
    return undefined;
  }

  private lock(line: Sine, marks: Marks): Marks {
    this.expectedRe = line.re;
    this.expectedIm = line.im;
    this.turnCos = Math.cos(line.turn);
    this.turnSin = Math.sin(line.turn);
    this.error = 0;
    this.nextTries.fill(0);
    this.current = marks;
    return marks;
  }

  private follow(marks: Marks, now: number): Marks | undefined {
    const re = this.expectedRe * this.turnCos - this.expectedIm * this.turnSin;
    const im = this.expectedIm * this.turnCos + this.expectedRe * this.turnSin;
    const missRe = this.band.latestRe - re;
    const missIm = this.band.latestIm - im;
    const error = (missRe * missRe + missIm * missIm) / (re * re + im * im);
    const following = error < WORST_ERROR ? FOLLOWING : 0;
    this.expectedRe = re + following * missRe;
    this.expectedIm = im + following * missIm;
    this.error = Math.max(0, this.error + Math.min(error, WORST_ERROR) - TOLERATED_ERROR);
    if (this.error === 0) marks.end = now - HOP;
    // A tone that has faded by 12 dB is no longer the one that was found.
    const hasFaded = 16 * (re * re + im * im) < marks.amplitude ** 2;
    if (this.error < ERROR_TO_END && !hasFaded) return undefined;
    this.current = undefined;
    return marks;
  }
}
