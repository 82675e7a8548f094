/**
 * A blind (constant-modulus) equaliser for echo, reverberation and a tilted line. FSK is sent at a constant amplitude,
 * so any ripple in the envelope is the line's doing, and its correlation with earlier audio says at which delays.
 */

import type { Complex } from '../../dsp/down-converter';
import { Fft, powerOfTwoFrom } from '../../dsp/fft';
import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { movingMean } from '../../dsp/statistics';

/** The positive frequencies alone make a complex signal at half the rate, whose size is the envelope. */
const STRIDE = 2;
const RATE = SAMPLE_RATE / STRIDE;

const LONGEST_ECHO = toSamples(130) / STRIDE;
/** A later echo is less likely, so its weight falls by a factor of e in this time. */
const FADING = toSamples(60) / STRIDE;
/** A filter's delay differs with frequency, so a little of what follows is needed too. */
const LONGEST_LEAD = toSamples(3) / STRIDE;
/** The sender's level may change, but not this fast. */
const LEVEL_REACH = toSamples(15) / STRIDE;
/** The sender's own spectrum is smooth over this many hertz to each side. */
const SMOOTH_HERTZ = 30;
/** Of the mean power: frequencies with less than this hold mostly noise, and are left alone. */
const LEAST_POWER = 0.3;
/** A spectral line, such as that of the marks, counts for at most this many times the power around it. */
const LINE_RATIO = 4;
/** More steps gain little. */
const STEPS = 10;
/** A delay's correction is mostly chance, and is scaled down, if its power is under this many times the mean. */
const CHANCE = 2;

const copyOf = ({ re, im }: Complex): Complex => ({ re: re.slice(), im: im.slice() });

/** What would bring each sample to the amplitude around it. */
function ripple({ re, im }: Complex, length: number): Complex {
  const amplitudes = new Float64Array(length);
  for (let n = 0; n < length; n++) amplitudes[n] = Math.sqrt(re[n] * re[n] + im[n] * im[n]) + 1e-30;
  const levels = movingMean(amplitudes, LEVEL_REACH);
  const error = { re: new Float64Array(re.length), im: new Float64Array(re.length) };
  for (let n = 0; n < length; n++) {
    const share = levels[n] / amplitudes[n] - 1;
    error.re[n] = share * re[n];
    error.im[n] = share * im[n];
  }
  return error;
}

/** Keeps the delays that a line can have, each as far as it stands out from chance. */
function prune({ re, im }: Complex): void {
  const size = re.length;
  let mean = 1e-30;
  for (let delay = 1; delay <= LONGEST_ECHO; delay++) mean += (re[delay] ** 2 + im[delay] ** 2) / LONGEST_ECHO;
  for (let delay = 0; delay < size; delay++) {
    const power = re[delay] ** 2 + im[delay] ** 2;
    const isPossible = delay <= LONGEST_ECHO || delay >= size - LONGEST_LEAD;
    const fading = delay > LONGEST_ECHO ? 1 : Math.exp(-delay / FADING);
    const kept = isPossible ? (power * fading) / (power * fading + CHANCE * mean) : 0;
    re[delay] *= kept;
    im[delay] *= kept;
  }
}

function improve(spectrum: Complex, length: number): void {
  const { re, im } = spectrum;
  const fft = Fft.of(re.length);
  const signal = copyOf(spectrum);
  fft.inverse(signal.re, signal.im);
  const error = ripple(signal, length);
  fft.forward(error.re, error.im);
  const powers = new Float64Array(re.length);
  let mean = 1e-30;
  for (let k = 0; k < re.length; k++) {
    powers[k] = re[k] * re[k] + im[k] * im[k];
    mean += powers[k] / re.length;
  }
  const smooth = movingMean(powers, Math.round((SMOOTH_HERTZ * re.length) / RATE));
  // The filter that would turn the signal into its error.
  const change = signal;
  for (let k = 0; k < re.length; k++) {
    const scale = 1 / (Math.max(smooth[k], powers[k] / LINE_RATIO) + LEAST_POWER * mean);
    change.re[k] = scale * (error.re[k] * re[k] + error.im[k] * im[k]);
    change.im[k] = scale * (error.im[k] * re[k] - error.re[k] * im[k]);
  }
  fft.inverse(change.re, change.im);
  prune(change);
  fft.forward(change.re, change.im);
  for (let k = 0; k < re.length; k++) {
    const added = re[k] * change.re[k] - im[k] * change.im[k];
    im[k] += re[k] * change.im[k] + im[k] * change.re[k];
    re[k] += added;
  }
}

export function equalised(band: Float64Array): Float64Array {
  const size = powerOfTwoFrom(band.length + LONGEST_ECHO * STRIDE);
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  re.set(band);
  Fft.of(size).forward(re, im);
  const positive = { re: re.subarray(0, size / STRIDE), im: im.subarray(0, size / STRIDE) };
  for (let step = 0; step < STEPS; step++) improve(positive, Math.floor(band.length / STRIDE));
  Fft.of(size).inverse(re.fill(0, size / STRIDE), im.fill(0, size / STRIDE));
  return re.subarray(0, band.length);
}
