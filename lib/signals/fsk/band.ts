/** Cleans a stretch of audio: takes out clicks, then whatever lies outside the FSK band. */

import { radiansPerSample, SAMPLE_RATE } from '../../dsp/rate';
import { scratch } from '../../dsp/scratch';

/** The filter needs this many samples on each side of the one that it gives. */
export const BAND_MARGIN = 16;

/** Hertz. Hum, ringing and dial tone lie below; the harmonics of a clipped tone lie above. */
const LOW_EDGE = 730;
const HIGH_EDGE = 3000;

/** One half of a symmetric filter, which delays both tones alike and so keeps their phases in step. */
const TAPS = ((): Float64Array => {
  const window = Array.from({ length: BAND_MARGIN + 1 }, (_, k) => 0.58 + 0.42 * Math.cos((Math.PI * k) / BAND_MARGIN));
  const lowPass = (hz: number): number[] => {
    const taps = window.map(
      (weight, k) => weight * (k ? Math.sin(radiansPerSample(hz) * k) / k : radiansPerSample(hz)),
    );
    const gain = 2 * taps.reduce((sum, tap) => sum + tap) - taps[0];
    return taps.map((tap) => tap / gain);
  };
  const low = lowPass(LOW_EDGE);
  return Float64Array.from(lowPass(HIGH_EDGE), (tap, k) => tap - low[k]);
})();

/** The share of white noise that passes. */
export const BAND_SHARE = (HIGH_EDGE - LOW_EDGE - 130) / (SAMPLE_RATE / 2);

/** One half of a filter with double zeros at 0, 1300 and 2100 Hz: deaf to the signal, it gives a click's own height. */
const CLICK_TAPS = ((): Float64Array => {
  const [a, b] = [1300, 2100].map((hz) => -2 * Math.cos(radiansPerSample(hz)));
  const notch = [1, a + b - 1, 2 + a * b - a - b, a + b - 2 - a * b, 1 - a - b, -1];
  const lags = notch.map((_, lag) => notch.reduce((sum, tap, k) => sum + tap * (notch[k + lag] ?? 0), 0));
  return Float64Array.from(lags, (value) => value / lags[0]);
})();

/** Times the mean height, which is 4.8 standard deviations: plain noise all but never gets there. */
const CLICK_RATIO = 6;

/** A click can hide another beside it. */
const CLICK_PASSES = 4;

const rawBuffer = scratch();
const clickBuffer = scratch();
const bandBuffer = scratch();

/** Gives whether it found any. */
function removeClicks(samples: Float64Array, least: number): boolean {
  const reach = CLICK_TAPS.length - 1;
  const heights = clickBuffer(samples.length).fill(0);
  let total = 0;
  for (let n = reach; n < samples.length - reach; n++) {
    let height = samples[n];
    for (let k = 1; k <= reach; k++) height += CLICK_TAPS[k] * (samples[n - k] + samples[n + k]);
    heights[n] = height;
    total += Math.abs(height);
  }
  let found = false;
  const threshold = Math.max(least, (CLICK_RATIO * total) / samples.length);
  for (let n = reach; n < samples.length - reach; n++) {
    const size = Math.abs(heights[n]);
    if (size < threshold) continue;
    let isPeak = true;
    for (let k = -reach; k <= reach; k++) isPeak &&= Math.abs(heights[n + k]) <= size;
    if (isPeak) samples[n] -= heights[n];
    found ||= isPeak;
  }
  return found;
}

/** Two outputs at a time: they share their samples, and neither sum waits for the other. */
function filter(raw: Float64Array, band: Float64Array): void {
  for (let n = 0; n < band.length && band.length > 1; n += 2) {
    // An odd length ends with a pair that overlaps the one before.
    const first = Math.min(n, band.length - 2);
    const centre = first + BAND_MARGIN;
    let before = raw[centre];
    let after = raw[centre + 1];
    let sum = TAPS[0] * before;
    let nextSum = TAPS[0] * after;
    for (let k = 1; k <= BAND_MARGIN; k++) {
      const earlier = raw[centre - k];
      const later = raw[centre + 1 + k];
      sum += TAPS[k] * (earlier + after);
      nextSum += TAPS[k] * (before + later);
      before = earlier;
      after = later;
    }
    band[first] = sum;
    band[first + 1] = nextSum;
  }
}

/**
 * Gives the FSK band of all but `BAND_MARGIN` samples at each end, valid until the next call.
 * Clicks are removed if `leastClick` says from what height.
 */
export function bandOf(samples: Int16Array, leastClick?: number): Float64Array {
  const raw = rawBuffer(samples.length);
  raw.set(samples);
  for (let pass = 0; leastClick !== undefined && pass < CLICK_PASSES; pass++) {
    if (!removeClicks(raw, leastClick)) break;
  }
  const band = bandBuffer(Math.max(0, raw.length - 2 * BAND_MARGIN));
  filter(raw, band);
  return band;
}
