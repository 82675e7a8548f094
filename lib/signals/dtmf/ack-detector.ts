import { bandPass, filter } from '../../dsp/fir';
import { toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import { sumOf } from '../../dsp/statistics';
import { type Detector, type Report, withDefaults } from '../detector';
import { toTenths } from '../levels';
import { HIGH_PASS, REACH } from './background';
import { Chart } from './chart';
import { KeySpotter, SPOTTER_SAMPLES } from './key-spotter';
import { type Burst, lengthOf, MOST_DETUNING, MOST_RELATIVE_PEAK, measure, SLACK_DB, SLACK_SAMPLES } from './meter';

interface AckSettings {
  symbol: 'A' | 'B' | 'C' | 'D' | 'any';
  /** The least length, in ms. */
  duration: number;
  /** The most dB between the two tones, either way. */
  twist: number;
  /** The least dB of each tone. */
  level: number;
  /** The most dB of everything else, against both tones together. */
  spurious: number;
  /** Our own DT-AS is on the line, and is not to count as spurious. */
  throughDtas: boolean;
}

export const ACK_DEFAULTS = { duration: 40, twist: 10, level: -45, spurious: -6 } as const;

/** The exchange waits for the answer, so the windows are only 6 ms apart. */
const STRIDE = 48;
/** A lost 20 ms packet is bridged, and a 40 ms pause is not, even when an echo shortens it. */
const LONGEST_BREAK = toSamples(25);
/** For this long after a tone, anything 9 dB weaker is its echo. */
const ECHO_TIME = toSamples(100);
const ECHO_LOSS = 9;
/** The high-pass filter, with a stop band over the 2130 and 2750 Hz of DT-AS. */
const WITHOUT_DTAS = bandPass(1900, 3000, REACH).map((tap, k) => HIGH_PASS[k] - tap);

/** Reports TE-ACK once for each tone, as soon as it has lasted `duration`. `end` is how far it had got by then. */
export class AckDetector implements Detector {
  private readonly limits: AckSettings;
  private readonly depth: number;
  private readonly history: SampleHistory;
  private readonly spotter: KeySpotter;
  /** Where the next window ends. */
  private cursor = STRIDE;
  /** The last tone reported, and when it was last seen to go on. */
  private reported = { key: '', level: 0, until: Number.NEGATIVE_INFINITY };

  constructor(
    private readonly report: Report,
    options?: Partial<AckSettings>,
  ) {
    this.limits = withDefaults<AckSettings>({ ...ACK_DEFAULTS, symbol: 'D', throughDtas: false }, options);
    this.depth = toSamples(this.limits.duration) + 2 * LONGEST_BREAK;
    this.history = new SampleHistory(this.depth + STRIDE);
    this.spotter = new KeySpotter(this.limits.level);
  }

  push(samples: Int16Array): void {
    this.history.append(samples);
    for (; this.cursor <= this.history.end; this.cursor += STRIDE) this.scan(this.cursor);
  }

  flush(): void {
    this.scan(this.history.end, 0);
  }

  /** Looks for a tone up to `now`, less the last `unsettled` samples, which the filter cannot finish yet. */
  private scan(now: number, unsettled = REACH): void {
    const { history, spotter, reported, limits } = this;
    const taps = limits.throughDtas ? WITHOUT_DTAS : HIGH_PASS;
    const filtered = (length: number): Float64Array =>
      filter(history.view(now - length, now), taps).subarray(0, length - unsettled);
    const key = limits.throughDtas
      ? spotter.spot(new Int16Array(filtered(SPOTTER_SAMPLES + 2 * REACH)), REACH)
      : spotter.spot(history.samples, now - REACH - SPOTTER_SAMPLES - history.origin);
    if (!key || !(limits.symbol === 'any' ? 'ABCD' : limits.symbol).includes(key)) return;
    if (key === reported.key && now - reported.until <= LONGEST_BREAK + STRIDE) {
      reported.until = now;
      return;
    }
    const tone = this.toneIn(filtered(this.depth), key);
    const from = now - this.depth;
    if (!tone || (from + tone.start < reported.until + ECHO_TIME && tone.level < reported.level - ECHO_LOSS)) return;
    this.reported = { key, level: tone.level, until: now };
    const [level, twist] = [tone.level, tone.twist].map(toTenths);
    const start = Math.max(0, from + tone.start);
    this.report({ digits: key, level, twist, start, end: from + tone.end, position: now });
  }

  /** The tone that `samples` end with, if it is within the limits. */
  private toneIn(samples: Float64Array, key: string): Burst | undefined {
    const all = new Chart(samples).spans().filter((span) => span.key === key);
    const afterPause = all.findLastIndex(({ start }, i) => i === 0 || start - all[i - 1].end > LONGEST_BREAK);
    const pieces = all.slice(afterPause);
    const { duration, level, twist, spurious } = this.limits;
    if (sumOf(pieces.map(lengthOf)) < toSamples(duration) - SLACK_SAMPLES) return undefined;
    const burst = measure(samples, pieces.toSorted((a, b) => lengthOf(b) - lengthOf(a))[0]);
    const passes =
      burst.level - Math.abs(burst.twist) / 2 >= level - SLACK_DB &&
      Math.abs(burst.twist) <= twist + SLACK_DB &&
      burst.spurious <= spurious + SLACK_DB &&
      burst.detuning <= MOST_DETUNING &&
      burst.relativePeak <= MOST_RELATIVE_PEAK;
    return passes ? { ...burst, start: pieces[0].start, end: pieces[pieces.length - 1].end } : undefined;
  }
}
