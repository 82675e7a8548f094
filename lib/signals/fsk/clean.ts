/** Stages that take out of a stretch of audio what is not FSK. */
import { bandPass, filter, lowPass } from '../../dsp/fir';
import { radiansPerSample, toSamples } from '../../dsp/rate';
import { meanSquare, movingMean } from '../../dsp/statistics';
import { TONES } from './tones';

/** The band filter's reach: its output is valid from this many samples inside each end of a stretch. */
export const BAND_MARGIN = 16;

/** Hertz. Hum, ringing and dial tone lie below; the harmonics of a clipped tone lie above. */
const LOW_EDGE = 730;
const HIGH_EDGE = 3000;
const BAND = bandPass(LOW_EDGE, HIGH_EDGE, BAND_MARGIN);

/** The share of white noise that passes. */
export const BAND_SHARE = BAND.reduce((sum, tap, k) => sum + (k ? 2 : 1) * tap * tap, 0);

export const inBand = (samples: ArrayLike<number>): Float64Array => filter(samples, BAND);

/** Cuts samples into equal pieces of at most `longest`, which share their memory. */
export function piecesOf(samples: Float64Array, longest: number): Float64Array[] {
  const count = Math.ceil(samples.length / longest);
  return Array.from({ length: count }, (_, i) =>
    samples.subarray((i * samples.length) / count, ((i + 1) * samples.length) / count),
  );
}

const HUM = lowPass(350, 40);

/** Takes out only what lies far below the band, so that the edges of bits stay as sharp as they came. */
export function withoutHum(samples: Float64Array): Float64Array {
  const hum = filter(samples, HUM);
  return samples.map((sample, n) => sample - hum[n]);
}

/** A filter with double zeros at 0 Hz and at both V.23 tones. It removes the signal, and leaves a click its height. */
const CLICK_TAPS = ((): Float64Array => {
  const [a, b] = [TONES.v23.mark, TONES.v23.space].map((hertz) => -2 * Math.cos(radiansPerSample(hertz)));
  const notch = [1, a + b - 1, 2 + a * b - a - b, a + b - 2 - a * b, 1 - a - b, -1];
  const lags = notch.map((_, lag) => notch.reduce((sum, tap, k) => sum + tap * (notch[k + lag] ?? 0), 0));
  return Float64Array.from(lags, (value) => value / lags[0]);
})();

/** A click stands this many times over the mean height. That is 4.8 standard deviations, which noise hardly reaches. */
const CLICK_RATIO = 6;
/** A click can hide another beside it. */
const CLICK_PASSES = 4;

export function withoutClicks(audio: Int16Array): Float64Array {
  const samples = Float64Array.from(audio);
  const reach = CLICK_TAPS.length - 1;
  // A click lower than the signal does no harm, and a sender's own jumps of phase are that high.
  const signalHeight = 2 * Math.sqrt(meanSquare(inBand(audio)));
  for (let pass = 0, hasFound = true; hasFound && pass < CLICK_PASSES; pass++) {
    const heights = filter(samples, CLICK_TAPS);
    let total = 0;
    for (let n = 0; n < heights.length; n++) total += Math.abs(heights[n]);
    const least = Math.max(signalHeight, (CLICK_RATIO * total) / heights.length);
    hasFound = false;
    for (let n = reach; n < samples.length - reach; n++) {
      const size = Math.abs(heights[n]);
      if (size < least || heights.subarray(n - reach, n + reach + 1).some((other) => Math.abs(other) > size)) continue;
      samples[n] -= heights[n];
      hasFound = true;
    }
  }
  return samples;
}

/** Six bits to each side: long enough to hold both tones, and short enough to follow a step in the level. */
const LEVEL_REACH = toSamples(5);
/** A floor under the power, 25 dB below its mean, so that `levelled` does not amplify a gap. */
const GAP_POWER = 0.003;

/** The power around each sample. */
export function localPower(band: Float64Array): Float64Array {
  const least = GAP_POWER * meanSquare(band) + 1e-9;
  const squares = new Float64Array(band.length);
  for (let n = 0; n < band.length; n++) squares[n] = band[n] * band[n] + least;
  return movingMean(squares, LEVEL_REACH);
}

/** Automatic gain control: the band at one level throughout. */
export function levelled(band: Float64Array): Float64Array {
  const power = localPower(band);
  return band.map((sample, n) => sample / Math.sqrt(power[n]));
}
