// The only DTMF stage that runs all the time: a cheap test of one window for something like a key.
import { toAmplitude } from '../levels';
import { COLUMN_BANK, KEYS, ROW_BANK, relativePeak, strongest, WINDOW } from './keypad';

/** Subtracting the sample three earlier lifts the keypad's tones by 3 to 6 dB and noise by 3, and cuts hum by 17. */
const LAG = 3;
/** How many samples `spot` reads. */
export const SPOTTER_SAMPLES = WINDOW + LAG;
/** Samples from the window's middle that tell an idle line: one beat of the two closest tones. */
const PEEK = 30;
/** A key whose tones are each 3 dB under the noise holds 0.6 of the power; noise alone, a tenth. */
const LEAST_SHARE = 0.35;
/** The weaker tone holds this much at 12 dB of twist and 1.5% off tune. A single whistle gives it nothing. */
const LEAST_TONE_SHARE = 0.02;
/** Speech spreads over neighbouring rows and columns, and a key does not. */
const MOST_RELATIVE_PEAK = 0.4;

export class KeySpotter {
  /** The share of the window's power that the last key seen held. */
  share = 0;
  private readonly window = new Float64Array(WINDOW);
  private readonly rows = new Float64Array(4);
  private readonly columns = new Float64Array(4);
  private readonly leastPower: number;

  constructor(level: number) {
    // A third of what a key at `level` gives, for one that is off tune or fills only part of the window.
    this.leastPower = toAmplitude(level) ** 2;
  }

  /** The key that seems to sound from `samples[from]` on, if any does. */
  spot(samples: Int16Array, from: number): string | undefined {
    const { rows, columns, window } = this;
    if (this.fill(samples, from + (WINDOW - PEEK) / 2, PEEK) < this.leastPower) return undefined;
    const whole = this.fill(samples, from, WINDOW);

    // The columns come first, because most speech has too little up there to be worth a look at the rows.
    COLUMN_BANK.measure(window, 0, WINDOW, columns);
    const column = strongest(columns);
    if (columns[column] < LEAST_TONE_SHARE * whole || relativePeak(columns, column) > MOST_RELATIVE_PEAK)
      return undefined;
    ROW_BANK.measure(window, 0, WINDOW, rows);
    const row = strongest(rows);
    if (rows[row] < LEAST_TONE_SHARE * whole || relativePeak(rows, row) > MOST_RELATIVE_PEAK) return undefined;
    this.share = (rows[row] + columns[column]) / whole;
    return this.share < LEAST_SHARE ? undefined : KEYS[4 * row + column];
  }

  /** Puts the differences in the window, and returns their mean square. */
  private fill(samples: Int16Array, from: number, length: number): number {
    const { window } = this;
    let sum = 0;
    for (let n = 0; n < length; n++) {
      const difference = samples[from + n + LAG] - samples[from + n];
      window[n] = difference;
      sum += difference * difference;
    }
    return sum / length;
  }
}
