import { SAMPLE_RATE, toInt16 } from './rate';

/** The filter is flat to 3400 Hz and shut from 4600 Hz, the lowest frequency that folds to 3400 Hz. */
const TRANSITION = 1200 / SAMPLE_RATE;
/** Kaiser's formulas are estimates: aiming here keeps the worst rate over 70 dB. */
const ATTENUATION_DB = 76;
/** Holds every phase of the common rates in 128 kB. Odd rates interpolate between the phases that fit. */
const MAX_COEFFICIENTS = 32768;
/** More rates than one installation uses, so that only a stream of odd headers evicts a table. */
const MAX_TABLES = 16;

/** A windowed sinc, sampled at `phases + 1` offsets from 0 to 1 input sample, one row of `taps` each. */
interface FilterTable {
  taps: number;
  phases: number;
  coefficients: Float32Array;
}

const tables = new Map<number, FilterTable>();

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-9; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

function designTable(rate: number): FilterTable {
  const width = Math.min(rate, SAMPLE_RATE) / rate;
  const length = (ATTENUATION_DB - 7.95) / (2.285 * 2 * Math.PI * TRANSITION * width);
  const taps = 4 * Math.ceil(length / 4);
  const phases = Math.min(SAMPLE_RATE / greatestCommonDivisor(rate, SAMPLE_RATE), Math.floor(MAX_COEFFICIENTS / taps));
  const beta = 0.1102 * (ATTENUATION_DB - 8.7);
  const gain = width / besselI0(beta);
  const half = taps / 2;
  const coefficients = new Float32Array((phases + 1) * taps).map((_, index) => {
    const distance = (index % taps) - (half - 1) - Math.floor(index / taps) / phases;
    const angle = Math.PI * width * distance;
    const sinc = angle === 0 ? 1 : Math.sin(angle) / angle;
    return gain * sinc * besselI0(beta * Math.sqrt(1 - (distance / half) ** 2));
  });
  return { taps, phases, coefficients };
}

function tableFor(rate: number): FilterTable {
  const table = tables.get(rate) ?? designTable(rate);
  tables.set(rate, table);
  if (tables.size > MAX_TABLES) {
    const [oldest] = tables.keys();
    tables.delete(oldest);
  }
  return table;
}

/** Four sums, because one would make each addition wait for the last. */
function convolve(input: Float32Array, start: number, { taps, coefficients }: FilterTable, phase: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  for (let i = start, k = phase * taps, end = start + taps; i < end; i += 4, k += 4) {
    a += input[i] * coefficients[k];
    b += input[i + 1] * coefficients[k + 1];
    c += input[i + 2] * coefficients[k + 2];
    d += input[i + 3] * coefficients[k + 3];
  }
  return a + b + c + d;
}

/**
 * Converts a stream at any whole rate to 8 kHz. Output sample n is the input at n / 8000 s: there is no delay in
 * position, though the last 2 ms wait for later input. Time is kept in small whole numbers, so it never drifts.
 */
export class Resampler {
  private readonly table: FilterTable;
  /** Input that later output still needs. */
  private history: Float32Array;
  /** Where the next output's window starts in `history`, in 8000ths of an input sample. */
  private clock = 0;

  constructor(private readonly rate: number) {
    this.table = tableFor(rate);
    this.history = new Float32Array(this.table.taps / 2 - 1);
  }

  push(samples: Int16Array): Int16Array {
    const input = this.historyWithRoom(samples.length);
    input.set(samples, this.history.length);
    const output = this.filter(input);
    const used = Math.floor(this.clock / SAMPLE_RATE);
    this.history = input.slice(used);
    this.clock -= used * SAMPLE_RATE;
    return output;
  }

  /** The output that was waiting, as if silence followed. The stream may go on, and keeps its positions. */
  flush(): Int16Array {
    return this.filter(this.historyWithRoom(this.table.taps / 2));
  }

  private historyWithRoom(room: number): Float32Array {
    const input = new Float32Array(this.history.length + room);
    input.set(this.history);
    return input;
  }

  private filter(input: Float32Array): Int16Array {
    const { table, rate } = this;
    const end = (input.length - table.taps + 1) * SAMPLE_RATE;
    const output = new Int16Array(Math.max(0, Math.ceil((end - this.clock) / rate)));
    let start = Math.floor(this.clock / SAMPLE_RATE);
    let remainder = this.clock % SAMPLE_RATE;
    for (let n = 0; n < output.length; n++) {
      const offset = (remainder * table.phases) / SAMPLE_RATE;
      const phase = offset | 0;
      let value = convolve(input, start, table, phase);
      if (offset > phase) value += (offset - phase) * (convolve(input, start, table, phase + 1) - value);
      output[n] = toInt16(value);
      start += ((remainder + rate) / SAMPLE_RATE) | 0;
      remainder = (remainder + rate) % SAMPLE_RATE;
    }
    this.clock += output.length * rate;
    return output;
  }
}
