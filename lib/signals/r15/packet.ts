/** Votes on each symbol of a packet across its cycles. With no checksum, their agreement is the only check. */
import { sumOf } from '../../dsp/statistics';
import { CYCLE_SYMBOLS, START } from '../../messages/r15';
import type { HeardSymbol } from './symbol-finder';
import { SYMBOL_SAMPLES } from './tones';

/** How far from its place, in symbols, one may be heard. Noise and the request's edges move it by up to a quarter. */
const MOST_JITTER = 0.35;
/** Symbols last 40 ±2 ms. Twice that is borne. */
const MOST_RATE_ERROR = 0.1;
/** How many more hearings a symbol needs than all of its rivals together. */
const SURE_LEAD = 2;

export class Packet {
  /** How many symbols have been heard, and the centre of the latest. */
  count = 0;
  last: number;
  readonly first: number;
  /** For each place in the cycle, how often each symbol was heard there. */
  private readonly votes = Array.from({ length: CYCLE_SYMBOLS }, () => new Map<string, number>());
  /** Symbol times from the first to the latest. */
  private steps = 0;
  private amplitudes = 0;
  /** Clear symbols in a row with none lost between them: the latest such run, and the longest. */
  private streak = 0;
  private longestStreak = 0;

  constructor(opening: HeardSymbol) {
    this.first = opening.centre;
    this.last = opening.centre;
    this.vote(opening);
  }

  get amplitude(): number {
    return this.amplitudes / this.count;
  }

  /** Adds a symbol if it keeps to the packet's beat, and says whether it did. */
  add(symbol: HeardSymbol): boolean {
    const distance = (symbol.centre - this.last) / SYMBOL_SAMPLES;
    const steps = Math.round(distance);
    if (steps < 1 || Math.abs(distance - steps) > MOST_JITTER) return false;
    if (steps > 1) this.streak = 0;
    this.steps += steps;
    this.last = symbol.centre;
    this.vote(symbol);
    return true;
  }

  /** The cycle from Start on, once every place in it has been confirmed. */
  confirmedCycle(): string | undefined {
    return this.cycle(SURE_LEAD);
  }

  /** The cycle of a packet too short to confirm it, if clear symbols went all the way round and no vote disagreed. */
  shortCycle(): string | undefined {
    const isUnanimous = this.votes.every(({ size }) => size === 1);
    return isUnanimous && this.longestStreak > CYCLE_SYMBOLS ? this.cycle(1) : undefined;
  }

  private vote({ name, amplitude, isClear }: HeardSymbol): void {
    const place = this.votes[this.steps % CYCLE_SYMBOLS];
    place.set(name, (place.get(name) ?? 0) + 1);
    this.count++;
    this.amplitudes += amplitude;
    this.streak = isClear ? this.streak + 1 : 0;
    this.longestStreak = Math.max(this.longestStreak, this.streak);
  }

  private cycle(lead: number): string | undefined {
    if (Math.abs((this.last - this.first) / (this.steps * SYMBOL_SAMPLES) - 1) > MOST_RATE_ERROR) return undefined;
    const winners = this.votes.map((place) => {
      const all = sumOf([...place.values()]);
      return [...place].find(([, count]) => count - (all - count) >= lead)?.[0];
    });
    const start = winners.indexOf(START);
    if (start < 0 || winners.includes(undefined)) return undefined;
    return [...winners.slice(start), ...winners.slice(0, start)].join('');
  }
}
