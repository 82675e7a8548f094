import { toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import type { Detector, Report } from '../detector';
import { toLevel, toTenths } from '../levels';
import { BAND_MARGIN, bandOf } from './band';
import { isSameSender, MarkFinder, type MarkLimits, type Marks } from './mark-finder';
import { modulationOf } from './tones';

/** Low enough for a sound card with little gain, and for noise stronger than the signal. */
export const CARRIER_DEFAULTS: MarkLimits = { level: -60, spurious: 3 };

/** Samples: enough for the mark finder's longest trial. */
const HISTORY = 2048;

/** The burst is checked for its end this often. */
const CHECK_EVERY = toSamples(20);
/** Against the marks: below even a run of spaces with 12 dB of twist. */
const QUIET_POWER = 0.05;
/** Allows for the error in the measured noise. */
const NOISE_MARGIN = 1.15;

/** The longest frame, with ten marks after each byte. */
const LONGEST_BURST = toSamples(4500);

/** Reports the marks that lead an FSK frame, once for each burst. */
export class CarrierDetector implements Detector {
  private readonly history = new SampleHistory(HISTORY);
  private readonly finder: MarkFinder;
  /** The marks of the burst that has been reported and is still sounding. */
  private burst: Marks | undefined;
  private nextCheck = Number.POSITIVE_INFINITY;

  constructor(
    private readonly report: Report,
    { level = CARRIER_DEFAULTS.level, spurious = CARRIER_DEFAULTS.spurious }: Partial<MarkLimits> = {},
  ) {
    this.finder = new MarkFinder(this.history, { level, spurious });
  }

  push(samples: Int16Array): void {
    const { finder, history } = this;
    for (let at = 0; at < samples.length; at += HISTORY / 2) {
      history.append(samples.subarray(at, at + HISTORY / 2));
      while (finder.position < history.end) {
        const marks = finder.scan(Math.min(history.end, this.nextCheck));
        if (marks && finder.current) this.found(marks);
        if (this.burst && finder.position === this.nextCheck) this.check(this.burst);
      }
    }
  }

  flush(): void {
    // Marks are reported as soon as they are known, so nothing is ever half heard.
  }

  private found(marks: Marks): void {
    if (this.burst && isSameSender(marks, this.burst)) return;
    const { position } = this.finder;
    this.burst = marks;
    this.nextCheck = position + CHECK_EVERY;
    const start = Math.max(0, marks.start);
    this.report({
      start,
      end: position,
      position,
      level: toTenths(toLevel(marks.amplitude)),
      modulation: modulationOf(marks.hz),
    });
  }

  private check(burst: Marks): void {
    const now = this.finder.position;
    const band = bandOf(this.history.view(now - CHECK_EVERY - 2 * BAND_MARGIN, now));
    let energy = 0;
    for (let n = 0; n < band.length; n++) energy += band[n] * band[n];
    const isQuiet = energy / band.length < NOISE_MARGIN * burst.noise + (QUIET_POWER * burst.amplitude ** 2) / 2;
    if (isQuiet || now - burst.end > LONGEST_BURST) this.burst = undefined;
    this.nextCheck = this.burst ? now + CHECK_EVERY : Number.POSITIVE_INFINITY;
  }
}
