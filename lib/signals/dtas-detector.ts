import { toMs } from '../dsp/rate';
import type { Detector, Report } from './detector';
import { Band, FRAME_MASK, FRAMES, HOP, SAMPLE_MASK, TAPS } from './dtas/band';
import { type DtasSettings, isDtas } from './dtas/judge';
import { measure } from './dtas/measure';
import { MOST_AFTER, PairFit } from './dtas/pair-fit';
import { toAmplitude } from './levels';

export type { DtasSettings };

export const DTAS_DEFAULTS: Readonly<DtasSettings> = { duration: 40, twist: 12, level: -52, spurious: 22 };

/** The two bands' steadiness, multiplied, that is worth a fit. Speech seldom gets there; a tone under speech does. */
const STEADY = 0.3;
/** A frame stands for the hop in the middle of its window, which ends this many samples before the window does. */
const LAG = (TAPS - HOP) / 2;

/** Hears DT-AS (CAS), 2130 and 2750 Hz together, also under speech. It answers about 17 ms after the tone. */
export class DtasDetector implements Detector {
  private readonly settings: DtasSettings;
  private readonly low: Band;
  private readonly high: Band;
  private readonly pair: PairFit;
  /** A hop with less `change` than this holds no tone of the least level, and is not filtered. */
  private readonly gate: number;
  private readonly samples = new Int16Array(SAMPLE_MASK + 1);
  private readonly steadiness = new Float64Array(FRAMES);
  private position = 0;
  /** Where the audio ended, once it has. */
  private limit = Number.POSITIVE_INFINITY;
  private head = 0;
  private slot = 0;
  /** The summed squares of this hop's sample-to-sample steps, which hum and DC hardly touch. */
  private change = 0;
  private quietHops = 0;
  private lastEnd = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly report: Report,
    settings: Partial<DtasSettings> = {},
  ) {
    this.settings = {
      duration: settings.duration ?? DTAS_DEFAULTS.duration,
      twist: settings.twist ?? DTAS_DEFAULTS.twist,
      level: settings.level ?? DTAS_DEFAULTS.level,
      spurious: settings.spurious ?? DTAS_DEFAULTS.spurious,
    };
    // Short enough for the shortest tone to fill the resonators.
    const memory = Math.min(28, 0.7 * this.settings.duration) / toMs(HOP);
    this.low = new Band(2130, memory);
    this.high = new Band(2750, memory);
    this.pair = new PairFit(this.low, this.high);
    this.gate = (HOP * toAmplitude(this.settings.level) ** 2) / 2;
  }

  push(block: Int16Array): void {
    const { samples } = this;
    for (let at = 0; at < block.length; ) {
      let { head, change } = this;
      let last = samples[(head - 1) & SAMPLE_MASK];
      const count = Math.min(block.length - at, HOP - (head % HOP));
      for (const stop = at + count; at < stop; at++) {
        const sample = block[at];
        change += (sample - last) * (sample - last);
        samples[head++] = sample;
        last = sample;
      }
      this.head = head & SAMPLE_MASK;
      this.change = change;
      this.position += count;
      if (head % HOP === 0) this.endHop();
    }
  }

  flush(): void {
    this.limit = this.position;
    this.push(new Int16Array(MOST_AFTER * HOP + TAPS));
  }

  private endHop(): void {
    const { low, high, steadiness } = this;
    const slot = (this.slot + 1) & FRAME_MASK;
    this.slot = slot;
    this.quietHops = this.change < this.gate ? Math.min(this.quietHops + 1, 2 * FRAMES) : 0;
    this.change = 0;
    // By now every slot is silent.
    if (this.quietHops === 2 * FRAMES) return;
    if (this.quietHops * HOP >= TAPS) {
      low.rest(slot);
      high.rest(slot);
    } else {
      low.hear(slot, this.samples, this.head);
      high.hear(slot, this.samples, this.head);
    }
    steadiness[slot] = low.steadiness * high.steadiness;
    // A tone has ended where steadiness was high and has since fallen. Each end is looked at twice.
    const before = steadiness[(slot - MOST_AFTER + 2) & FRAME_MASK];
    if (slot % 2 === 0 && before > STEADY && steadiness[slot] < 0.85 * before) this.examine();
  }

  private examine(): void {
    const { pair, position } = this;
    if (!pair.fit(this.slot)) return;
    const back = FRAMES * HOP + LAG;
    const start = position - back + pair.start * HOP;
    if (start < this.lastEnd) return;
    const burst = measure(pair, this.samples, this.head - back);
    if (!isDtas(burst, this.settings)) return;
    this.lastEnd = position - back + pair.end * HOP;
    this.report({
      start: Math.max(0, start),
      end: Math.min(this.lastEnd, this.limit),
      position: Math.min(position, this.limit),
      level: (burst.low.level + burst.high.level) / 2,
      twist: burst.high.level - burst.low.level,
    });
  }
}
