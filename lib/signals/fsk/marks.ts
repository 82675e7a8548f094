/** Measures a run of marks, and tells one from other tones. */
import { radiansPerSample, toSamples } from '../../dsp/rate';
import { findSine, fitSine, subtractSine } from '../../dsp/sine-fit';
import { meanSquare } from '../../dsp/statistics';
import { BAND_MARGIN, inBand, piecesOf } from './clean';

export interface Marks {
  hertz: number;
  amplitude: number;
  /** The mean square of all else in the band. */
  noise: number;
}

/** Both mark tones when 4% off. A seizure's nearest line, at 1100 Hz, stays outside even when 4% fast. */
const LOWEST = 1152;
const HIGHEST = 1352;

/** Fitting this much at a time keeps a slow drift of the tone from counting as noise. */
const PIECE = toSamples(20);

/** Measures the tone, and leaves the rest in `band`. Its second harmonic, strong in cheap senders, is not noise. */
export function removeMarks(band: Float64Array, hertz: number): Marks {
  const pieces = piecesOf(band, PIECE);
  let amplitude = 0;
  for (const piece of pieces) {
    const sine = fitSine(piece, hertz);
    subtractSine(piece, sine);
    subtractSine(piece, fitSine(piece, 2 * hertz));
    amplitude += sine.amplitude / pieces.length;
  }
  return { hertz, amplitude, noise: meanSquare(band) };
}

/** The power weighted by frequency squared (pre-emphasis), as the squared amplitude of a sine at `hertz`. */
export function tiltedPower(samples: Int16Array, hertz: number): number {
  let squares = 0;
  for (let n = 1; n < samples.length; n++) squares += (samples[n] - samples[n - 1]) * (samples[n] - samples[n - 1]);
  return squares / (samples.length * (1 - Math.cos(radiansPerSample(hertz))));
}

/** Near 0 for hiss, near 1 for tones and vowels. The lags are beyond those at which the band filter shapes hiss. */
function periodicity(samples: Float64Array): number {
  let most = 0;
  for (let lag = 5; lag <= 12; lag++) {
    let sum = 0;
    for (let n = lag; n < samples.length; n++) sum += samples[n] * samples[n - lag];
    most = Math.max(most, Math.abs(sum) / samples.length);
  }
  return most / meanSquare(samples);
}

interface MarkTest {
  length: number;
  /** The most power of other tones in the band, and of hiss, against that of the marks. */
  clutter: number;
  hiss: number;
  /** The most tilted power: hum, dial tone and hiss stay under 4, while the rest of a voice often does not. */
  total: number;
}

/** The dirtier the tone, the longer it must last. */
export const MARK_TESTS: MarkTest[] = [
  // A good line.
  { length: toSamples(20), clutter: 0.02, hiss: 0, total: 2 },
  // The shortest lawful run of marks. It allows hiss, or a whistle 10 dB down, but not the other tone of a DTMF pair.
  { length: toSamples(40), clutter: 0.14, hiss: 1, total: 6 },
  // Longer than a DTMF digit, or than a voice holds its pitch.
  { length: toSamples(110), clutter: 0.6, hiss: 3, total: Infinity },
];

/** Each end must have this share of the amplitude, so that a run reaches into neither the seizure nor the data. */
const LEAST_EVENNESS = 0.7;
/** Hiss measures about 0.15 over 40 ms. */
const MOST_HISS_PERIODICITY = 0.3;

/** The marks that fill the audio, if they do. */
export function marksIn(audio: Int16Array, test: MarkTest): Marks | undefined {
  const band = inBand(audio).subarray(BAND_MARGIN / 2, -BAND_MARGIN / 2);
  const { hertz, amplitude } = findSine(band, LOWEST, HIGHEST);
  const power = amplitude ** 2 / 2;
  if (hertz < LOWEST || hertz > HIGHEST || meanSquare(band) >= (1 + Math.max(test.clutter, test.hiss)) * power)
    return undefined;
  const ends = [band.subarray(0, band.length / 4), band.subarray(-band.length / 4)];
  if (ends.some((end) => fitSine(end, hertz).amplitude < LEAST_EVENNESS * amplitude)) return undefined;
  if (tiltedPower(audio, hertz) > test.total * amplitude ** 2) return undefined;
  const marks = removeMarks(band, hertz);
  return marks.noise < test.clutter * power || periodicity(band) < MOST_HISS_PERIODICITY ? marks : undefined;
}
