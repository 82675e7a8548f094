import { radiansPerSample } from './rate';

export interface Complex {
  re: Float64Array;
  im: Float64Array;
}

/**
 * Moves a frequency to 0 Hz, with its phase counted from the first sample. A sine there gives half its amplitude.
 * Each output is the sum of `block` inputs, and zeros pad them to `length`.
 */
export function downConvert(
  samples: Float64Array,
  hertz: number,
  block = 1,
  length = Math.ceil(samples.length / block),
): Complex {
  const re = new Float64Array(length);
  const im = new Float64Array(length);
  const turnCos = Math.cos(radiansPerSample(hertz));
  const turnSin = Math.sin(radiansPerSample(hertz));
  for (let n = 0, at = 0, cos = 1, sin = 0; n < samples.length; n++) {
    if (n === (at + 1) * block) at++;
    re[at] += samples[n] * cos;
    im[at] -= samples[n] * sin;
    const next = cos * turnCos - sin * turnSin;
    sin = sin * turnCos + cos * turnSin;
    cos = next;
  }
  return { re, im };
}
