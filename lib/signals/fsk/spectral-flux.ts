/** The spectra of the last two windows at a line, and how they differ in and around the FSK band. */
import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import type { SampleHistory } from '../../dsp/sample-history';
import { Spectrum } from '../../dsp/spectrum';

export const WINDOW = toSamples(16);

interface Bins {
  from: number;
  to: number;
}
const binOf = (hertz: number): number => Math.round((hertz * WINDOW) / SAMPLE_RATE);
const binsOf = (lowest: number, highest: number): Bins => ({ from: binOf(lowest), to: binOf(highest) });
const widthOf = ({ from, to }: Bins): number => to - from;

export const IN_BAND = binsOf(1125, 2375);
export const MARKS = binsOf(1125, 1440);
export const SPACES = binsOf(1690, 2375);
/** Above dial tone, whose two tones beat. */
export const BELOW = binsOf(500, 810);
/** Below where a telephone channel ends. */
export const ABOVE = binsOf(2690, 3440);

/**
 * Against the mean power of a bin, white noise changes by 0.43 and has a loudness of 43. Each limit allows a factor of
 * 2.
 */
const NOISE = { leastChange: 0.2, mostLoudness: 90 };

export class SpectralFlux {
  private readonly spectrum = new Spectrum(WINDOW);
  private latest: Float64Array = new Float64Array(ABOVE.to);
  private earlier: Float64Array = new Float64Array(ABOVE.to);

  constructor(private readonly history: SampleHistory) {}

  /** A rough power of the band, at a tenth of the cost of a spectrum: that of the difference over two samples. */
  loudnessAt(now: number): number {
    const { samples, origin } = this.history;
    const end = (now - origin) | 0;
    let sum = WINDOW;
    for (let n = end - WINDOW + 2; n < end; n++) sum += (samples[n] - samples[n - 2]) * (samples[n] - samples[n - 2]);
    return sum / WINDOW;
  }

  take(now: number): void {
    const { history, latest } = this;
    this.latest = this.spectrum.measure(history.samples, (now - WINDOW - history.origin) | 0, this.earlier);
    this.earlier = latest;
  }

  /** The mean power of some bins. */
  power({ from, to }: Bins): number {
    const { latest } = this;
    let sum = 0;
    for (let bin = from; bin < to; bin++) sum += latest[bin] * latest[bin];
    return sum / (to - from);
  }

  /** The share of the band's power that lies in some bins. `power` is the band's mean. */
  share(bins: Bins, power: number): number {
    return (this.power(bins) * widthOf(bins)) / (power * widthOf(IN_BAND));
  }

  /** The mean square of the change in the bins' amplitudes. */
  change({ from, to }: Bins): number {
    const { latest, earlier } = this;
    let sum = 0;
    for (let bin = from; bin < to; bin++) sum += (latest[bin] - earlier[bin]) * (latest[bin] - earlier[bin]);
    return sum / (to - from);
  }

  /** From 0 to 1: the share of the band that has changed by more than `least`. */
  changedBy(least: number): number {
    const { latest, earlier } = this;
    let share = 0;
    for (let bin = IN_BAND.from; bin < IN_BAND.to; bin++) {
      const change = latest[bin] - earlier[bin];
      share += (change * change) / (change * change + least);
    }
    return share / widthOf(IN_BAND);
  }

  /** Whether the window is noise or silence. Under a loud tone, data would hardly change the loudness. */
  isNoise(loudness: number, power: number): boolean {
    return loudness <= 1 + NOISE.mostLoudness * power && this.change(IN_BAND) >= NOISE.leastChange * power;
  }
}
