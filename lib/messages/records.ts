// Parameter values made of several parts.
import type { Display, MessageId, Numbering, OperatorExtension, TerminalFunction } from './call';
import { isPlainAscii } from './charset';
import { type Codec, codeFor, expectLength, phoneNumber, text, wordFor } from './codecs';
import { asFlag, asInteger, asRecord, isGiven, refuse } from './values';
import { CONNECTION, DISPLAY_KIND, MESSAGE_ACTION, NUMBER_PLAN, NUMBER_TYPE } from './words';

export const messageId: Codec<MessageId> = {
  read(field, bytes) {
    expectLength(field, bytes, 3);
    return { action: wordFor(MESSAGE_ACTION, bytes[0]), reference: bytes.readUInt16BE(1) };
  },
  write(field, value) {
    const given = asRecord(field, value, 'an object with action and reference');
    const reference = asInteger(`${field}.reference`, given.reference, 0, 0xffff);
    return Buffer.of(codeFor(`${field}.action`, MESSAGE_ACTION, given.action), reference >> 8, reference & 0xff);
  },
};

const SELECTORS = { connection: 0x01, msn: 0x02, subaddress: 0x03 } as const;

export const terminalFunction: Codec<TerminalFunction> = {
  read(field, bytes, charset) {
    const selector = bytes[0];
    if (selector === SELECTORS.connection && bytes.length === 2) return { connection: wordFor(CONNECTION, bytes[1]) };
    if (selector === SELECTORS.msn || selector === SELECTORS.subaddress) {
      const digits = phoneNumber.read(field, bytes.subarray(1), charset);
      if (digits) return selector === SELECTORS.msn ? { msn: digits } : { subaddress: digits };
    }
    return refuse(field, bytes, '01 and a connection type, or 02 or 03 and digits');
  },
  write(field, value, charset) {
    const allowed = 'an object with one of connection, msn and subaddress';
    const given = asRecord(field, value, allowed);
    const chosen = Object.entries(SELECTORS).filter(([key]) => isGiven(given[key]));
    if (chosen.length !== 1) refuse(field, value, allowed);
    const [[key, selector]] = chosen;
    if (key === 'connection') return Buffer.of(selector, codeFor(`${field}.${key}`, CONNECTION, given[key]));
    return Buffer.concat([Buffer.of(selector), phoneNumber.write(`${field}.${key}`, given[key], charset)]);
  },
};

const STORED = 0x80;
const KIND_MASK = 0x7f;

export const display: Codec<Display> = {
  read(field, bytes, charset) {
    if (bytes.length === 0) return undefined;
    const result: Display = { kind: wordFor(DISPLAY_KIND, bytes[0] & KIND_MASK) };
    if (bytes[0] & STORED) result.stored = true;
    const message = text.read(field, bytes.subarray(1), charset);
    if (message) result.text = message;
    return result;
  },
  write(field, value, charset) {
    const given =
      typeof value === 'string' ? { text: value } : asRecord(field, value, 'text, or an object with kind and text');
    const kind = codeFor(`${field}.kind`, DISPLAY_KIND, given.kind ?? 'other', KIND_MASK);
    const stored = asFlag(`${field}.stored`, given.stored) ? STORED : 0;
    return Buffer.concat([Buffer.of(kind | stored), text.write(`${field}.text`, given.text ?? '', charset)]);
  },
  textFrom: 1,
};

function padded(field: string, value: unknown, width: number): string {
  if (typeof value !== 'string' || value.length > width || !isPlainAscii(Buffer.from(value))) {
    refuse(field, value, `ASCII text of at most ${width} characters`);
  }
  return value.padEnd(width);
}

export const operatorExtension: Codec<OperatorExtension> = {
  read(field, bytes) {
    if (bytes.length !== 10 || !isPlainAscii(bytes)) refuse(field, bytes, '10 ASCII characters');
    const part = (start: number, end: number): string => bytes.toString('latin1', start, end).trim();
    return { country: part(0, 3), operator: part(3, 7), version: part(7, 10) };
  },
  write(field, value) {
    const given = asRecord(field, value, 'an object with country, operator and version');
    const part = (key: string, width: number): string => padded(`${field}.${key}`, given[key], width);
    return Buffer.from(part('country', 3) + part('operator', 4) + part('version', 3), 'latin1');
  },
};

const isCode = (byte: number): boolean => byte <= 0x0f || /\d/.test(String.fromCharCode(byte));

/**
 * One byte has NTT's type in its high four bits and the plan in the low four. Three bytes have the type first and the
 * plan last, as values or as ASCII digits.
 */
export const numbering: Codec<Numbering> = {
  read(field, bytes) {
    const isLong = bytes.length === 3 && isCode(bytes[0]) && isCode(bytes[2]);
    if (bytes.length !== 1 && !isLong) refuse(field, bytes, 'one byte, or three with a type first and a plan last');
    const [type, plan] = isLong ? [bytes[0], bytes[2]] : [bytes[0] >> 4, bytes[0]];
    return { type: wordFor(NUMBER_TYPE, type & 0x0f), plan: wordFor(NUMBER_PLAN, plan & 0x0f) };
  },
  write(field, value) {
    const given = asRecord(field, value, 'an object with type and plan');
    const type = codeFor(`${field}.type`, NUMBER_TYPE, given.type, 0x0f);
    return Buffer.of((type << 4) | codeFor(`${field}.plan`, NUMBER_PLAN, given.plan, 0x0f));
  },
};
