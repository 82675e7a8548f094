import { Fft } from '../../lib/dsp/fft';
import { hann } from '../../lib/dsp/window';

/** 16 ms: short enough for a 40 ms tone, and long enough to part DTMF's rows from its columns. */
const SIZE = 128;
/** Padding to twice the length gives a smoother picture. */
const POINTS = 2 * SIZE;
export const BINS = POINTS / 2;

const HANN = hann(SIZE);
/** What a full-scale sine gives through the window. */
const FULL_POWER = (SIZE / 4) ** 2;

/** The level of each bin from 0 to 4 kHz, in dB against a full-scale sine, around one sample. */
export function spectrumAt(samples: Float32Array, centre: number): Float32Array {
  const real = new Float64Array(POINTS);
  const imaginary = new Float64Array(POINTS);
  for (let at = 0; at < SIZE; at++) real[at] = (samples[centre - SIZE / 2 + at] ?? 0) * HANN[at];
  Fft.of(POINTS).forward(real, imaginary);
  return new Float32Array(BINS).map((_, bin) => 10 * Math.log10((real[bin] ** 2 + imaginary[bin] ** 2) / FULL_POWER));
}
