import { radiansPerSample } from './rate';

export interface Phasor {
  re: number;
  im: number;
}

/** The Fourier sum of the samples at one frequency, with its phase counted from their middle. */
export function goertzel(samples: ArrayLike<number>, hertz: number): Phasor {
  const step = radiansPerSample(hertz);
  const feedback = 2 * Math.cos(step);
  let last = 0;
  let before = 0;
  for (let n = 0; n < samples.length; n++) {
    const next = samples[n] - before + feedback * last;
    before = last;
    last = next;
  }
  const toMiddle = (step * (samples.length - 1)) / 2;
  return {
    re: last * Math.cos(toMiddle) - before * Math.cos(toMiddle + step),
    im: before * Math.sin(toMiddle + step) - last * Math.sin(toMiddle),
  };
}
