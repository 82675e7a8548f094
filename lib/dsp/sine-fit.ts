import { goertzel } from './goertzel';
import { radiansPerSample, SAMPLE_RATE } from './rate';

/** `amplitude * cos(phase + ...)`, with the phase at the middle of the samples that it was fitted to. */
export interface Sine {
  hertz: number;
  amplitude: number;
  phase: number;
}

/** The least-squares sine of a known frequency. */
export function fitSine(samples: ArrayLike<number>, hertz: number): Sine {
  const { length } = samples;
  const step = radiansPerSample(hertz);
  const { re, im } = goertzel(samples, hertz);
  // About the middle the cosine and the sine are exactly orthogonal, but their energies differ by this.
  const imbalance = Math.sin(step * length) / Math.sin(step);
  const cosine = (2 * re) / (length + imbalance);
  const sine = (2 * im) / (length - imbalance);
  return { hertz, amplitude: Math.sqrt(cosine * cosine + sine * sine), phase: Math.atan2(sine, cosine) };
}

/** Where a parabola through three evenly spaced values peaks, in steps from the middle one. */
export const peakOffset = (below: number, middle: number, above: number): number =>
  (above - below) / (2 * Math.max(2 * middle - below - above, 1e-12));

/** The strongest sine between two frequencies. */
export function findSine(samples: ArrayLike<number>, lowest: number, highest: number): Sine {
  const amplitudeAt = (hertz: number): number => fitSine(samples, hertz).amplitude;
  // Half the distance to the first null of a line, so that no peak falls between two tries.
  const step = SAMPLE_RATE / samples.length / 2;
  const tries = Math.ceil((highest - lowest) / step);
  let [hertz, most] = [lowest, -1];
  for (let i = 0; i <= tries; i++) {
    const tried = lowest + ((highest - lowest) * i) / Math.max(1, tries);
    const amplitude = amplitudeAt(tried);
    if (amplitude > most) [hertz, most] = [tried, amplitude];
  }
  for (const span of [step / 2, step / 8]) {
    const offset = peakOffset(amplitudeAt(hertz - span), amplitudeAt(hertz), amplitudeAt(hertz + span));
    hertz += span * Math.max(-1, Math.min(1, offset));
  }
  return fitSine(samples, hertz);
}

export function subtractSine(samples: Float64Array, { hertz, amplitude, phase }: Sine): void {
  const step = radiansPerSample(hertz);
  const feedback = 2 * Math.cos(step);
  const first = phase - (step * (samples.length - 1)) / 2;
  let before = amplitude * Math.cos(first - step);
  let value = amplitude * Math.cos(first);
  for (let n = 0; n < samples.length; n++) {
    samples[n] -= value;
    const next = feedback * value - before;
    before = value;
    value = next;
  }
}

export function meanSquare(samples: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < samples.length; n++) sum += samples[n] * samples[n];
  return sum / samples.length;
}
