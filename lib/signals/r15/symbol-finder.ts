/** Turns the six tones, window by window, into symbols. */
import type { ToneFilter } from '../../dsp/tone-filter';
import { toAmplitude } from '../levels';
import { HOP, PAIRS, WINDOW } from './tones';

export interface R15Limits {
  /** The least level of each tone, in dB. */
  level: number;
  /** The most that any of the other four tones may have, in dB against the weaker of the pair. */
  spurious: number;
}

export interface HeardSymbol {
  name: string;
  /** The sample in its middle. */
  centre: number;
  /** The mean of its two tones. */
  amplitude: number;
  /** Whether it stood so far above the other tones that it needs no second hearing. */
  isClear: boolean;
}

/** The windows that have held one pair. */
interface Run {
  name: string;
  first: number;
  last: number;
  hops: number;
  clearHops: number;
  amplitude: number;
  /** Each tone's offset in hertz, summed over every window but the first, which has no earlier phase. */
  lowOffset: number;
  highOffset: number;
}

/** dB under the least level, so that a tone at just that level is heard when it is off frequency too. */
const LEVEL_MARGIN = 1.5;
/** In amplitude, 11 dB: a long line takes far more from 1700 Hz than from 700. */
const MOST_TWIST = 3.5;
/** Hertz. Receivers must take 15; a DTMF or speech tone is mostly further off. */
const MOST_OFFSET = 35;
/** In amplitude, 14 dB. */
const CLEAR_MARGIN = 5;
/** A symbol fills five to seven windows, and fewer where the edge of the request splashes over it. */
const LEAST_HOPS = 3;
/** A longer run is a steady tone, or two symbols. */
const LONGEST_RUN = 10 * HOP;
/** A click inside a symbol spoils up to two windows. */
const LONGEST_BREAK = 2 * HOP;

const NAMES = new Map(Object.entries(PAIRS).map(([name, pair]) => [pair.join(), name]));

export class SymbolFinder {
  private readonly leastAmplitude: number;
  private readonly mostSpurious: number;
  private run: Run | undefined;

  constructor(
    private readonly found: (symbol: HeardSymbol) => void,
    { level, spurious }: R15Limits,
  ) {
    this.leastAmplitude = toAmplitude(level - LEVEL_MARGIN);
    this.mostSpurious = 10 ** (spurious / 20);
  }

  /** Reads the window that ends at `position`. */
  read(tones: ToneFilter[], position: number): void {
    if (tones.some((tone) => tone.amplitude >= this.leastAmplitude)) this.readPair(tones, position);
    if (this.run && position - this.run.last > LONGEST_BREAK) this.close();
  }

  /** Ends the symbol that is sounding. */
  close(): void {
    const { run } = this;
    this.run = undefined;
    if (!run || run.hops < LEAST_HOPS || run.last - run.first > LONGEST_RUN) return;
    if (Math.max(Math.abs(run.lowOffset), Math.abs(run.highOffset)) > MOST_OFFSET * (run.hops - 1)) return;
    const centre = (run.first + run.last - WINDOW) / 2;
    this.found({ name: run.name, centre, amplitude: run.amplitude, isClear: run.clearHops >= LEAST_HOPS });
  }

  private readPair(tones: ToneFilter[], position: number): void {
    const [stronger, weaker, third] = tones.toSorted((a, b) => b.amplitude - a.amplitude);
    if (weaker.amplitude < this.leastAmplitude || stronger.amplitude > MOST_TWIST * weaker.amplitude) return;
    if (third.amplitude > this.mostSpurious * weaker.amplitude) return;
    const [low, high] = stronger.hertz < weaker.hertz ? [stronger, weaker] : [weaker, stronger];
    const name = NAMES.get(`${low.hertz},${high.hertz}`);
    if (name === undefined) return;
    if (this.run?.name === name) {
      this.run.lowOffset += low.offset(HOP);
      this.run.highOffset += high.offset(HOP);
    } else {
      this.close();
      this.run = { name, first: position, last: 0, hops: 0, clearHops: 0, amplitude: 0, lowOffset: 0, highOffset: 0 };
    }
    const { run } = this;
    run.last = position;
    run.hops++;
    if (weaker.amplitude > CLEAR_MARGIN * third.amplitude) run.clearHops++;
    run.amplitude = Math.max(run.amplitude, Math.sqrt(low.amplitude * high.amplitude));
  }
}
