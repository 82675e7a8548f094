/** The figures that go with a frame, so that a user can tell a bad line from a bad setting. */
import { SAMPLE_RATE } from '../../dsp/rate';
import type { Reading } from '../detector';
import { toLevel, toTenths } from '../levels';
import { BAND_SHARE } from './band';
import type { Correlated } from './correlator';
import type { Marks } from './mark-finder';
import type { Transcript } from './transcript';

export type Measurements = Required<Pick<Reading, 'level' | 'snr' | 'baud' | 'twist'>>;

/** The mean square of rounding to 16 bits. */
const LEAST_NOISE = 1 / 12;

/** The amplitude in the middle of runs of three spaces, clear of the smeared edges. */
function spaceAmplitude({ space }: Correlated, { bytes, ends, period }: Transcript): number {
  let total = 0;
  let count = 0;
  bytes.forEach((byte, index) => {
    for (let bit = 1; bit < 8; bit++) {
      if (((byte << 1) >> (bit - 1)) & 7) continue;
      total += space.measure(ends[index] - (9.5 - bit) * period, 2 * period);
      count++;
    }
  });
  return count ? total / count : space.amplitude;
}

export function measure(marks: Marks, burst: Correlated, transcript: Transcript): Measurements {
  const mark = toLevel(marks.amplitude);
  const space = toLevel(Math.max(spaceAmplitude(burst, transcript), 1));
  const level = (mark + space) / 2;
  // The noise is measured within the band and taken to be white, so hum and dial tone do not count.
  const noise = toLevel(Math.sqrt(2 * Math.max(marks.noise / BAND_SHARE, LEAST_NOISE)));
  return {
    level: toTenths(level),
    snr: toTenths(level - noise),
    baud: Math.round(SAMPLE_RATE / transcript.period),
    twist: toTenths(mark - space),
  };
}
