/** Data that the receiver is following, and the tests that tell it from speech and music before time is spent on it. */
import { toSamples } from '../../dsp/rate';
import type { SampleHistory } from '../../dsp/sample-history';
import { Spectrum } from '../../dsp/spectrum';
import { meanSquare, median, quantile } from '../../dsp/statistics';
import { inBand } from './clean';
import { type Data, SURE_EVIDENCE } from './data-finder';
import { readPlainly } from './readings';
import { mayBeFrame } from './verdict';

export interface Burst extends Data {
  /** When to read it next, and up to where it has been read. */
  due: number;
  readTo: number;
  /** What the readings made while it was sounding have shown. */
  mayBeFrame: boolean;
  isSurelyFsk: boolean;
}

/** Read before the data: enough marks to measure the noise under. */
export const LEAD = toSamples(60);
/** More evidence than the start or the end of another sound gives. */
const STRONG_EVIDENCE = 1.3;
/** Evidence per sample: half of what a good line gives, and the most that music keeps up for seconds. */
const FAINT = 0.2 / toSamples(20);
const MUSICAL = 0.055 / toSamples(20);
/** The hiss of a consonant, which can pass for data, is shorter than this. */
const SYLLABLE = toSamples(150);

/** Levels are taken over twelve bits, and compared over about a quarter of a syllable. */
const BLOCK = toSamples(10);
const BLOCKS_APART = 4;
/** dB: the median change of level stays under these for a carrier, even with an echo, and for noise, which has 1.8. */
const CARRIER_WANDER = 1.1;
const NOISE_WANDER = 2.4;

/** Long enough to resolve the harmonics of a voice. */
const WINDOW = toSamples(32);
const LOWEST = 1100;
const HIGHEST = 2350;
/** A weak bin's amplitude against a strong one's, a whistle aside. Noise has 0.5, data a little less, a chord 0.2. */
const LEAST_FLATNESS = 0.34;

/** The kurtosis of a block: a carrier has 1.5, and 2 with 6 dB of twist; noise and voices have about 3. */
const CARRIER_KURTOSIS = 2.2;
/** The shortest frame fills four blocks. */
const CARRIER_BLOCKS = 3;

export function burstOf(data: Data, earliest: number, due: number): Burst {
  return { ...data, start: Math.max(data.start, earliest), due, readTo: 0, mayBeFrame: false, isSurelyFsk: false };
}

const rateOf = ({ start, end, evidence }: Data): number => evidence / (end - start);

export const isStrong = ({ evidence }: Data): boolean => evidence >= STRONG_EVIDENCE;
export const isFaint = (data: Data): boolean => rateOf(data) < FAINT;
export const isLikeMusic = (data: Data): boolean => !data.followsMarks && rateOf(data) < MUSICAL;
export const isClear = (data: Data): boolean => data.followsMarks && data.evidence >= SURE_EVIDENCE && !isFaint(data);

/** Whether there is a clean carrier anywhere in the band, of any frequency. */
export function hasCarrier(band: Float64Array): boolean {
  let blocks = 0;
  for (let from = 0; from + BLOCK <= band.length; from += BLOCK) {
    let squares = 0;
    let fourths = 0;
    for (let n = from; n < from + BLOCK; n++) {
      const square = band[n] * band[n];
      squares += square;
      fourths += square * square;
    }
    blocks = BLOCK * fourths < CARRIER_KURTOSIS * squares * squares ? blocks + 1 : 0;
    if (blocks === CARRIER_BLOCKS) return true;
  }
  return false;
}

function wanderOf(band: Float64Array): number {
  const levels = Array.from(
    { length: Math.floor(band.length / BLOCK) },
    (_, at) => 10 * Math.log10(meanSquare(band.subarray(at * BLOCK, (at + 1) * BLOCK)) + 1e-9),
  );
  return median(levels.slice(BLOCKS_APART).map((level, at) => Math.abs(level - levels[at])));
}

function flatnessOf(band: Float64Array): number {
  const spectrum = new Spectrum(WINDOW);
  const samples = new Int16Array(band.length);
  // Halved, since the filter can overshoot full scale.
  for (let n = 0; n < band.length; n++) samples[n] = band[n] / 2;
  const amplitudes = new Float64Array(spectrum.binOf(HIGHEST));
  const shares = Array.from({ length: Math.floor(band.length / WINDOW) }, (_, at) => {
    const bins = spectrum.measure(samples, at * WINDOW, amplitudes).subarray(spectrum.binOf(LOWEST));
    return quantile(bins, 0.4) / (quantile(bins, 0.85) + 1e-9);
  });
  return median(shares);
}

/** Data is as steady as one carrier; or else, under noise or echoes, as steady and as evenly spread as noise. */
function hasDataTexture(band: Float64Array): boolean {
  const wander = wanderOf(band);
  return wander < CARRIER_WANDER || (wander < NOISE_WANDER && flatnessOf(band) > LEAST_FLATNESS);
}

/** Whether a burst is worth the thorough readings. They take up to 0.1 s, so speech and music must not get that far. */
export function mayBeData(burst: Burst, history: SampleHistory, period: number): boolean {
  if (burst.isSurelyFsk || isClear(burst)) return true;
  if (isLikeMusic(burst)) return false;
  const hasSigns = burst.mayBeFrame || isStrong(burst);
  if (!hasSigns && burst.end - burst.start < SYLLABLE) return false;
  const band = inBand(history.view(burst.start - LEAD, burst.end));
  return hasDataTexture(band) && (hasSigns || mayBeFrame(readPlainly(band, period)));
}
