/** Splits a stretch of audio into one sine and the rest. */
import { radiansPerSample } from '../../dsp/rate';

export interface ToneFit {
  amplitude: number;
  /** The mean square of all that is not the tone. */
  noise: number;
}

/** Samples. Fitting 20 ms at a time keeps a slow drift of the tone from counting as noise. */
const PIECE = 160;

/** Subtracts the least-squares sine, and gives its amplitude. */
function subtractSine(samples: Float64Array, from: number, to: number, step: number): number {
  const turnCos = Math.cos(step);
  const turnSin = Math.sin(step);
  // With the phase counted from the middle, the sine and the cosine are exactly orthogonal.
  const length = to - from;
  const phase = (-step * (length - 1)) / 2;
  const imbalance = Math.sin(step * length) / turnSin;
  let inPhase = 0;
  let quadrature = 0;
  for (let n = from, cos = Math.cos(phase), sin = Math.sin(phase); n < to; n++) {
    inPhase += samples[n] * cos;
    quadrature += samples[n] * sin;
    const next = cos * turnCos - sin * turnSin;
    sin = sin * turnCos + cos * turnSin;
    cos = next;
  }
  inPhase *= 2 / (length + imbalance);
  quadrature *= 2 / (length - imbalance);
  for (let n = from, cos = Math.cos(phase), sin = Math.sin(phase); n < to; n++) {
    samples[n] -= inPhase * cos + quadrature * sin;
    const next = cos * turnCos - sin * turnSin;
    sin = sin * turnCos + cos * turnSin;
    cos = next;
  }
  return Math.hypot(inPhase, quadrature);
}

function autocorrelation(samples: Float64Array, lag: number): number {
  let sum = 0;
  for (let n = lag; n < samples.length; n++) sum += samples[n] * samples[n - lag];
  return sum / samples.length;
}

/** Measures the tone, and leaves the rest in `samples`. Its second harmonic, strong in cheap senders, is not noise. */
export function removeTone(samples: Float64Array, hz: number): ToneFit {
  const pieces = Math.ceil(samples.length / PIECE);
  const edge = (index: number): number => Math.round((index * samples.length) / pieces);
  let total = 0;
  for (let i = 0; i < pieces; i++) {
    total += subtractSine(samples, edge(i), edge(i + 1), radiansPerSample(hz));
    subtractSine(samples, edge(i), edge(i + 1), radiansPerSample(2 * hz));
  }
  return { amplitude: total / pieces, noise: autocorrelation(samples, 0) };
}

/** Near 0 for hiss, near 1 for tones and vowels. The lags are beyond those at which the band filter shapes hiss. */
export function periodicity(samples: Float64Array): number {
  let most = 0;
  for (let lag = 5; lag <= 12; lag++) most = Math.max(most, Math.abs(autocorrelation(samples, lag)));
  return most / autocorrelation(samples, 0);
}

/** The power of everything, weighted by frequency squared, as the squared amplitude of a sine at `hz`. */
export function tiltedPower(samples: Int16Array, hz: number): number {
  let squares = 0;
  for (let n = 1; n < samples.length; n++) {
    const slope = samples[n] - samples[n - 1];
    squares += slope * slope;
  }
  return squares / (samples.length * (1 - Math.cos(radiansPerSample(hz))));
}
