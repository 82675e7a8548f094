// Takes out what is on the line but is no key: hum and dial tone under the keypad, and steady tones anywhere.
import { bandPass, filter } from '../../dsp/fir';
import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { findSine, peakOffset, subtractSine } from '../../dsp/sine-fit';
import { peaksIn, Spectrum } from '../../dsp/spectrum';
import { median, quantile } from '../../dsp/statistics';

/** With this many taps a side, a filter's edge is 400 Hz wide. */
export const REACH = 32;
const CORNER = 500;
/** Leaves the lowest row whole, and takes 20 dB off a dial tone's 350 Hz. */
export const HIGH_PASS = bandPass(CORNER, SAMPLE_RATE / 2, REACH);
/** The share of white noise that it lets through. */
export const NOISE_PASSED = 0.86;

/** 32 ms, which fits in the shortest pause. */
const SIZE = 256;
/** A tone is steady if even the quietest tenth of the windows hold it. They are spread evenly over the audio. */
const QUIETEST = 0.1;
const WINDOWS = 40;
/** In noise alone, no frequency stands this many times over the others. */
const PROMINENCE = 5;
/** A tone 20 dB under the keys does no harm. */
const HARMLESS = 0.1;
/** Enough for a whine and its harmonics, and it bounds the time taken. */
const MOST_TONES = 4;
/** Long against a key, so that a key close to the tone takes little part in the fit. */
const PIECE = toSamples(500);
/** Hertz: the error of a peak that is placed between its bins. */
const SEARCH = 4;

function steadyTones(audio: Int16Array): number[] {
  if (audio.length < PIECE) return [];
  const spectrum = new Spectrum(SIZE);
  const step = (audio.length - SIZE) / WINDOWS;
  const spectra = Array.from({ length: WINDOWS }, (_, i) =>
    spectrum.measure(audio, Math.floor(i * step), new Float64Array(SIZE / 2)),
  );
  const lowest = spectrum.binOf(CORNER);
  const across = (bin: number): number[] => spectra.map((amplitudes) => amplitudes[bin]);
  const floor = spectra[0].map((_, bin) => quantile(across(bin), QUIETEST));
  const loudest = median(spectra.map((amplitudes) => Math.max(...amplitudes.subarray(lowest))));
  const least = Math.max(PROMINENCE * median(floor), HARMLESS * loudest);
  return peaksIn(floor, lowest, floor.length, least)
    .slice(0, MOST_TONES)
    .map((bin) => spectrum.hertzOf(bin + peakOffset(floor[bin - 1], floor[bin], floor[bin + 1])));
}

export function withoutBackground(audio: Int16Array): Float64Array {
  const samples = filter(audio, HIGH_PASS);
  const size = Math.ceil(samples.length / Math.floor(samples.length / PIECE));
  for (const hertz of steadyTones(audio)) {
    for (let from = 0; from < samples.length; from += size) {
      const piece = samples.subarray(from, from + size);
      subtractSine(piece, findSine(piece, hertz - SEARCH, hertz + SEARCH));
    }
  }
  return samples;
}
