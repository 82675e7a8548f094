import { toMs } from '../../dsp/rate';
import { FRAMES, HOP, SAMPLE_MASK } from './band';
import { type PairFit, SMEAR } from './pair-fit';
import type { SineFit } from './sine-fit';

/** What a fitted burst is judged by. All in dB unless it says otherwise. */
export interface Burst {
  ms: number;
  low: ToneMeasures;
  high: ToneMeasures;
  /** Everything else above 200 Hz, against the two tones together. */
  spurious: number;
}

export interface ToneMeasures {
  level: number;
  /** Distance from the nominal frequency, as a fraction of it. */
  offset: number;
  /** How far one steady sine stands over the rest of the band. */
  clarity: number;
  /** How much louder the band is just inside the burst than just outside, at its start and at its end. */
  rise: number;
  fall: number;
}

/** Frames compared on each side of an edge. */
const EDGE = 5;
/** Of a high-pass near 200 Hz, run twice: hum, ringing and a settling line are not other sound. */
const POLE = 0.88;

const decibels = (ratio: number): number => 10 * Math.log10(ratio + 1e-12);
const powerOf = (fit: SineFit): number => fit.power / fit.band.gainAt(fit.hertz) ** 2;

function measureTone(fit: SineFit, start: number, end: number): ToneMeasures {
  // Past 17 dB a step is simply clean.
  const floor = 0.02 * fit.power;
  const step = (inside: number, outside: number): number =>
    decibels(fit.loudness(inside, inside + EDGE) / (fit.loudness(outside, Math.min(FRAMES, outside + EDGE)) + floor));
  return {
    level: decibels(powerOf(fit) / 32767 ** 2),
    offset: Math.abs(fit.hertz / fit.band.hertz - 1),
    clarity: fit.clarity(start + SMEAR, end - SMEAR),
    rise: step(start + SMEAR, start - SMEAR - EDGE),
    fall: step(end - SMEAR - EDGE, end + SMEAR),
  };
}

/** Twice the mean square, to compare with the square of a sine's peak. */
function voicePower(samples: Int16Array, from: number, to: number): number {
  const gain = (1 + POLE) / 2;
  const settled = from - 4 * HOP;
  let last = samples[settled & SAMPLE_MASK];
  let once = 0;
  let twice = 0;
  let sum = 0;
  for (let n = settled; n < to; n++) {
    const next = POLE * once + gain * (samples[n & SAMPLE_MASK] - last);
    twice = POLE * twice + gain * (next - once);
    once = next;
    last = samples[n & SAMPLE_MASK];
    if (n >= from) sum += twice * twice;
  }
  return (2 * sum) / (to - from);
}

/** `origin` is the place in `samples` at which the fit's frame 0 begins. */
export function measure({ low, high, start, end }: PairFit, samples: Int16Array, origin: number): Burst {
  const tones = powerOf(low) + powerOf(high);
  const all = voicePower(samples, origin + (start + SMEAR) * HOP, origin + (end - SMEAR) * HOP);
  return {
    ms: toMs((end - start) * HOP),
    low: measureTone(low, start, end),
    high: measureTone(high, start, end),
    spurious: decibels(Math.max(0, all / tones - 1)),
  };
}
