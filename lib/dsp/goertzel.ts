import { radiansPerSample } from './rate';

interface Phasor {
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

/** Measures the power at fixed frequencies. It runs four Goertzel filters at once, nearly as fast as one. */
export class ToneBank {
  private readonly feedback: Float64Array;

  constructor(hertz: readonly number[]) {
    if (hertz.length % 4) throw new RangeError(`a tone bank needs a multiple of 4 tones, not ${hertz.length}`);
    this.feedback = new Float64Array(hertz.map((tone) => 2 * Math.cos(radiansPerSample(tone))));
  }

  /** Writes the mean square of each tone in `length` samples to `powers`, from index `at` on. */
  measure(samples: Float64Array, from: number, length: number, powers: Float64Array, at = 0): void {
    const { feedback } = this;
    const scale = 2 / (length * length);
    for (let k = 0; k < feedback.length; k += 4) {
      const ka = feedback[k];
      const kb = feedback[k + 1];
      const kc = feedback[k + 2];
      const kd = feedback[k + 3];
      let a1 = 0;
      let a2 = 0;
      let b1 = 0;
      let b2 = 0;
      let c1 = 0;
      let c2 = 0;
      let d1 = 0;
      let d2 = 0;
      for (let n = from; n < from + length; n++) {
        const x = samples[n];
        const a = x - a2 + ka * a1;
        const b = x - b2 + kb * b1;
        const c = x - c2 + kc * c1;
        const d = x - d2 + kd * d1;
        a2 = a1;
        a1 = a;
        b2 = b1;
        b1 = b;
        c2 = c1;
        c1 = c;
        d2 = d1;
        d1 = d;
      }
      powers[at + k] = scale * (a1 * a1 + a2 * a2 - ka * a1 * a2);
      powers[at + k + 1] = scale * (b1 * b1 + b2 * b2 - kb * b1 * b2);
      powers[at + k + 2] = scale * (c1 * c1 + c2 * c2 - kc * c1 * c2);
      powers[at + k + 3] = scale * (d1 * d1 + d2 * d2 - kd * d1 * d2);
    }
  }
}
