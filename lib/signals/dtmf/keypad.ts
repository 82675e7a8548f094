import { ToneBank } from '../../dsp/goertzel';

export const ROWS = [697, 770, 852, 941];
export const COLUMNS = [1209, 1336, 1477, 1633];
/** Row by row. */
export const KEYS = '123A456B789C*0#D';

export const ROW_BANK = new ToneBank(ROWS);
export const COLUMN_BANK = new ToneBank(COLUMNS);
/** 16 ms: long enough to part the rows, and short enough for a tone 2.5% off tune to keep half its amplitude. */
export const WINDOW = 128;

/** The low and the high tone of a key, in hertz. */
export const tonesOf = (key: string): number[] => [ROWS[KEYS.indexOf(key) >> 2], COLUMNS[KEYS.indexOf(key) & 3]];

export const isStartCode = (key: string): boolean => 'ABD'.includes(key);
export const isEndCode = (key: string): boolean => 'C#'.includes(key);
export const isCode = (key: string): boolean => isStartCode(key) || isEndCode(key);

/** Which of the four powers from `at` on is the greatest, from 0 to 3. */
export function strongest(powers: Float64Array, at = 0): number {
  let best = 0;
  for (let i = 1; i < 4; i++) if (powers[at + i] > powers[at + best]) best = i;
  return best;
}

/** The greatest of the other three powers, as a share of that of `chosen`. */
export function relativePeak(powers: Float64Array, chosen: number): number {
  let rival = 0;
  for (let i = 0; i < 4; i++) if (i !== chosen && powers[i] > rival) rival = powers[i];
  return rival / powers[chosen];
}
