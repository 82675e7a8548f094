// Fits two sines to a span, to measure them and what else is there.
import { radiansPerSample, TURN, toSamples } from '../../dsp/rate';
import { findSine, fitSine, type Sine, subtractSine } from '../../dsp/sine-fit';
import { mean, meanSquare, median } from '../../dsp/statistics';
import { toLevel } from '../levels';
import { NOISE_PASSED } from './background';
import type { Span } from './chart';
import { tonesOf } from './keypad';

/** The search for a tone goes well past the 3.5% that must be refused, and stops short of the next tone. */
const SEARCH = 0.045;
/** Anything shorter cannot be told from its neighbours on the keypad. */
const SHORTEST = toSamples(10);
/** More of a key than this tells nothing new. */
const LONGEST = toSamples(120);
/** Left out at both ends, where the tones ramp and the filter rings. */
const MARGIN = toSamples(2);
/** Power is taken over 4 ms at a time. Noise never reaches this many times its median, so what does is a click. */
const MOMENT = toSamples(4);
const CLICK = 4;
/** Radians: the error of a phase that the other tone causes, in a key and in a piece of one, and the most allowed. */
const PHASE_ERROR = { key: 0.12, piece: 0.4, most: 0.6 };

/** With a second row or column within 5 dB, the key is a guess. */
export const MOST_RELATIVE_PEAK = 0.3;
/** Half way between the 1.5% that Q.24 accepts and the 3.5% that it refuses. */
export const MOST_DETUNING = 0.025;
/** A burst is a key from this length on. A shorter one can only be a piece of a key. */
export const SHORTEST_KEY = toSamples(18);
/** The errors of measuring, so that a key right on a limit passes. */
export const SLACK_DB = 0.4;
export const SLACK_SAMPLES = toSamples(1.5);

/** A span with its measurements: a key, a piece or an echo of one, or a chance sound. */
export interface Burst extends Span {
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
  /** Hertz. */
  tones: number[];
}

export const lengthOf = ({ start, end }: Span): number => end - start;

/** Samples from the end of the earlier span to the start of the later one. */
export const gapBetween = (a: Span, b: Span): number => Math.max(a.start - b.end, b.start - a.end);

/** dB: how far a burst lies under the loudest within `reach` places, for each side of it that has any. */
export function dipsOf(bursts: Burst[], at: number, reach: number): number[] {
  return [bursts.slice(Math.max(0, at - reach), at), bursts.slice(at + 1, at + 1 + reach)]
    .filter((side) => side.length > 0)
    .map((side) => Math.max(...side.map(({ level }) => level)) - bursts[at].level);
}

/** dB: the level of everything but the two tones. */
export const noiseOf = ({ level, snr }: Burst): number => level - snr;
/** dB: the weaker tone over the noise in its own bandwidth. Noise alone reaches 10 once in 20,000 tries. */
export const contrastOf = (burst: Burst): number =>
  burst.snr - Math.abs(burst.twist) / 2 + 10 * Math.log10(lengthOf(burst) / 2);

function middleOf(samples: Float64Array, { start, end }: Span): { part: Float64Array; centre: number } {
  const length = Math.min(LONGEST, Math.max(SHORTEST, end - start - 2 * MARGIN));
  const from = Math.max(0, Math.min(samples.length - length, (start + end - length) >> 1));
  return { part: samples.slice(from, from + length), centre: from + (length - 1) / 2 };
}

export function measure(samples: Float64Array, span: Span): Burst {
  const { part } = middleOf(samples, span);
  const nominal = tonesOf(span.key);
  const take = (hertz: number): Sine => {
    const sine = findSine(part, hertz * (1 - SEARCH), hertz * (1 + SEARCH));
    subtractSine(part, sine);
    return sine;
  };
  // The stronger tone goes first, or it would pull the fit of the weaker one.
  const lowFirst = fitSine(part, nominal[0]).amplitude > fitSine(part, nominal[1]).amplitude;
  const [low, high] = lowFirst ? nominal.map(take) : nominal.toReversed().map(take).reverse();
  const rest = Math.sqrt(2 * steadyPower(part));
  const level = toLevel(Math.sqrt(low.amplitude * high.amplitude));
  return {
    ...span,
    level,
    twist: toLevel(high.amplitude) - toLevel(low.amplitude),
    snr: level - toLevel(rest / Math.sqrt(NOISE_PASSED)),
    spurious: toLevel(rest) - toLevel(Math.hypot(low.amplitude, high.amplitude)),
    detuning: Math.max(Math.abs(low.hertz / nominal[0] - 1), Math.abs(high.hertz / nominal[1] - 1)),
    tones: [low.hertz, high.hertz],
  };
}

/** The mean square, without the moments that hold a click or the edge of a loud tone. */
function steadyPower(samples: Float64Array): number {
  const powers = Array.from({ length: Math.floor(samples.length / MOMENT) }, (_, i) =>
    meanSquare(samples.subarray(i * MOMENT, (i + 1) * MOMENT)),
  );
  const most = CLICK * median(powers);
  return mean(powers.filter((power) => power <= most));
}

/** Whether both tones of `key` go on in `other` as if they had never stopped, as they do across lost audio. */
export function inPhase(samples: Float64Array, key: Burst, other: Burst): boolean {
  const [own, theirs] = [middleOf(samples, key), middleOf(samples, other)];
  const distance = theirs.centre - own.centre;
  // Four times the least error that the noise leaves in a frequency (Cramer-Rao), carried over the distance.
  const drift = 4 * Math.abs(distance) * Math.sqrt(12 / (10 ** (key.snr / 10) * own.part.length ** 3));
  const most = Math.min(PHASE_ERROR.most, drift + PHASE_ERROR[lengthOf(other) < 1.5 * SHORTEST_KEY ? 'piece' : 'key']);
  return key.tones.every((hertz) => {
    const error =
      fitSine(theirs.part, hertz).phase - fitSine(own.part, hertz).phase - radiansPerSample(hertz) * distance;
    return Math.abs(error - TURN * Math.round(error / TURN)) < most;
  });
}
