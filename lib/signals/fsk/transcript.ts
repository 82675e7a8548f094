/** What a demodulator makes of a burst, and how far it can be trusted. */
import { startsLikeNtt } from '../../messages/ntt';
import type { BitClock } from './bit-clock';
import { BYTE_BITS, checkHolds, type Frame, isPlausible, isWhole } from './framing';

/** Another way to read one byte. */
export interface Alternative {
  index: number;
  /** The bits that would differ. */
  flips: number;
  /** The natural logarithm of how much less likely it is. */
  cost: number;
}

export interface Transcript extends Frame {
  alternatives: Alternative[];
  /** The least cost of any decision. */
  weakest: number;
  clock: BitClock;
}

/** Alternatives that cost more than this can change no verdict. */
export const RELEVANT_COST = 20;

/** With no decision weaker than this, even one error is most unlikely. */
const CLEAN_COST = 10;

export const isClean = ({ weakest }: Transcript): boolean => weakest > CLEAN_COST;

/** The sample index at the centre of a bit, counted from the start bit of the byte that begins at `start`. */
export const centreOf = (start: number, bit: number, period: number): number => start - 0.5 + (bit + 0.5) * period;

/** Each bit of the bytes, with their start and stop bits. */
export const bitsOf = ({ bytes, starts, clock }: Transcript): { value: number; centre: number }[] =>
  bytes.flatMap((byte, index) =>
    Array.from({ length: BYTE_BITS }, (_, bit) => ({
      value: ((0x200 | (byte << 1)) >> bit) & 1,
      centre: centreOf(starts[index], bit, clock.period),
    })),
  );

/** Where the last stop bit ends. */
export const endOf = ({ starts, clock }: Transcript): number => (starts.at(-1) ?? 0) + BYTE_BITS * clock.period;

/** A reading is sure of a bit if flipping it would cost this much. */
const SURE_COST = 6;
/** With more bytes different than this, the other reading is simply worse. */
const MOST_DISPUTES = 6;
/** Makes each bit of a disputed byte doubtful: about one chance in 50 that it is wrong. */
const DISPUTED_COST = 4;

/**
 * Adds doubt to each byte that another reading is sure is different: something is there that neither allows for, such
 * as a hole under a whistle. Otherwise, one wrong reading among many would sooner or later fit the checksum.
 */
export function withDisputes(reading: Transcript, others: Transcript[]): Transcript {
  const disputed = new Set<number>();
  for (const { bytes, alternatives } of others) {
    const differing = [...bytes.keys()].filter((index) => bytes[index] !== reading.bytes[index]);
    if (bytes.length !== reading.bytes.length || differing.length > MOST_DISPUTES) continue;
    for (const index of differing) {
      const weak = alternatives.filter((other) => other.index === index && other.cost < SURE_COST);
      const yielding = weak.reduce((bits, { flips }) => bits | flips, 0);
      if ((bytes[index] ^ reading.bytes[index]) & ~yielding) disputed.add(index);
    }
  }
  const added = [...disputed].flatMap((index) =>
    Array.from({ length: 8 }, (_, bit) => ({ index, flips: 1 << bit, cost: DISPUTED_COST })),
  );
  return { ...reading, alternatives: [...reading.alternatives, ...added].sort((a, b) => a.index - b.index) };
}

/**
 * The odds that the frame is wrong although its check holds: that any number of errors have cancelled in the checksum
 * and left it plausible. Other readings are only ever weighed against the frame, never put in its place.
 */
export function doubtOf({ bytes, alternatives }: Pick<Transcript, 'bytes' | 'alternatives'>): number {
  if (!isWhole({ bytes }) || !checkHolds(bytes) || !isPlausible(bytes)) return Infinity;
  // Parity and a 16-bit CRC leave no such doubt.
  if (startsLikeNtt(bytes)) return 0;
  // The odds of the errors so far, for each amount by which they move the sum.
  let odds = new Float64Array(256);
  odds[0] = 1;
  let before = odds;
  alternatives.forEach(({ index, flips, cost }, at) => {
    // One byte cannot be wrong in two ways at once.
    if (index !== alternatives[at - 1]?.index) [before, odds] = [odds, odds.slice()];
    if (!isPlausible(bytes.with(index, bytes[index] ^ flips))) return;
    const change = (bytes[index] ^ flips) - bytes[index];
    const chance = Math.exp(-cost);
    for (let sum = 0; sum < 256; sum++) odds[(sum + change) & 0xff] += before[sum] * chance;
  });
  return odds[0] - 1;
}
