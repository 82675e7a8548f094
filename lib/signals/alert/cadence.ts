// A ring cadence as people write it. The editor checks it with this too.
import { indicationIn } from '../tone/pattern';

export const MOST_BURSTS = 16;
/** ms. Within a ring, pauses reach 600; between rings they are 1600 or more. */
export const LONGEST_INNER_PAUSE = 700;
/** ms. Short bursts reach 400, and long ones start at 800. */
const LONG_BURST = 600;

/** Names a cadence, such as `short-short-long`, from the ms of its bursts and pauses in turn. */
export const nameOfCadence = (cadence: number[]): string =>
  cadence.flatMap((ms, at) => (at % 2 ? [] : ms < LONG_BURST ? 'short' : 'long')).join('-');

/** Reads a name such as `long-long`, or ms on and off in turn, less the final silence. Undefined means any ring. */
export function parseCadence(text: string): string | number[] | undefined {
  const value = indicationIn(text);
  const words = value.split(/[\s,/-]+/).filter(Boolean);
  if (words.length === 0) return undefined;
  if (words.length > 2 * MOST_BURSTS) throw new Error(`it may have ${MOST_BURSTS} bursts at most`);
  if (words.every((word) => word === 'short' || word === 'long')) return words.join('-');
  const wrong = words.find(
    (word, at) => !/^\d+$/.test(word) || Number(word) < (at % 2 ? 100 : 150) || Number(word) > 10_000,
  );
  if (wrong) {
    throw new Error(
      `"${wrong.slice(0, 30)}" is no burst of 150 to 10000 ms, or pause from 100; write 800,400,800 or long-long`,
    );
  }
  return words.slice(0, words.length % 2 ? undefined : -1).map(Number);
}
