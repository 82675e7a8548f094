/** What the receiver knows about a frame: where it begins, how long it is, its check, and what it usually holds. */
import { checksum, ENVELOPE_BYTES, MESSAGE_TYPE, splitParameters } from '../../messages/frame';
import { nttCheckHolds, nttLength, startsLikeNtt } from '../../messages/ntt';
import { PARAMETERS, TABLE } from '../../messages/parameters';

const KNOWN_TYPES: number[] = Object.values(MESSAGE_TYPE);

const DATE = /^\d{8}$/;
/** Punctuation is lawful in a number, but in noise it is more often a damaged digit. */
const NUMBER = /^\+?[\d*#]* *$|^[OP]$/;
const REASON = /^[A-Z]$/;
const TEXT = /^[ -~\x80-\xff]*$/;
const USUAL_VALUES: Record<number, RegExp | undefined> = {
  [TABLE.date.code]: DATE,
  [TABLE.number.code]: NUMBER,
  [TABLE.calledNumber.code]: NUMBER,
  [TABLE.numberAbsent.code]: REASON,
  [TABLE.name.code]: TEXT,
  [TABLE.nameAbsent.code]: REASON,
};

/** A start bit, eight data bits and a stop bit. */
export const BYTE_BITS = 10;

/** The length of the frame that starts with these bytes, or its least length if they are too few to tell. */
export const frameLength = (bytes: readonly number[]): number =>
  startsLikeNtt(bytes) ? nttLength(bytes) : ENVELOPE_BYTES + (bytes[1] ?? 0);

export const checkHolds = (frame: readonly number[]): boolean =>
  startsLikeNtt(frame) ? nttCheckHolds(frame) : checksum(Uint8Array.from(frame)) === 0;

export const hasKnownType = (bytes: readonly number[]): boolean =>
  KNOWN_TYPES.includes(bytes[0]) || startsLikeNtt(bytes);

/** Whether a whole frame has the structure and the characters that exchanges send. Errors seldom leave them intact. */
export function isPlausible(frame: readonly number[]): boolean {
  // Parity and a 16-bit CRC need no such help.
  if (startsLikeNtt(frame)) return true;
  const body = String.fromCharCode(...frame.slice(2, -1));
  if (frame[0] === MESSAGE_TYPE.sdmfCall) return DATE.test(body.slice(0, 8)) && NUMBER.test(body.slice(8));
  if (frame[0] === MESSAGE_TYPE.sdmfMessageWaiting) return body === 'BBB' || body === 'ooo';
  if (!hasKnownType(frame) || !PARAMETERS.some(({ code }) => code === frame[2])) return false;
  let at = 0;
  while (at + 2 <= body.length) {
    const end = at + 2 + body.charCodeAt(at + 1);
    if (USUAL_VALUES[body.charCodeAt(at)]?.test(body.slice(at + 2, end)) === false) return false;
    at = end;
  }
  return at > 0 && at === body.length;
}

export interface Character {
  byte: number;
  /** Where its start bit begins, in samples. */
  start: number;
}

export interface Frame {
  /** Never more than one frame, but perhaps less. */
  bytes: number[];
  starts: number[];
  /** How many marks came before it. */
  marks: number;
  /** The bytes around it are nearly all those of a seizure. */
  isSeizure: boolean;
}

export const isWhole = ({ bytes }: Pick<Frame, 'bytes'>): boolean => bytes.length === frameLength(bytes);

/** Bits. The standards allow 20 marks between bytes, and no fewer than 55 before a frame. */
export const LONGEST_GAP = 42;
/** A known type counts for as much as this many marks before it, since chance gives it to one byte in 30. */
const TYPE_MARKS = 40;
/** More marks than this make a frame no likelier. */
const ENOUGH_MARKS = 55;
const SEIZURE_BYTE = 0x55;

/** Whether this is a whole message of the operator's type FF. A glitch in the marks also reads as the byte FF. */
function isTypeFF(frame: Frame): boolean {
  const { bytes } = frame;
  if (frame.marks < ENOUGH_MARKS || bytes.length <= ENVELOPE_BYTES || !isWhole(frame) || !checkHolds(bytes))
    return false;
  return splitParameters(Uint8Array.from(bytes.slice(2, -1))).rest.length === 0;
}

/** The first good frame among bytes of seizure and noise; failing that, what is likeliest to be a damaged one. */
export function findFrame(characters: Character[], period: number): Frame {
  const all = characters.map(({ byte }) => byte);
  const gaps = characters.map(({ start }, at) =>
    at ? (start - characters[at - 1].start) / period - BYTE_BITS : start / period,
  );
  const frameAt = (first: number, longestGap = LONGEST_GAP): Frame => {
    let end = first + 1;
    while (end < all.length && gaps[end] < longestGap) end++;
    const bytes = all.slice(first, end);
    bytes.length = Math.min(bytes.length, frameLength(bytes));
    const starts = characters.slice(first, first + bytes.length).map(({ start }) => start);
    return { bytes, starts, marks: gaps[first], isSeizure: false };
  };
  let best: Frame = { bytes: [], starts: [], marks: 0, isSeizure: false };
  let bestSigns = 0;
  for (let at = 0; at < all.length; at++) {
    const isKnown = hasKnownType(all.slice(at, at + 5));
    if (all[at] === 0xff && isTypeFF(frameAt(at))) return frameAt(at);
    // Any other FF is a glitch, so the marks before it count for the next byte.
    if (all[at] === 0xff && at + 1 < all.length) gaps[at + 1] += gaps[at] + BYTE_BITS;
    const leadsSeizure = all[at] === SEIZURE_BYTE || (all[at + 1] === SEIZURE_BYTE && all[at + 2] === SEIZURE_BYTE);
    if (!isKnown && (all[at] === 0xff || leadsSeizure || gaps[at] < 1)) continue;
    // A sender that stalls for longer than it may is believed only if all comes right in the end.
    const stalled = isKnown && frameAt(at, Infinity);
    if (stalled && isWhole(stalled) && checkHolds(stalled.bytes) && isPlausible(stalled.bytes)) return stalled;
    const frame = frameAt(at);
    const signs = Math.min(gaps[at], ENOUGH_MARKS) + (isKnown ? TYPE_MARKS : 0) + Math.min(frame.bytes.length, 20);
    if (signs > bestSigns) [best, bestSigns] = [frame, signs];
  }
  const seizure = all.filter((byte) => byte === SEIZURE_BYTE).length;
  const isSeizure = seizure > Math.max(2, all.length / 2) && bestSigns < TYPE_MARKS + ENOUGH_MARKS / 2;
  // Audio that begins within a frame has no sign of a start at all.
  if (bestSigns === 0 && !isSeizure && all.length > 0) return frameAt(0);
  return { ...best, isSeizure };
}
