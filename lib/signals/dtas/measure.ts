import { bandPass, filter } from '../../dsp/fir';
import { SAMPLE_RATE, toMs, toSamples } from '../../dsp/rate';
import { mean, meanSquare } from '../../dsp/statistics';
import { toLevel } from '../levels';
import { type PairFit, SMEAR } from './pair-fit';
import { NOISE_FLOOR, type ToneFit } from './tone-fit';
import { FRAMES, HOP } from './track';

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

/** Frames compared on each side of an edge: 10 ms, which span a period of most voices. */
const EDGE = 5;
const REACH = toSamples(5);
/** Hum, ringing and a settling line are not other sound. */
const VOICE_BAND = bandPass(200, SAMPLE_RATE / 2, REACH);

const decibels = (ratio: number): number => 10 * Math.log10(ratio + 1e-12);
const amplitudeOf = ({ sine, track }: ToneFit): number => sine.amplitude / track.filter.gainAt(sine.hertz);

function measureTone(fit: ToneFit, start: number, end: number): ToneMeasures {
  const { sine, track, heard, evidence } = fit;
  const loudness = (from: number): number => mean(heard, from, Math.min(FRAMES, from + EDGE));
  const step = (inside: number, outside: number): number =>
    decibels(loudness(inside) / (loudness(outside) + NOISE_FLOOR * sine.amplitude ** 2));
  return {
    level: toLevel(amplitudeOf(fit)),
    offset: Math.abs(sine.hertz / track.filter.hertz - 1),
    clarity: 10 * Math.LOG10E * mean(evidence, start + SMEAR, end - SMEAR),
    rise: step(start + SMEAR, start - SMEAR - EDGE),
    fall: step(end - SMEAR - EDGE, end + SMEAR),
  };
}

/** `samples` begin with the fit's frame 0. */
export function measure({ low, high, start, end }: PairFit, samples: Int16Array): Burst {
  const around = samples.subarray((start + SMEAR) * HOP - REACH, (end - SMEAR) * HOP + REACH);
  const all = meanSquare(filter(around, VOICE_BAND).subarray(REACH, -REACH));
  const tones = (amplitudeOf(low) ** 2 + amplitudeOf(high) ** 2) / 2;
  return {
    ms: toMs((end - start) * HOP),
    low: measureTone(low, start, end),
    high: measureTone(high, start, end),
    spurious: decibels(Math.max(0, all / tones - 1)),
  };
}
