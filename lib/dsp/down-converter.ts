import { radiansPerSample } from './rate';

export interface Complex {
  re: Float64Array;
  im: Float64Array;
}

/** Moves a frequency to 0 Hz, with its phase counted from the first sample. A sine there gives half its amplitude. */
export function downConvert(samples: ArrayLike<number>, hertz: number): Complex {
  const re = new Float64Array(samples.length);
  const im = new Float64Array(samples.length);
  const turnCos = Math.cos(radiansPerSample(hertz));
  const turnSin = Math.sin(radiansPerSample(hertz));
  for (let n = 0, cos = 1, sin = 0; n < samples.length; n++) {
    re[n] = samples[n] * cos;
    im[n] = -samples[n] * sin;
    const next = cos * turnCos - sin * turnSin;
    sin = sin * turnCos + cos * turnSin;
    cos = next;
  }
  return { re, im };
}
