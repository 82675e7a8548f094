import { goertzel } from './goertzel';
import { radiansPerSample, SAMPLE_RATE } from './rate';
import { clamp } from './statistics';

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

/** The strongest of the sines that `sineAt` gives between two frequencies, over `length` samples. */
function strongest(sineAt: (hertz: number) => Sine, length: number, lowest: number, highest: number): Sine {
  const amplitudeAt = (hertz: number): number => sineAt(hertz).amplitude;
  // Half the distance from a spectral peak to its first null, so that no peak falls between two tries.
  const step = SAMPLE_RATE / length / 2;
  const tries = Math.ceil((highest - lowest) / step);
  let [hertz, most] = [lowest, -1];
  for (let i = 0; i <= tries; i++) {
    const tried = lowest + ((highest - lowest) * i) / Math.max(1, tries);
    const amplitude = amplitudeAt(tried);
    if (amplitude > most) [hertz, most] = [tried, amplitude];
  }
  for (const span of [step / 2, step / 8]) {
    const offset = peakOffset(amplitudeAt(hertz - span), amplitudeAt(hertz), amplitudeAt(hertz + span));
    hertz += span * clamp(offset, -1, 1);
  }
  return sineAt(hertz);
}

/** The strongest sine between two frequencies. */
export const findSine = (samples: ArrayLike<number>, lowest: number, highest: number): Sine =>
  strongest((hertz) => fitSine(samples, hertz), samples.length, lowest, highest);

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

export const addSine = (samples: Float64Array, sine: Sine): void =>
  subtractSine(samples, { ...sine, amplitude: -sine.amplitude });

/** Fits a sine to the phasors of a `ToneFilter`, which are `hop` samples apart, by weighted least squares. */
export class PhasorFit {
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly weights: Float64Array;
  /** The power left in each phasor once the sine that was last found is subtracted. */
  readonly left: Float64Array;

  constructor(
    length: number,
    private readonly hop: number,
  ) {
    this.re = new Float64Array(length);
    this.im = new Float64Array(length);
    this.weights = new Float64Array(length);
    this.left = new Float64Array(length);
  }

  /** The strongest sine between two frequencies in phasors `from` to `to - 1`. */
  find(from: number, to: number, lowest: number, highest: number): Sine {
    const { re, im, left, hop } = this;
    const sine = strongest((hertz) => this.sineAt(from, to, hertz), (to - from) * hop, lowest, highest);
    const turn = hop * radiansPerSample(sine.hertz);
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
    const first = sine.phase - (turn * (from + to - 1)) / 2;
    for (let n = 0, x = sine.amplitude * Math.cos(first), y = sine.amplitude * Math.sin(first); n < left.length; n++) {
      left[n] = (re[n] - x) * (re[n] - x) + (im[n] - y) * (im[n] - y);
      const turned = x * cos - y * sin;
      y = x * sin + y * cos;
      x = turned;
    }
    return sine;
  }

  private sineAt(from: number, to: number, hertz: number): Sine {
    const { re, im, weights } = this;
    const turn = this.hop * radiansPerSample(hertz);
    const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
    let [x, y, total] = [0, 0, 0];
    for (let n = from; n < to; n++) {
      const turned = x * cos - y * sin;
      y = x * sin + y * cos + weights[n] * im[n];
      x = turned + weights[n] * re[n];
      total += weights[n];
    }
    return {
      hertz,
      amplitude: Math.sqrt(x * x + y * y) / total,
      phase: Math.atan2(y, x) - (turn * (to - from - 1)) / 2,
    };
  }
}
