import { DelayLine } from '../../dsp/delay-line';
import { Framer } from '../../dsp/framer';
import { toMs } from '../../dsp/rate';
import { type Detector, type Report, withDefaults } from '../detector';
import { toAmplitude } from '../levels';
import { type DtasSettings, isDtas, measure } from './judge';
import { MOST_AFTER, PairFit } from './pair-fit';
import { HIGH_HERTZ, LOW_HERTZ } from './tones';
import { FRAMES, HOP, Track, WINDOW } from './track';

export const DTAS_DEFAULTS: Readonly<DtasSettings> = { duration: 40, twist: 12, level: -52, spurious: 22 };

/** The least product of the tracks' steadiness that is worth a fit. A tone under speech has it; speech seldom. */
const STEADY = 0.3;
/** The tones have ended once steadiness falls to this share. On a quiet line it falls to a third; under speech less. */
const FALLEN = 0.85;
/** Or once their power falls to this share: one time in 100, the noise after a tone keeps to its phase. */
const FADED = 0.1;
/** The resonators' time constant is 70% of the least duration, so that such a tone fills them, and at most 28 ms. */
const memoryFor = (duration: number): number => Math.min(28, 0.7 * duration) / toMs(HOP);
/** Samples back to where the oldest frame begins. A frame stands for the hop in the middle of its window. */
const DEPTH = FRAMES * HOP + (WINDOW - HOP) / 2;

/** The summed squares of the latest hop's sample-to-sample steps, which hum and DC hardly touch. */
function change({ samples, end }: Framer): number {
  let sum = 0;
  for (let n = end - HOP, last = samples[n - 1]; n < end; n++) {
    const step = samples[n] - last;
    sum += step * step;
    last += step;
  }
  return sum;
}

/**
 * Hears DT-AS (CAS), also under speech, about 17 ms after it ends.
 * It tracks each tone, fits a pair of sines where both were steady and have stopped, measures that, and judges it.
 */
export class DtasDetector implements Detector {
  private readonly settings: DtasSettings;
  private readonly framer = new Framer(DEPTH, HOP, () => this.hop());
  private readonly low: Track;
  private readonly high: Track;
  private readonly steadiness = new DelayLine(MOST_AFTER);
  private readonly pair: PairFit;
  /** A hop with less `change` than this holds no tone of the least level, and is not filtered. */
  private readonly gate: number;
  private quietHops = 0;
  private isSkipped = false;
  private lastEnd = Number.NEGATIVE_INFINITY;
  /** Where the audio ended, once it has. */
  private limit = Number.POSITIVE_INFINITY;

  constructor(
    private readonly report: Report,
    options?: Partial<DtasSettings>,
  ) {
    this.settings = withDefaults(DTAS_DEFAULTS, options);
    const { duration, level } = this.settings;
    this.low = new Track(LOW_HERTZ, memoryFor(duration));
    this.high = new Track(HIGH_HERTZ, memoryFor(duration));
    this.pair = new PairFit(this.low, this.high);
    this.gate = (HOP * toAmplitude(level) ** 2) / 2;
  }

  push(block: Int16Array): void {
    this.framer.push(block);
  }

  flush(): void {
    this.limit = this.framer.position;
    this.push(new Int16Array(MOST_AFTER * HOP + WINDOW));
  }

  private hop(): void {
    const { framer, low, high, steadiness } = this;
    // Examining every second frame still examines the end of each tone twice.
    this.isSkipped = !this.isSkipped;
    this.quietHops = change(framer) < this.gate ? Math.min(this.quietHops + 1, 2 * FRAMES) : 0;
    // By now every frame kept is silent.
    if (this.quietHops === 2 * FRAMES) return;
    if (this.quietHops * HOP >= WINDOW) {
      low.rest();
      high.rest();
    } else {
      low.hear(framer);
      high.hear(framer);
    }
    steadiness.push(low.steadiness * high.steadiness);
    const before = steadiness.at(MOST_AFTER - 2);
    if (this.isSkipped || before <= STEADY) return;
    const hasFaded = (track: Track): boolean => track.powerAt(0) < FADED * track.powerAt(2 * MOST_AFTER);
    if (steadiness.at(0) < FALLEN * before || (hasFaded(low) && hasFaded(high))) this.examine();
  }

  private examine(): void {
    const { pair, framer } = this;
    if (!pair.fit()) return;
    const origin = framer.position - DEPTH;
    const start = origin + pair.start * HOP;
    if (start < this.lastEnd) return;
    const burst = measure(pair, framer.latest(DEPTH));
    if (!isDtas(burst, this.settings)) return;
    this.lastEnd = origin + pair.end * HOP;
    this.report({
      start: Math.max(0, start),
      end: Math.min(this.lastEnd, this.limit),
      position: Math.min(framer.position, this.limit),
      level: (burst.low.level + burst.high.level) / 2,
      twist: burst.high.level - burst.low.level,
    });
  }
}
