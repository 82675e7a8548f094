// An exchange sends its keys like clockwork and all alike. That is the only check that DTMF has.
import { toMs, toSamples } from '../../dsp/rate';
import type { Key } from './key-finder';

/**
 * A missed or merged key adds a whole period and a split one takes half away at least,
 * while a lost packet moves an edge by a quarter of the shortest period.
 */
const MOST_EXCESS = 0.6;
const LEAST_PERIOD = 0.7;
/** Senders pause for 40 ms at least. An echo that fills the pauses can cover a whole key as well. */
const LEAST_PAUSE = toSamples(15);
/** dB. A line's slope puts the keys a few dB apart; more is an echo or another source. */
export const LEVEL_SPREAD = 8;

export interface Cadence {
  /** Samples. */
  tone: number;
  pause: number;
  period: number;
  /** dB. */
  level: number;
}

/** The lower of two middle values, so that in a short string a long pause is the odd one out. */
export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

/** Needs two keys or more. */
export function cadenceOf(keys: Key[]): Cadence {
  const tone = median(keys.map(({ start, end }) => end - start));
  const pause = median(keys.slice(1).map(({ start }, i) => start - keys[i].end));
  const period = median(keys.slice(1).map(({ start }, i) => start - keys[i].start));
  return { tone, pause, period, level: median(keys.map(({ level }) => level)) };
}

/** How many keys have the usual length, give or take a third, and the usual level. */
export function countAlike(keys: Key[], { tone, level }: Cadence): number {
  const alike = (key: Key): boolean =>
    Math.abs(key.end - key.start - tone) <= tone / 3 && Math.abs(key.level - level) <= LEVEL_SPREAD / 2;
  return keys.filter(alike).length;
}

/** Says which key is out of step with the rest, if any is. */
export function irregularity(keys: Key[], { tone, pause, period, level }: Cadence): string | undefined {
  const ms = (samples: number): string => `${Math.round(toMs(samples))} ms`;
  for (const [i, key] of keys.entries()) {
    const name = `key ${i + 1} (${key.key})`;
    const length = key.end - key.start;
    // Start and end codes too: an echo or talk can join one to the digit beside it.
    if (length > tone + MOST_EXCESS * period) {
      return `${name} lasts ${ms(length)} among keys of ${ms(tone)}, so it may be two`;
    }
    if (Math.abs(key.level - level) > LEVEL_SPREAD) {
      return `${name} is ${Math.round(Math.abs(key.level - level))} dB off the level of the others`;
    }
    if (i === 0) continue;
    const before = keys[i - 1];
    if (key.start - before.end < LEAST_PAUSE)
      return `${name} follows the one before with no pause, as under a strong echo`;
    if (key.start - before.end > pause + MOST_EXCESS * period) {
      return `${name} follows a pause of ${ms(key.start - before.end)} among pauses of ${ms(pause)}, so one may be missing`;
    }
    // An echo can lengthen a key into the place of a missing one, but does not move its start.
    if (key.start - before.start > (1 + MOST_EXCESS) * period) {
      return `${name} starts ${ms(key.start - before.start)} after the one before, not ${ms(period)}, so one may be missing`;
    }
    // Between middles, which a lost packet moves only half as far as an edge.
    const spacing = (key.start + key.end - before.start - before.end) / 2;
    if (spacing < LEAST_PERIOD * period) {
      return `${name} comes ${ms(spacing)} after the one before, not ${ms(period)}, so it may be an extra one`;
    }
  }
  return undefined;
}
