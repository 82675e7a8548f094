// The recent audio, with what lies below the keypad's tones taken out. Only what is looked at gets filtered.
import { radiansPerSample } from '../../dsp/rate';

/** (1 + b1/z + 1/z²) / (1 + a1/z + a2/z²). The gain is left as it falls, and `gainAt` accounts for it. */
interface Section {
  b1: number;
  a1: number;
  a2: number;
}

/** How far back the stages may read. */
const DEPTH = 2048;
/** Hum's fifth harmonic loses over 20 dB, and the lowest row less than 1. */
const CORNER = 550;
/** The two halves of a fourth-order Butterworth filter. */
const HIGH_PASS = [0.5412, 1.3066].map(highPass);
/** About 500 Hz wide, so that it rings for less than a millisecond. */
const NOTCH_RADIUS = 0.8;

function highPass(q: number): Section {
  const alpha = Math.sin(radiansPerSample(CORNER)) / (2 * q);
  return { b1: -2, a1: (-2 * Math.cos(radiansPerSample(CORNER))) / (1 + alpha), a2: (1 - alpha) / (1 + alpha) };
}

function notch(hertz: number): Section {
  const b1 = -2 * Math.cos(radiansPerSample(hertz));
  return { b1, a1: (b1 * (1 + NOTCH_RADIUS ** 2)) / 2, a2: NOTCH_RADIUS ** 2 };
}

/** Two sections in a row, run in place. */
class Filter {
  private readonly state = new Float64Array(4);

  constructor(readonly sections: Section[]) {}

  reset(): void {
    this.state.fill(0);
  }

  run(samples: Float32Array, from: number, to: number): void {
    const { state, sections } = this;
    const { b1, a1, a2 } = sections[0];
    const { b1: d1, a1: c1, a2: c2 } = sections[1];
    let u1 = state[0];
    let u2 = state[1];
    let v1 = state[2];
    let v2 = state[3];
    for (let i = from; i < to; i++) {
      const u = samples[i] - a2 * u2 - a1 * u1;
      const v = u + b1 * u1 + u2 - c2 * v2 - c1 * v1;
      samples[i] = v + d1 * v1 + v2;
      u2 = u1;
      u1 = u;
      v2 = v1;
      v1 = v;
    }
    state[0] = u1;
    state[1] = u2;
    state[2] = v1;
    state[3] = v2;
  }
}

export class Band {
  /** `samples[0]` is sample number `origin`. Valid where `prepare` has been. */
  readonly samples = new Float32Array(2 * DEPTH);
  origin = -DEPTH;
  end = 0;
  private readonly raw = new Int16Array(2 * DEPTH);
  private readonly filters: Filter[];
  private filtered = -DEPTH;

  /** Tones at `ignored` hertz are taken out too, with two notches each in case they are a little off. */
  constructor(ignored: number[]) {
    this.filters = [HIGH_PASS, ...ignored.map((hertz) => [notch(hertz), notch(hertz)])].map((pair) => new Filter(pair));
  }

  /** Takes as much of `block`, from `offset` on, as there is room for, and says how much that was. */
  append(block: Int16Array, offset: number): number {
    if (this.end - this.origin === 2 * DEPTH) {
      this.origin += DEPTH;
      this.raw.copyWithin(0, DEPTH);
      if (this.filtered > this.origin) this.samples.copyWithin(0, DEPTH);
    }
    const used = this.end - this.origin;
    const count = Math.min(block.length - offset, 2 * DEPTH - used);
    this.raw.set(count === block.length ? block : block.subarray(offset, offset + count), used);
    this.end += count;
    return count;
  }

  /** The mean square of the step between samples: a cheap measure that hum hardly moves. */
  activity(from: number, length: number): number {
    const { raw } = this;
    const first = (from - this.origin) | 0;
    // Two sums, so that neither addition waits for the other. `length` is even.
    let even = 0;
    let odd = 0;
    for (let i = first; i < first + length; i += 2) {
      const middle = raw[i];
      const before = middle - raw[i - 1];
      const after = raw[i + 1] - middle;
      even += before * before;
      odd += after * after;
    }
    return (even + odd) / length;
  }

  /** Filters up to `to`. What lies before `from` and is not filtered yet will never be read. */
  prepare(from: number, to: number): void {
    if (to <= this.filtered) return;
    if (from > this.filtered) {
      this.filtered = from;
      for (const filter of this.filters) filter.reset();
    }
    const { raw, samples } = this;
    const first = (this.filtered - this.origin) | 0;
    const last = (to - this.origin) | 0;
    for (let i = first; i < last; i++) samples[i] = raw[i];
    for (const filter of this.filters) filter.run(samples, first, last);
    this.filtered = to;
  }

  /** By how much the filters multiply a tone's power. */
  gainAt(hertz: number): number {
    const cos = Math.cos(radiansPerSample(hertz));
    let gain = 1;
    for (const { sections } of this.filters) {
      for (const { b1, a1, a2 } of sections) {
        gain *= (2 * cos + b1) ** 2 / (((1 + a2) * cos + a1) ** 2 + (1 - a2) ** 2 * (1 - cos * cos));
      }
    }
    return gain;
  }
}
