// Fits a sound's sines to a stretch, which tells it from its neighbours in frequency, and from speech and music.
import { SAMPLE_RATE } from '../../dsp/rate';
import { addSine, findSine, fitSine, type Sine, subtractSine } from '../../dsp/sine-fit';
import { mean, meanSquare } from '../../dsp/statistics';
import { toLevel } from '../levels';
import type { Sound } from './pattern';

/** Of the tones' power: all else may have this much, which lets in noise 6 dB down. */
const MOST_REST = 0.25;
/** In amplitude: of a pair's weaker tone, which allows 10 dB of twist, and of a modulated tone's sidebands. */
const LEAST_WEAKER_TONE = 0.3;
const LEAST_SIDEBAND = 0.06;
/** In bins of the stretch: the error of a frequency at 10 dB SNR is well under this. */
const ERROR = 0.1;

export interface Measured {
  /** dB: the mean of the tones. */
  level: number;
  hertz: number[];
}

/** Undefined unless the stretch is this sound, to within `tolerance`, a share of each frequency. */
export function measure(stretch: Int16Array, { hertz, modulation }: Sound, tolerance: number): Measured | undefined {
  const bin = SAMPLE_RATE / stretch.length;
  const rest = Float64Array.from(stretch);
  const spacing = modulation ?? (hertz.length > 1 ? hertz[1] - hertz[0] : Infinity);
  const sines: Sine[] = [];
  // Each of two close tones pulls the other's fit, so each is fitted again without the other.
  for (let pass = 0; pass < 2 * hertz.length - 1; pass++) {
    for (const [index, tone] of hertz.entries()) {
      const reach = Math.min(tolerance * tone + bin, spacing / 2);
      if (pass > 0) addSine(rest, sines[index]);
      sines[index] = findSine(rest, tone - reach, tone + reach);
      subtractSine(rest, sines[index]);
    }
  }
  const sidebands = modulation ? [-modulation, modulation].map((offset) => fitSine(rest, sines[0].hertz + offset)) : [];
  for (const sideband of sidebands) subtractSine(rest, sideband);
  const amplitudes = sines.map(({ amplitude }) => amplitude);
  const strongest = Math.max(...amplitudes);
  const isSound =
    sines.every((sine, index) => Math.abs(sine.hertz - hertz[index]) <= tolerance * hertz[index] + ERROR * bin) &&
    Math.min(...amplitudes) >= LEAST_WEAKER_TONE * strongest &&
    sidebands.every(({ amplitude }) => amplitude >= LEAST_SIDEBAND * strongest) &&
    meanSquare(rest) <= (MOST_REST * Math.hypot(...amplitudes) ** 2) / 2;
  if (!isSound) return undefined;
  return { level: mean(amplitudes.map(toLevel)), hertz: sines.map((sine) => sine.hertz) };
}
