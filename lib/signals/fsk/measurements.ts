/** The figures that go with a frame, so that a user can tell a bad line from a bad setting. */
import { SAMPLE_RATE, TURN, toSamples } from '../../dsp/rate';
import { mean, meanSquare } from '../../dsp/statistics';
import type { Reading } from '../detector';
import { toLevel, toTenths } from '../levels';
import { BAND_SHARE } from './clean';
import { Correlator } from './correlator';
import { removeMarks } from './marks';
import { toneAt } from './sender';
import { EITHER, fitsEither, modulationOf, scaled } from './tones';
import { bitsOf, centreOf, type Transcript } from './transcript';

export interface Measurements {
  reading: Pick<Reading, 'modulation' | 'level' | 'snr' | 'baud' | 'twist'>;
  /** The amplitude of the weaker tone, and the mean square of the noise in the band. */
  weaker: number;
  noise: number;
  /** Its tones lie between those of the two modulations. */
  isEither: boolean;
}

/** The mean square of rounding to 16 bits. */
const LEAST_NOISE = 1 / 12;
/** The noise is measured under the marks before the frame: this many at least and at most, less two at each end. */
const FEWEST_MARKS = 8;
const MOST_MARKS = 150;
/** Bits read before the marks, enough for a missing carrier to show. */
const BITS_BEFORE_MARKS = 30;
/** The space tone is taken to have at least this share of the mark's amplitude: no sender has 20 dB of twist. */
const LEAST_SPACE = 0.1;
/** The carrier counts as gone below this share of the weaker tone's power. An echo can take more than half. */
const LEAST_POWER = 0.3;
/** It has gone for sure after this much plain noise, so a shorter drop-out is bridged. */
const SURE_AFTER = toSamples(20);

/**
 * For how many samples from its start the band holds the carrier. `amplitude` is that of the weaker tone, and `noise`
 * the mean square of all else.
 */
export function carrierSpan(band: Float64Array, amplitude: number, noise: number): number {
  const margin = (LEAST_POWER * amplitude * amplitude) / 2;
  let shortfall = 0;
  let span = 0;
  for (let n = 0; n < band.length; n++) {
    shortfall += noise + margin - band[n] * band[n];
    if (shortfall <= 0) {
      shortfall = 0;
      span = n + 1;
    } else if (shortfall > SURE_AFTER * margin) return span;
  }
  return band.length;
}

/** The amplitude in the middle of runs of three bits, clear of the smeared edges; NaN if there are none. */
function amplitudeInRuns(correlator: Correlator, centres: number[], period: number): number {
  const middles = centres.filter((_, at) => centres[at + 1] - centres[at - 1] < 2.5 * period);
  return mean(middles.map((centre) => correlator.measure(centre, 2 * period)));
}

/** Silence before a short preamble reads as more marks, and must not be measured as them. */
function marksBefore(band: Float64Array, start: number, most: number, period: number): number {
  const backwards = band.slice(Math.max(0, start - (most + BITS_BEFORE_MARKS) * period), Math.max(0, start)).reverse();
  const amplitude = Math.sqrt(2 * meanSquare(backwards.subarray(0, FEWEST_MARKS * period)));
  return Math.min(most, Math.floor(carrierSpan(backwards, amplitude, 0) / period));
}

export function measure(band: Float64Array, transcript: Transcript, nominalPeriod: number): Measurements {
  const { starts, clock } = transcript;
  const { period } = clock;
  const marks = marksBefore(band, starts[0], Math.min(Math.floor(transcript.marks), MOST_MARKS), period);
  const centres: number[][] = [[], []];
  for (let bit = 2 - marks; bit < 0; bit++) centres[1].push(centreOf(starts[0], bit, period));
  for (const { value, centre } of bitsOf(transcript)) centres[value].push(centre);
  const near = scaled(EITHER, nominalPeriod / period);
  const [space, mark] = [near.space, near.mark].map((hertz, bit) => {
    const correlator = new Correlator(band, hertz);
    const tone = toneAt(correlator, centres[bit], period);
    // The correlator is not quite on the tone, and loses this much over two bits.
    const turn = (TURN * (tone.hertz - hertz) * period) / SAMPLE_RATE || 1e-9;
    const amplitude = (amplitudeInRuns(correlator, centres[bit], period) * turn) / Math.sin(turn);
    return { hertz: tone.hertz, amplitude: Math.max(1, amplitude > 0 ? amplitude : tone.amplitude) };
  });
  const tones = { mark: mark.hertz, space: space.hertz };
  const level = (toLevel(mark.amplitude) + toLevel(space.amplitude)) / 2;
  const lead = band.slice(starts[0] - (marks - 2) * period, starts[0] - 2 * period);
  const noise = marks >= FEWEST_MARKS ? removeMarks(lead, mark.hertz).noise : undefined;
  return {
    reading: {
      modulation: modulationOf(tones),
      level: toTenths(level),
      // The noise is measured within the band and taken to be white, so hum and dial tone do not count.
      ...(noise !== undefined && {
        snr: toTenths(level - toLevel(Math.sqrt(2 * Math.max(noise / BAND_SHARE, LEAST_NOISE)))),
      }),
      baud: Math.round(SAMPLE_RATE / period),
      twist: toTenths(toLevel(mark.amplitude) - toLevel(space.amplitude)),
    },
    weaker: Math.min(mark.amplitude, Math.max(space.amplitude, LEAST_SPACE * mark.amplitude)),
    noise: noise ?? 0,
    isEither: fitsEither(tones),
  };
}
