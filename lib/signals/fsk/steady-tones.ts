/** Whine, whistles and mains buzz: they are learnt where the line is quietest, and subtracted where the data is. */
import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { findSine, fitSine, subtractSine } from '../../dsp/sine-fit';
import { peaksIn, Spectrum } from '../../dsp/spectrum';
import { piecesOf } from './clean';

/** Resolves the harmonics of the mains, and fits in the marks when a recording has no quiet before its burst. */
const WINDOW = toSamples(128);
/** Hertz: what the band filter lets by. */
const LOWEST = 550;
const HIGHEST = 3200;
/** A tone stands this many times over the median amplitude. Noise does so in one bin of 30 million. */
const LEAST_PEAK = 5;
/** Against the strongest amplitude in the band during the data. A weaker tone does no harm. */
const LEAST_SHARE = 0.1;
/** A tone must keep this share of its amplitude during the data. The mark tone keeps half at most, and is left in. */
const LEAST_REMAINING = 0.6;
/** Every harmonic of 50 Hz in the band. */
const MOST_TONES = 54;
/** Fitting anew this often follows a tone that drifts, and takes little of the data with it. */
const PIECE = toSamples(500);

/** The frequencies of the tones that sound both in `data` and in the quietest part of `audio`, which includes it. */
export function steadyTones(audio: Int16Array, data: Int16Array): number[] {
  const spectrum = new Spectrum(WINDOW);
  const [first, last] = [spectrum.binOf(LOWEST), spectrum.binOf(HIGHEST)];
  const amplitudesAt = (from: number): Float64Array => spectrum.measure(audio, from, new Float64Array(last + 2));
  let quietest: { from: number; median: number } | undefined;
  let strongest = 0;
  for (let from = audio.length - WINDOW; from >= 0; from -= WINDOW / 2) {
    const sorted = amplitudesAt(from).slice(first).sort();
    const median = sorted[sorted.length >> 1];
    strongest = Math.max(strongest, sorted[Math.floor(0.98 * sorted.length)]);
    // Digital silence says nothing of the line.
    if (median > 0 && median < (quietest?.median ?? Infinity)) quietest = { from, median };
  }
  if (!quietest) return [];
  const amplitudes = amplitudesAt(quietest.from);
  const least = Math.max(LEAST_PEAK * quietest.median, LEAST_SHARE * strongest);
  const peaks = peaksIn(amplitudes, first, last, least).slice(0, MOST_TONES);
  const quiet = Float64Array.from(audio.subarray(quietest.from, quietest.from + WINDOW));
  const piece = data.subarray(0, PIECE);
  return peaks.flatMap((bin) => {
    const learnt = findSine(quiet, spectrum.hertzOf(bin - 0.5), spectrum.hertzOf(bin + 0.5));
    subtractSine(quiet, learnt);
    const drift = SAMPLE_RATE / piece.length / 2;
    const { hertz, amplitude } = findSine(new Float64Array(piece), learnt.hertz - drift, learnt.hertz + drift);
    if (amplitude < LEAST_REMAINING * learnt.amplitude) return [];
    // Only a tone that stands well above the data can be measured better there.
    return amplitude > 2 * strongest ? hertz : learnt.hertz;
  });
}

export function withoutTones(audio: Float64Array, frequencies: number[]): Float64Array {
  const samples = audio.slice();
  for (const piece of piecesOf(samples, PIECE)) {
    for (const hertz of frequencies) subtractSine(piece, fitSine(piece, hertz));
  }
  return samples;
}
