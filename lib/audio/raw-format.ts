import { inspect } from 'node:util';
import { SAMPLE_RATE } from '../dsp/rate';
import { bytesPerSample, ENCODINGS, type Encoding, isEncoding } from './encodings';

/** What a stream without a header holds. */
export interface RawFormat {
  rate: number;
  encoding: Encoding;
  channels: number;
}

export const TELEPHONE: RawFormat = Object.freeze({ rate: SAMPLE_RATE, encoding: 's16le', channels: 1 });

/** The lowest common rate that still carries the 2750 Hz alerting tone. */
const MIN_RATE = 6000;
/** The fastest ordinary sound cards. The filter's length grows with the rate. */
const MAX_RATE = 192000;
/** A large mixing desk. Each channel costs a filter. */
const MAX_CHANNELS = 32;

/** The names that sox and its Node-RED nodes use, with the start of our name for each. */
const SOX_ENCODINGS = new Map([
  ['signed-integer', 's'],
  ['signed', 's'],
  ['unsigned-integer', 'u'],
  ['unsigned', 'u'],
  ['floating-point', 'f'],
  ['float', 'f'],
  ['a-law', 'alaw'],
  ['u-law', 'ulaw'],
  ['mu-law', 'ulaw'],
]);

const BYTE_ORDERS = new Map([
  ['little', 'le'],
  ['le', 'le'],
  ['-l', 'le'],
  ['big', 'be'],
  ['be', 'be'],
  ['-b', 'be'],
]);

function refusal(what: string, value: unknown, allowed: string): Error {
  const shown = inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 4, breakLength: Infinity });
  return new Error(`The audio's ${what} is ${shown.slice(0, 80)}; it must be ${allowed}`);
}

function wholeNumber(what: string, value: unknown, min: number, max: number, unit = ''): number {
  const number = typeof value === 'string' ? Number(value) : value;
  if (typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max) return number;
  throw refusal(what, value, `a whole number from ${min} to ${max}${unit}`);
}

export function checkedRate(value: unknown): number {
  return wholeNumber('sample rate', value, MIN_RATE, MAX_RATE, ' Hz');
}

export function checkedChannels(value: unknown): number {
  return wholeNumber('channel count', value, 1, MAX_CHANNELS);
}

/** An empty form field arrives as '', and says nothing. */
function given(value: unknown): unknown {
  return value === '' || value === null ? undefined : value;
}

function word(value: unknown): string {
  return typeof value === 'string' ? value.trim().toLowerCase() : '';
}

function bitsOf(encoding: Encoding): number {
  return 8 * bytesPerSample(encoding);
}

function byteOrderOf(endian: unknown, fallback: Encoding): string {
  if (endian === undefined) return fallback.endsWith('be') ? 'be' : 'le';
  const order = BYTE_ORDERS.get(word(endian));
  if (order === undefined) throw refusal('byte order (endian)', endian, 'little or big');
  return order;
}

/** The kind of number that goes with a bit depth given alone. As in WAV, 8 bits are unsigned. */
function impliedKind(bits: number, fallback: Encoding): string {
  if (bits === bitsOf(fallback)) return fallback.endsWith('law') ? fallback : fallback[0];
  if (bits === 8) return 'u';
  return bits === 64 ? 'f' : 's';
}

/** The bit depth that goes with a kind of number given alone. */
function impliedBits(kind: string, fallback: Encoding): number {
  if (kind === 's') return fallback[0] === 's' ? bitsOf(fallback) : 16;
  if (kind === 'f') return fallback[0] === 'f' ? bitsOf(fallback) : 32;
  return 8;
}

function encodingOf(name: unknown, depth: unknown, endian: unknown, fallback: Encoding): Encoding {
  const order = byteOrderOf(endian, fallback);
  const bits = depth === undefined ? undefined : wholeNumber('bit depth', depth, 8, 64);
  const kind =
    name === undefined
      ? impliedKind(bits ?? bitsOf(fallback), fallback)
      : (SOX_ENCODINGS.get(word(name)) ?? word(name));
  if (isEncoding(kind)) {
    if (bits === undefined || bits === bitsOf(kind)) return kind;
    throw refusal('bit depth', depth, `${bitsOf(kind)} for ${kind}`);
  }
  const allowed = `one of ${ENCODINGS.join(', ')}`;
  if (!['s', 'u', 'f'].includes(kind)) throw refusal('encoding', name, `${allowed}, or sox's name for one`);
  const size = bits ?? impliedBits(kind, fallback);
  const encoding = `${kind}${size}${size > 8 ? order : ''}`;
  if (isEncoding(encoding)) return encoding;
  throw refusal('encoding', `${size}-bit ${name ?? 'integer'}`, allowed);
}

export const FORMAT_HINTS = ['rate', 'sampleRate', 'bits', 'bitDepth', 'channels', 'encoding', 'endian'];

export const hasFormatHints = (hints: Record<string, unknown>): boolean =>
  FORMAT_HINTS.some((hint) => given(hints[hint]) !== undefined);

export const isSameFormat = (one: RawFormat, other: RawFormat): boolean =>
  one.rate === other.rate && one.encoding === other.encoding && one.channels === other.channels;

/** The format that a message's properties describe, with `fallback` for what they leave out. */
export function rawFormatOf(hints: Record<string, unknown>, fallback: RawFormat): RawFormat {
  if (!hasFormatHints(hints)) return fallback;
  const rate = given(hints.rate) ?? given(hints.sampleRate);
  const bits = given(hints.bits) ?? given(hints.bitDepth);
  const channels = given(hints.channels);
  const name = given(hints.encoding);
  const endian = given(hints.endian);
  return {
    rate: checkedRate(rate ?? fallback.rate),
    encoding: encodingOf(name, bits, endian, fallback.encoding),
    channels: checkedChannels(channels ?? fallback.channels),
  };
}
