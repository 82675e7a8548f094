// A file's bytes as text, in pieces: decoding a large one at once would hold up every flow.

import { isUtf8 } from 'node:buffer';
import { iconv } from '../../messages/charset';
import { refuse } from '../../messages/values';

/** What Excel and Outlook write, by calling code. In western Europe and the Americas it is windows-1252. */
const CODE_PAGES = {
  'windows-1250': '36 40 48 355 385 386 387 420 421',
  'windows-1251': '7 359 375 380 389 976 992 996',
  'windows-1253': '30 357',
  'windows-1254': '90 994',
  'windows-1255': '972',
  'windows-1256': '20 98 218 249 962 963 964 965 966 967 968 970 971 973 974',
  'windows-1257': '370 371 372',
  'windows-1258': '84',
  'windows-874': '66',
  shift_jis: '81',
  cp949: '82',
  gbk: '86',
  big5: '852 853 886',
};
/** In characters. Even a contact with pages of notes is shorter. */
export const LONGEST_LINE = 32_768;
const PIECE_BYTES = 16_384;
/** Letters that have the form of UTF-8, in text with a character for each byte. */
const LIKE_UTF8 = /[\xc2-\xf4][\x80-\xbf]/;
const LINE_BREAK = /\r{0,2}\n|\r/;

const isEncoding = (name: string): boolean => iconv().encodingExists(name);

export function checkEncoding(name: string): void {
  if (name !== '' && !isEncoding(name)) refuse('encoding', name, 'empty, or a name such as windows-1250');
}

/** By its byte-order mark, or by the zero bytes that Latin letters and digits have in it. */
function utf16Order(bytes: Buffer): 'utf16le' | 'utf16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf16be';
  const head = bytes.subarray(0, 200);
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf16le';
  return zeros(0) > head.length / 4 ? 'utf16be' : undefined;
}

/** One stray byte must not garble every other accent in a file. Its start is enough to tell by. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const beyondAscii = bytes.toString('utf8', 0, 65_536).replace(/\p{ASCII}+/gu, '');
  return beyondAscii.replaceAll('\ufffd', '').length > beyondAscii.length / 2;
}

function* decoded(bytes: Buffer, encoding: string): Generator<string> {
  const decoder = iconv().getDecoder(encoding as 'utf8');
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield decoder.write(bytes.subarray(at, at + PIECE_BYTES));
  yield decoder.end() ?? '';
}

/** Only such a code page can be told from UTF-8 line by line: in a two-byte one, many lines are UTF-8 by chance. */
const isSingleByte = (encoding: string): boolean => iconv().decode(Buffer.of(0xe0, 0xe0), encoding).length === 2;

/** Rows that were added by another program can be in UTF-8 among the rest. */
function* decodedByLine(bytes: Buffer, codePage: string): Generator<string> {
  const decode = (line: string): string => {
    const own = Buffer.from(line, 'latin1');
    return isUtf8(own) ? own.toString() : iconv().decode(own, codePage);
  };
  for (let at = 0; at < bytes.length; ) {
    const most = bytes.subarray(at, at + PIECE_BYTES);
    const piece = most.subarray(0, Math.max(most.lastIndexOf(0x0a), most.lastIndexOf(0x0d)) + 1 || most.length);
    const text = piece.toString('latin1');
    // Without these bytes it has no UTF-8, and windows-1252 is the same as Latin-1.
    if (codePage === 'windows-1252' && !/[\x80-\xbf]/.test(text)) yield text;
    else yield LIKE_UTF8.test(text) ? text.replace(/[^\r\n]+/g, decode) : iconv().decode(piece, codePage);
    at += piece.length;
  }
}

/** Decodes Unicode, and anything else by a code page. `declared` is the one that the file names. */
export class TextFile {
  /** The code page that text has been read in, if nobody named it. */
  guessed: string | undefined;
  /** The start of the file, to tell its format by. Only its ASCII is decoded rightly. */
  readonly opening: string;
  private readonly usual: string;
  private readonly bytes: Buffer;
  private readonly utf16: string | undefined;

  constructor(
    file: Buffer,
    private readonly codePage: string,
    callingCode = '',
  ) {
    const usual = Object.entries(CODE_PAGES).find(([, codes]) => codes.split(' ').includes(callingCode));
    this.usual = usual?.[0] ?? 'windows-1252';
    this.utf16 = utf16Order(file);
    this.bytes = file.subarray(file.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? 3 : 0);
    this.opening = this.bytePieces().next().value;
  }

  pieces(declared?: string): Generator<string> {
    const encoding = this.utf16 ?? this.encodingOf(this.bytes, declared);
    return (encoding !== 'utf8' && isSingleByte(encoding) ? decodedByLine : decoded)(this.bytes, encoding);
  }

  /** With a character for each byte, and in UTF-8 if the file is in UTF-16. */
  *bytePieces(): Generator<string> {
    if (!this.utf16) yield* decoded(this.bytes, 'binary');
    else for (const piece of decoded(this.bytes, this.utf16)) yield Buffer.from(piece).toString('latin1');
  }

  /** The text of a value that was cut from `bytePieces`. */
  decode(value: string, declared?: string): string {
    if (!declared && !/[\x80-\xff]/.test(value)) return value;
    const bytes = Buffer.from(value, 'latin1');
    const encoding = this.encodingOf(bytes, declared);
    return encoding === 'utf8' ? bytes.toString() : iconv().decode(bytes, encoding);
  }

  private encodingOf(bytes: Buffer, declared?: string): string {
    if (isUtf8(bytes)) return 'utf8';
    const named = declared && !/^utf/i.test(declared) && isEncoding(declared) ? declared : this.codePage;
    if (named) return named;
    const isByLine = bytes === this.bytes && isSingleByte(this.usual);
    if (!declared && !isByLine && isMostlyUtf8(bytes)) return 'utf8';
    this.guessed = this.usual;
    return this.usual;
  }
}

/** The lines that each piece completes. One that is too long loses its middle, and is still too long. */
export function* linesOf(pieces: Iterable<string>): Generator<string[]> {
  let rest = '';
  for (const piece of pieces) {
    const text = rest + piece;
    // A line feed in the next piece may belong to these.
    const returns = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    const lines = text.slice(0, text.length - returns.length).split(LINE_BREAK);
    const last = lines.pop() ?? '';
    rest = (last.length > 2 * LONGEST_LINE ? last.slice(0, LONGEST_LINE) + last.slice(-LONGEST_LINE) : last) + returns;
    yield lines;
  }
  yield rest.split(LINE_BREAK);
}
