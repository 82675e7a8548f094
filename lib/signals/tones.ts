import { SAMPLE_RATE, TURN, toSamples } from '../dsp/rate';
import { sumOf } from '../dsp/statistics';
import { FULL_SCALE, toAmplitude, toLevel } from './levels';

interface Tone {
  hertz: number;
  /** dB against a full-scale sine. */
  level: number;
}

/** Long enough to keep the click out of the band, short enough not to shorten the tone as a detector sees it. */
const RAMP = toSamples(1.5);

/** The gain at sample `n` that ramps a sound in and out. */
export const ramp = (n: number, length: number): number =>
  Math.sin((Math.PI / 2) * Math.min(1, (Math.min(n, length - 1 - n) + 0.5) / RAMP)) ** 2;

/** Throws if these levels together would pass full scale: a clipped tone is a different signal. */
export function checkHeadroom(levels: number[]): void {
  const over = toLevel(sumOf(levels.map(toAmplitude)));
  // Two tones at -6 dB, a usual setting, are a fiftieth of a dB over, and are scaled to fit.
  if (over > 0.05) {
    throw new Error(
      `Tones at ${levels.join(' and ')} dB would clip; lower the level by ${Math.ceil(over * 10) / 10} dB`,
    );
  }
}

/** Sines sounding together, ramped at both ends. */
export function toneBurst(tones: Tone[], ms: number): Int16Array {
  checkHeadroom(tones.map((tone) => tone.level));
  const peaks = tones.map((tone) => toAmplitude(tone.level));
  const fit = Math.min(1, FULL_SCALE / sumOf(peaks));
  const samples = new Int16Array(toSamples(ms));
  for (let n = 0; n < samples.length; n++) {
    let sum = 0;
    for (let i = 0; i < tones.length; i++) sum += peaks[i] * Math.sin((TURN * tones[i].hertz * n) / SAMPLE_RATE);
    samples[n] = Math.round(fit * sum * ramp(n, samples.length));
  }
  return samples;
}

/** Two tones whose mean is `level`, with the high one `twist` dB over the low one. */
export const pairBurst = ([low, high]: readonly number[], level: number, twist: number, ms: number): Int16Array =>
  toneBurst(
    [
      { hertz: low, level: level - twist / 2 },
      { hertz: high, level: level + twist / 2 },
    ],
    ms,
  );
