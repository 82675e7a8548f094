// The plain kinds of parameter value, each read and written in one place.
import { isDate } from 'node:util/types';
import type { CallDate, Duration, Word } from './call';
import { decodeText, encodeText } from './charset';
import { hexByte } from './frame';
import { fieldsOfMoment } from './moment';
import { asFlag, asInteger, asRecord, isGiven, refuse } from './values';

/** Both ways throw an Error that names `field`. */
export interface Codec<T> {
  /** Gives undefined for a blank value. */
  read(field: string, bytes: Buffer, charset: string): T | undefined;
  write(field: string, value: unknown, charset: string): Buffer;
  /** The offset at which free text starts, if the value holds any. */
  textFrom?: number;
}

/** Words by code. Where several codes share a word, the lowest is sent. */
export type Words = Readonly<Record<number, Word>>;

export function wordFor(words: Words, code: number): Word {
  return words[code] ?? `code-${hexByte(code)}`;
}

export function codeFor(field: string, words: Words, value: unknown, max = 0xff): number {
  const listed = Object.entries(words).find(([, word]) => word === value);
  if (listed) return Number(listed[0]);
  const code = typeof value === 'string' && /^code-[0-9a-f]{2}$/i.test(value) ? parseInt(value.slice(5), 16) : NaN;
  if (code <= max) return code;
  const known = [...new Set(Object.values(words))].join(', ');
  return refuse(field, value, `one of ${known}, or code-00 to code-${hexByte(max)}`);
}

export function expectLength(field: string, bytes: Buffer, length: number): void {
  if (bytes.length !== length) refuse(field, bytes, length === 1 ? 'one byte' : `${length} bytes`);
}

export function oneOf(words: Words): Codec<Word> {
  return {
    read(field, bytes) {
      expectLength(field, bytes, 1);
      return wordFor(words, bytes[0]);
    },
    write: (field, value) => Buffer.of(codeFor(field, words, value)),
  };
}

export const text: Codec<string> = {
  read: (_field, bytes, charset) => decodeText(bytes, charset) || undefined,
  write: encodeText,
  textFrom: 0,
};

function asPhoneNumber(field: string, value: unknown): string {
  const number = Number.isSafeInteger(value) && Number(value) >= 0 ? String(value) : value;
  if (typeof number !== 'string' || !/^ *\+?[\d*#() -]+$/.test(number) || !/[\d*#]/.test(number)) {
    refuse(field, value, 'digits, * or # (spaces, dashes, brackets and a leading + may stand among them)');
  }
  return number.trim();
}

export const phoneNumber: Codec<string> = {
  read(field, bytes) {
    // Only padding is dropped. Any other stray byte may have been a digit, and the rest would be a wrong number.
    const number = bytes.toString('latin1').replace(/[ \0]+$/, '');
    return number === '' ? undefined : asPhoneNumber(field, number);
  },
  write: (field, value) => Buffer.from(asPhoneNumber(field, value), 'latin1'),
};

function readPairs(field: string, bytes: Buffer, layouts: string[]): number[] {
  const digits = bytes.toString('latin1');
  if (/\D/.test(digits) || !layouts.some((layout) => layout.length === digits.length)) {
    refuse(field, digits, `the digits ${layouts.join(' or ')}`);
  }
  return (digits.match(/../g) ?? []).map(Number);
}

function writePairs(values: number[]): Buffer {
  return Buffer.from(values.map((value) => String(value).padStart(2, '0')).join(''), 'latin1');
}

/** With no year on the line, 29 February is always a date. */
const DAYS_IN_MONTH = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function asDate(field: string, value: unknown, withSecond: boolean): CallDate {
  const allowed = 'an object with month, day, hour and minute, a valid Date, or a time such as 2027-12-25T10:30';
  const given = asRecord(field, fieldsOfMoment(value) ?? value, allowed);
  if (isDate(given)) refuse(field, value, allowed);
  const month = asInteger(`${field}.month`, given.month, 1, 12);
  return {
    month,
    day: asInteger(`${field}.day`, given.day, 1, DAYS_IN_MONTH[month - 1]),
    hour: asInteger(`${field}.hour`, given.hour, 0, 23),
    minute: asInteger(`${field}.minute`, given.minute, 0, 59),
    ...(withSecond && isGiven(given.second) && { second: asInteger(`${field}.second`, given.second, 0, 59) }),
  };
}

function dateCodec(withSecond: boolean): Codec<CallDate> {
  const layouts = withSecond ? ['MMDDhhmm', 'MMDDhhmmss'] : ['MMDDhhmm'];
  return {
    read(field, bytes) {
      const [month, day, hour, minute, second] = readPairs(field, bytes, layouts);
      return asDate(field, { month, day, hour, minute, second }, withSecond);
    },
    write: (field, value) => writePairs(Object.values(asDate(field, value, withSecond))),
  };
}

export const date = dateCodec(false);
export const dateWithSecond = dateCodec(true);

function asDuration(field: string, value: unknown): Duration {
  const given = asRecord(field, value, 'an object with hours, minutes and seconds');
  return {
    hours: asInteger(`${field}.hours`, given.hours ?? 0, 0, 99),
    minutes: asInteger(`${field}.minutes`, given.minutes ?? 0, 0, 59),
    seconds: asInteger(`${field}.seconds`, given.seconds ?? 0, 0, 59),
  };
}

export const duration: Codec<Duration> = {
  read(field, bytes) {
    const [hours, minutes, seconds] = readPairs(field, bytes, ['hhmmss']);
    return asDuration(field, { hours, minutes, seconds });
  },
  write: (field, value) => writePairs(Object.values(asDuration(field, value))),
};

export const indicator: Codec<boolean> = {
  read(field, bytes) {
    if (bytes.length !== 1 || (bytes[0] !== 0x00 && bytes[0] !== 0xff)) refuse(field, bytes, '00 (off) or FF (on)');
    return bytes[0] === 0xff;
  },
  write: (field, value) => Buffer.of(asFlag(field, value) ? 0xff : 0x00),
};

export const count: Codec<number> = {
  read(field, bytes) {
    expectLength(field, bytes, 1);
    return bytes[0];
  },
  write: (field, value) => Buffer.of(asInteger(field, value, 0, 0xff)),
};

/** One ASCII digit. */
export const digit: Codec<number> = {
  read: (field, bytes) => asInteger(field, bytes.toString('latin1'), 0, 9),
  write: (field, value) => Buffer.from(String(asInteger(field, value, 0, 9)), 'latin1'),
};
