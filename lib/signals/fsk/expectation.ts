import { toSamples } from '../../dsp/rate';
import type { SampleHistory } from '../../dsp/sample-history';
import { fitSine } from '../../dsp/sine-fit';
import { meanSquare } from '../../dsp/statistics';
import type { Failure, Finding } from '../detector';
import { toLevel, toTenths } from '../levels';
import { inBand } from './clean';
import { MARK_TESTS, type Marks, marksIn } from './marks';
import { modulationOf } from './tones';

/** The data finder knows this soon that data has begun. */
const FINDER_DELAY = toSamples(60);
/** Marks have ended when they have been missing for longer than a few lost packets. */
const LONGEST_HOLE = toSamples(100);
/** Of the power in the band: the marks are there if they have this share, however far they have faded. */
const LEAST_SHARE = 0.3;
/** Data may have taken their place if there is this share of their power, or more evidence than noise often gives. */
const LEAST_POWER = 0.1;
const SOME_EVIDENCE = 0.2;

const NO_DATA: Failure = { code: 'CARRIER_LOST', message: 'The carrier ended before any data came.' };

/** A frame that must begin within some bits of the sample `from`. */
export class Expectation {
  readonly deadline: number;
  /** The marks that were sounding at `from`; null until that has come. */
  private marks: Marks | undefined | null = null;
  private heardAt: number;
  private early: Finding | undefined;

  constructor(
    private readonly history: SampleHistory,
    readonly from: number,
    private readonly bits: number,
    period: number,
  ) {
    this.deadline = Math.ceil(from + bits * period) + FINDER_DELAY;
    this.heardAt = from;
  }

  /** Whether this is the failure of an earlier burst, which may be given up only once the expected one has begun. */
  isStale({ error, end }: Finding): boolean {
    return error !== undefined && end < this.from - LONGEST_HOLE;
  }

  /** A short frame with no marks can end before the carrier detector reports it. Keeps such a one until `from`. */
  keeps(finding: Finding): boolean {
    const isJustBefore = finding.position < this.from && finding.end > this.from - LONGEST_HOLE;
    if (isJustBefore) this.early = finding;
    return isJustBefore;
  }

  /** Called at each window while no burst is being read. Gives the outcome once there is one. */
  check(now: number, evidence: number): Finding | undefined {
    const { history, from } = this;
    if (now < from) return undefined;
    if (this.early) return { ...this.early, position: now };
    if (this.marks === null) {
      const isKept = from - MARK_TESTS[MARK_TESTS.length - 1].length >= history.origin;
      this.marks = MARK_TESTS.map((test) =>
        isKept ? marksIn(history.view(from - test.length, from), test) : undefined,
      ).find(Boolean);
    }
    if (!this.marks || evidence > SOME_EVIDENCE || this.isSounding(this.marks, now)) this.heardAt = now;
    if (now - this.heardAt > (now < this.deadline ? LONGEST_HOLE : 0)) return this.failure(now, NO_DATA);
    if (now < this.deadline) return undefined;
    return this.failure(now, { code: 'TIMEOUT', message: `No data began within ${this.bits} bits.` });
  }

  private isSounding({ hertz, amplitude, noise }: Marks, now: number): boolean {
    const band = inBand(this.history.view(now - MARK_TESTS[0].length, now));
    const power = meanSquare(band);
    const hasMarks = fitSine(band, hertz).amplitude ** 2 / 2 > LEAST_SHARE * power;
    return hasMarks || power > 2 * noise + (LEAST_POWER * amplitude ** 2) / 2;
  }

  /** The failure spans only the marks before `from`, so that it never overlaps a later burst. */
  private failure(position: number, error: Failure): Finding {
    const { marks, from } = this;
    const heard = marks && {
      level: toTenths(toLevel(marks.amplitude)),
      modulation: modulationOf({ mark: marks.hertz }),
    };
    return { ...heard, error, start: marks ? Math.max(0, from - MARK_TESTS[0].length) : from, end: from, position };
  }
}
