/** How badly each tone fits one bit's worth of samples, at any level and phase. It needs no steady sender. */
import { radiansPerSample } from '../../dsp/rate';
import { localPower } from './clean';
import type { Tones } from './tones';

/** For the bit centred on each sample: what the least-squares sine leaves over, against the power around it. */
export interface Residuals {
  mark: Float64Array;
  space: Float64Array;
}

/** A bit reaches this many samples to each side of its centre, the outermost of them in part. */
const REACH = 3;
/** A fit this narrow stays within the bit, wherever its edges fall between the samples. */
export const NARROWEST = 2 * REACH - 1;

function residualOf(band: Float64Array, power: Float64Array, hertz: number, width: number): Float64Array {
  const edge = Math.min(1, (width - NARROWEST) / 2);
  const [cos1, cos2, cos3] = [1, 2, 3].map((k) => Math.cos(radiansPerSample(hertz) * k));
  const [sin1, sin2, sin3] = [1, 2, 3].map((k) => Math.sin(radiansPerSample(hertz) * k));
  const perCosine = 1 / (1 + 2 * (cos1 * cos1 + cos2 * cos2 + edge * cos3 * cos3));
  const perSine = 1 / (2 * (sin1 * sin1 + sin2 * sin2 + edge * sin3 * sin3));
  const residuals = new Float64Array(band.length);
  for (let n = REACH; n < band.length - REACH; n++) {
    const x = band[n];
    const a = band[n + 1];
    const b = band[n + 2];
    const c = band[n + 3];
    const p = band[n - 1];
    const q = band[n - 2];
    const r = band[n - 3];
    const cosine = x + cos1 * (a + p) + cos2 * (b + q) + edge * cos3 * (c + r);
    const sine = sin1 * (a - p) + sin2 * (b - q) + edge * sin3 * (c - r);
    const energy = x * x + a * a + p * p + b * b + q * q + edge * (c * c + r * r);
    residuals[n] = (energy - cosine * cosine * perCosine - sine * sine * perSine) / (width * power[n]);
  }
  return residuals;
}

/** `width` is how many samples are fitted, from 5 to 7. */
export function residualsOf(band: Float64Array, { mark, space }: Tones, width: number): Residuals {
  const power = localPower(band);
  return { mark: residualOf(band, power, mark, width), space: residualOf(band, power, space, width) };
}
