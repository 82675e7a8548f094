// Names the key in a steady stretch of the band, and measures its two tones and what else is there.
import { radiansPerSample, SAMPLE_RATE } from '../../dsp/rate';
import { toAmplitude } from '../levels';
import type { Band } from './band';
import { COLUMNS, KEYS, ROWS } from './keypad';
import { BLOCK } from './scout';
import { addPowers, COLUMN_TUNINGS, ROW_TUNINGS, rivalry, strongest, tuningOf } from './spectrum';

/** The search for a tone goes well past the 3.5% that must be refused, and stops short of the next tone. */
const SEARCH = 0.045;
/** The share of white noise that the high-pass lets through. */
const NOISE_PASSED = 0.86;
/** Over 4 ms, noise never has this many times its usual energy. */
const MOMENT = 32;
const CLICK = 4;
/** The mean square of a sine at 0 dB. */
const FULL_SCALE = toAmplitude(0) ** 2 / 2;

/** With a second row or column within 6 dB, the key is a guess. */
export const MOST_RIVALRY = 0.25;

export interface Measurement {
  key: string;
  /** dB: the mean of the two tones. */
  level: number;
  /** dB: the high tone over the low one. */
  twist: number;
  /** dB: `level` over the noise. */
  snr: number;
  /** dB: everything else over both tones together. */
  spurious: number;
  /** How far the worse tone is from its place, as a share of its frequency. */
  detuning: number;
  /** The power of the next best row or column, as a share of the chosen one's. */
  rivalry: number;
}

const decibels = (ratio: number): number => 10 * Math.log10(ratio);

// Working space. A measurement runs to its end at once, so every line can share it.
const rows = new Float64Array(4);
const columns = new Float64Array(4);
const tunings = new Float64Array(4);
const four = new Float64Array(4);

export function measure(band: Band, from: number, length: number): Measurement {
  rows.fill(0);
  columns.fill(0);
  // Short pieces, because a tone that is off tune cancels itself over a long one.
  const pieces = Math.max(1, Math.floor(length / BLOCK));
  const size = Math.floor(length / pieces);
  for (let i = 0; i < pieces; i++) {
    addPowers(band, from + i * size, size, ROW_TUNINGS, rows);
    addPowers(band, from + i * size, size, COLUMN_TUNINGS, columns);
  }
  const row = strongest(rows);
  const column = strongest(columns);
  const rival = Math.max(rivalry(rows, row), rivalry(columns, column));
  if (rival > MOST_RIVALRY) {
    // Speech ends here, spared the costly search. What is refused anyway needs only a rough level.
    const level = decibels(
      (2 * Math.sqrt((rows[row] / band.gainAt(ROWS[row])) * (columns[column] / band.gainAt(COLUMNS[column])))) /
        (pieces * size * size * FULL_SCALE),
    );
    return { key: KEYS[4 * row + column], level, twist: 0, snr: 0, spurious: 0, detuning: 0, rivalry: rival };
  }
  const lowHertz = findTone(band, from, length, ROWS[row]);
  const highHertz = findTone(band, from, length, COLUMNS[column]);

  const rest = band.samples.slice(from - band.origin, from - band.origin + length);
  const lowPower = removeTone(rest, lowHertz);
  const highPower = removeTone(rest, highHertz);
  const other = steadyPower(rest);
  const low = decibels(lowPower / band.gainAt(lowHertz) / FULL_SCALE);
  const high = decibels(highPower / band.gainAt(highHertz) / FULL_SCALE);
  const noise = decibels(other / NOISE_PASSED / band.gainAt(SAMPLE_RATE / 2) / FULL_SCALE);
  return {
    key: KEYS[4 * row + column],
    level: (low + high) / 2,
    twist: high - low,
    snr: (low + high) / 2 - noise,
    spurious: decibels(other / (lowPower + highPower)),
    detuning: Math.max(Math.abs(lowHertz / ROWS[row] - 1), Math.abs(highHertz / COLUMNS[column] - 1)),
    rivalry: rival,
  };
}

/** The frequency of the highest peak near `nominal`, from a grid of three points a bin and a parabola. */
function findTone(band: Band, from: number, length: number, nominal: number): number {
  const step = SAMPLE_RATE / length / 3;
  const points = 4 * Math.ceil((SEARCH * nominal) / step / 2 + 0.5);
  const lowest = nominal - (step * (points - 1)) / 2;
  let best = lowest;
  let most = 0;
  for (let i = 0; i < points; i += 4) {
    const peak = strongest(powersFrom(band, from, length, lowest + i * step, step));
    if (four[peak] <= most) continue;
    most = four[peak];
    best = lowest + (i + peak) * step;
  }
  powersFrom(band, from, length, best - step, step);
  const left = Math.sqrt(four[0]);
  const top = Math.sqrt(four[1]);
  const right = Math.sqrt(four[2]);
  // A slope at the edge of the search has no peak.
  return top > left && top > right ? best + (step * (right - left)) / (2 * (2 * top - left - right)) : best;
}

function powersFrom(band: Band, from: number, length: number, hertz: number, step: number): Float64Array {
  for (let i = 0; i < 4; i++) {
    tunings[i] = tuningOf(hertz + i * step);
    four[i] = 0;
  }
  addPowers(band, from, length, tunings, four);
  return four;
}

/** Subtracts the sine at `hertz` that fits best, and returns its mean square. */
function removeTone(samples: Float32Array, hertz: number): number {
  const turnCos = Math.cos(radiansPerSample(hertz));
  const turnSin = Math.sin(radiansPerSample(hertz));
  let real = 0;
  let imaginary = 0;
  // Horner's rule from the last sample back leaves the tone's phasor at the first.
  for (let i = samples.length - 1; i >= 0; i--) {
    const turned = real * turnCos + imaginary * turnSin;
    imaginary = imaginary * turnCos - real * turnSin;
    real = turned + (2 * samples[i]) / samples.length;
  }
  for (let i = 0; i < samples.length; i++) {
    samples[i] -= real;
    const turned = real * turnCos - imaginary * turnSin;
    imaginary = imaginary * turnCos + real * turnSin;
    real = turned;
  }
  return (real * real + imaginary * imaginary) / 2;
}

/** The mean square, without the moments that hold a click or the edge of a loud tone. */
function steadyPower(samples: Float32Array): number {
  const energies = new Float64Array(Math.floor(samples.length / MOMENT));
  for (let i = 0; i < energies.length * MOMENT; i++) energies[(i / MOMENT) | 0] += samples[i] * samples[i];
  const most = CLICK * energies.sort()[energies.length >> 1];
  let sum = 0;
  let count = 0;
  while (count < energies.length && energies[count] <= most) sum += energies[count++];
  return sum / (count * MOMENT);
}
