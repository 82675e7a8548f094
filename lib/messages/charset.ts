import { isUtf8 } from 'node:buffer';
import { refuse, show } from './values';

const BUILT_IN = ['auto', 'ascii', 'latin1', 'etsi'];
/** Control characters, line separators, and the marks that turn the direction of the text around them. */
const CONTROLS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Loaded on first use: most lines never need its tables. */
export function iconv(): typeof import('iconv-lite') {
  return require('iconv-lite');
}

export function isCharset(name: unknown): boolean {
  return typeof name === 'string' && (BUILT_IN.includes(name) || iconv().encodingExists(name));
}

export function isPlainAscii(bytes: Uint8Array): boolean {
  return bytes.every((byte) => byte >= 0x20 && byte <= 0x7e);
}

/** The character set to use on an ETSI line: ETSI's own, which is ASCII with € at 0x60, unless the text needs more. */
export function onEtsiLine(charset: string, fitsEtsi: boolean): string {
  return charset === 'ascii' || (charset === 'auto' && fitsEtsi) ? 'etsi' : charset;
}

function decode(bytes: Buffer, charset: string): string {
  if (charset === 'etsi') return bytes.toString('ascii').replaceAll('`', '€');
  if (charset === 'auto') return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  // Node's 'ascii' clears bit 7, which on a 7-bit line can only be parity.
  if (charset === 'ascii' || charset === 'latin1') return bytes.toString(charset);
  return iconv().decode(bytes, charset);
}

function encode(text: string, charset: string): Buffer {
  if (charset === 'etsi') return Buffer.from(text.replaceAll('€', '`'), 'latin1');
  if (charset === 'ascii' || charset === 'latin1') return Buffer.from(text, 'latin1');
  if (charset !== 'auto') return iconv().encode(text, charset);
  // Phones show one character a byte, so Latin-1 is the better guess wherever it reads back.
  const latin1 = Buffer.from(text, 'latin1');
  return decode(latin1, charset) === text ? latin1 : Buffer.from(text, 'utf8');
}

/** Trimmed text without control characters. A tab or line break leaves a space, so that words stay apart. */
export function decodeText(bytes: Buffer, charset: string): string {
  return decode(bytes, charset)
    .replace(/[\t\r\n]+/g, ' ')
    .replace(CONTROLS, '')
    .trim();
}

/** The same for bytes held in a string, one to a character, as a socket's are read. UTF-8, or else Latin-1. */
export const decodeByteString = (bytes: string): string => decodeText(Buffer.from(bytes, 'latin1'), 'auto');

/** Trims and encodes text, and refuses any that would not read back the same. */
export function encodeText(field: string, value: unknown, charset: string): Buffer {
  if (typeof value !== 'string') refuse(field, value, 'text');
  const text = value.trim();
  if (text.search(CONTROLS) >= 0) refuse(field, value, 'text without control characters');
  const bytes = encode(text, charset);
  if (decode(bytes, charset) !== text) {
    const lacking = [...new Set(text)].find((character) => decode(encode(character, charset), charset) !== character);
    refuse(field, value, `text in the character set ${charset}, which lacks ${show(lacking ?? text)}`);
  }
  return bytes;
}
