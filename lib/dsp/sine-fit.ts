import { goertzel, ToneBank } from './goertzel';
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

/** Half the distance from a spectral peak to its first null, so that no peak falls between two tries. */
const searchStep = (length: number): number => SAMPLE_RATE / length / 2;

/** The frequencies at which to try for a sine in `length` samples. */
function gridOf(length: number, lowest: number, highest: number): number[] {
  const steps = Math.ceil((highest - lowest) / searchStep(length));
  const grid: number[] = [];
  for (let i = 0; i <= steps; i++) grid.push(lowest + ((highest - lowest) * i) / Math.max(1, steps));
  return grid;
}

/** Climbs from the best frequency of a grid to the strongest of the sines that `sineAt` gives. */
function refined(sineAt: (hertz: number) => Sine, length: number, rough: number): Sine {
  const amplitudeAt = (hertz: number): number => sineAt(hertz).amplitude;
  let hertz = rough;
  for (const span of [searchStep(length) / 2, searchStep(length) / 8]) {
    const offset = peakOffset(amplitudeAt(hertz - span), amplitudeAt(hertz), amplitudeAt(hertz + span));
    hertz += span * clamp(offset, -1, 1);
  }
  return sineAt(hertz);
}

/** The strongest sine between two frequencies. */
export function findSine(samples: Float64Array, lowest: number, highest: number): Sine {
  const grid = gridOf(samples.length, lowest, highest);
  while (grid.length % 4) grid.push(highest);
  const powers = new Float64Array(grid.length);
  new ToneBank(grid).measure(samples, 0, samples.length, powers);
  return refined((hertz) => fitSine(samples, hertz), samples.length, grid[powers.indexOf(Math.max(...powers))]);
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
    const sineAt = (hertz: number): Sine => this.sineAt(from, to, hertz);
    const length = (to - from) * hop;
    const tried = gridOf(length, lowest, highest).map(sineAt);
    const sine = refined(
      sineAt,
      length,
      tried.reduce((best, one) => (one.amplitude > best.amplitude ? one : best)).hertz,
    );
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
