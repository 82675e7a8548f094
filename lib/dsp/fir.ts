/** Symmetric FIR filters, which delay all frequencies alike. Taps are given from the middle one outwards. */
import { radiansPerSample, SAMPLE_RATE } from './rate';

/** A windowed sinc that reaches `reach` samples to each side, with a gain of 1 at 0 Hz and of a half at `hertz`. */
export function lowPass(hertz: number, reach: number): Float64Array {
  const step = radiansPerSample(hertz);
  const taps = Float64Array.from(
    { length: reach + 1 },
    (_, k) => (0.54 + 0.46 * Math.cos((Math.PI * k) / reach)) * (k ? Math.sin(step * k) / k : step),
  );
  const gain = gainAt(taps, 0);
  return taps.map((tap) => tap / gain);
}

export function bandPass(lowest: number, highest: number, reach: number): Float64Array {
  const below = lowPass(lowest, reach);
  return lowPass(highest, reach).map((tap, k) => tap - below[k]);
}

/** The taps whose gain comes nearest to `gain(hertz)`, which should be smooth. */
export function shaped(gain: (hertz: number) => number, reach: number): Float64Array {
  const points = 8 * reach;
  const grid = Array.from({ length: points }, (_, k) => ((k + 0.5) * SAMPLE_RATE) / 2 / points);
  return Float64Array.from(
    { length: reach + 1 },
    (_, k) => grid.reduce((sum, hertz) => sum + gain(hertz) * Math.cos(radiansPerSample(hertz) * k), 0) / points,
  );
}

export const gainAt = (taps: Float64Array, hertz: number): number =>
  taps.reduce((sum, tap, k) => sum + (k ? 2 : 1) * tap * Math.cos(radiansPerSample(hertz) * k), 0);

/** Filters a stretch with no delay, taking silence to lie beyond its ends. */
export function filter(samples: ArrayLike<number>, taps: Float64Array): Float64Array {
  const reach = taps.length - 1;
  const padded = new Float64Array(samples.length + 2 * reach + 1);
  padded.set(samples, reach);
  // Two outputs at a time are faster: they share their samples, and neither sum waits for the other. Each output
  // overwrites an input that is no longer needed.
  for (let n = 0; n < samples.length; n += 2) {
    const centre = n + reach;
    let before = padded[centre];
    let after = padded[centre + 1];
    let sum = taps[0] * before;
    let nextSum = taps[0] * after;
    for (let k = 1; k <= reach; k++) {
      const earlier = padded[centre - k];
      const later = padded[centre + 1 + k];
      sum += taps[k] * (earlier + after);
      nextSum += taps[k] * (before + later);
      before = earlier;
      after = later;
    }
    padded[n] = sum;
    padded[n + 1] = nextSum;
  }
  return padded.subarray(0, samples.length);
}

/** Filters a stream in blocks of any length, and delays it by the reach of the taps. */
export class StreamFilter {
  private recent: Float64Array;

  constructor(private readonly taps: Float64Array) {
    this.recent = new Float64Array(2 * (taps.length - 1));
  }

  push(block: ArrayLike<number>): Float64Array {
    const reach = this.taps.length - 1;
    const joined = new Float64Array(2 * reach + block.length);
    joined.set(this.recent);
    joined.set(block, 2 * reach);
    this.recent = joined.slice(block.length);
    return filter(joined, this.taps).subarray(reach, reach + block.length);
  }
}
