/** Recovers one bit clock for a whole burst, which works in noise that hides any single edge. */
import { downConvert } from '../../dsp/down-converter';
import { Fft, powerOfTwoFrom } from '../../dsp/fft';
import { goertzel } from '../../dsp/goertzel';
import { SAMPLE_RATE, TURN } from '../../dsp/rate';
import { peakOffset } from '../../dsp/sine-fit';
import { clamp } from '../../dsp/statistics';
import type { Residuals } from './residuals';

export interface BitClock {
  /** The centre of the first bit, as an index of the samples. */
  first: number;
  period: number;
  /** The power of its spectral line against the mean around it. Chance gives up to 10, and a clean frame 100. */
  strength: number;
}

/** The rate may be off by this share: a recording made at 44.1 kHz and played at 48 is 9% fast. */
const RANGE = 0.105;
/** Samples summed before the search. A rate at the end of the range turns an eighth of a circle in them. */
const BLOCK = 8;

/** The two tones differ most at the centres of bits, so their difference has a spectral line at the bit rate. */
export function findBitClock({ mark, space }: Residuals, nominalPeriod: number): BitClock {
  const contrast = new Float64Array(mark.length);
  // Its slope has the same line, and nothing of the slow changes in the level.
  for (let n = 0, before = 0; n < mark.length; n++) {
    const size = Math.abs(mark[n] - space[n]);
    contrast[n] = size - before;
    before = size;
  }
  const size = powerOfTwoFrom(Math.max(256, (2 * contrast.length) / BLOCK));
  const { re, im } = downConvert(contrast, SAMPLE_RATE / nominalPeriod, BLOCK, size);
  Fft.of(size).forward(re, im);
  const amplitudeAt = (bin: number): number => Math.sqrt(re[bin & (size - 1)] ** 2 + im[bin & (size - 1)] ** 2);
  const reach = Math.ceil((RANGE * size * BLOCK) / nominalPeriod);
  let [peak, most, total] = [0, 0, 1e-12];
  for (let bin = -reach; bin <= reach; bin++) {
    const amplitude = amplitudeAt(bin);
    total += amplitude * amplitude;
    // Bytes put weaker lines 10% to each side of the true one, and most senders are near the nominal rate.
    const weighted = amplitude * (1 - 0.25 * (bin / reach) ** 2);
    if (weighted > most) [peak, most] = [bin, weighted];
  }
  const offset = clamp(peakOffset(amplitudeAt(peak - 1), amplitudeAt(peak), amplitudeAt(peak + 1)), -1, 1);
  const period = 1 / (1 / nominalPeriod + (peak + offset) / (size * BLOCK));
  const line = goertzel(contrast, SAMPLE_RATE / period);
  const phase = Math.atan2(line.im, line.re) / TURN - (contrast.length - 1) / 2 / period;
  // The slope peaks a quarter of a bit before the centre, and was taken half a sample late.
  const turns = 0.25 - phase - 0.5 / period;
  const strength = (amplitudeAt(peak) ** 2 * (2 * reach + 1)) / total;
  return { first: (1 + turns - Math.floor(turns)) * period, period, strength };
}
