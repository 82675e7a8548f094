import { textAt, viewOf } from './bytes';

/** RIFX is big-endian. RF64 and BW64 keep their lengths in a ds64 chunk. */
const SIGNATURES = ['RIFF', 'RIFX', 'RF64', 'BW64'];
export const SIGNATURE_BYTES = 4;
export const PREAMBLE_BYTES = 12;
export const CHUNK_HEAD_BYTES = 8;
/** Room for cover art before the audio. */
const MAX_HEADER_BYTES = 16 * 2 ** 20;
/** Real files have under twenty. */
export const MAX_CHUNKS = 256;
/** All that we read of a chunk: the length of an extensible format chunk. */
const KEPT_BYTES = 40;
const LENGTH_IS_ELSEWHERE = 0xffffffff;

/** What stands before the audio of a WAV file. The lengths are only claims. */
export interface WavHeader {
  littleEndian: boolean;
  /** The start of the format chunk's body. */
  format: DataView;
  dataStart: number;
  dataBytes: number;
  fileBytes: number;
}

export function isChunkName(name: string): boolean {
  return /^[ -~]{4}$/.test(name);
}

/** Whether the bytes, however few, agree with a WAV signature. */
export function mayStartWav(bytes: Uint8Array): boolean {
  const start = textAt(bytes, 0, SIGNATURE_BYTES);
  return SIGNATURES.some((signature) => signature.startsWith(start));
}

export function unreadable(problem: string): Error {
  return new Error(`Unreadable WAV header: ${problem}`);
}

function quoted(name: string): string {
  return isChunkName(name) ? `"${name}"` : `the bytes ${Buffer.from(name, 'latin1').toString('hex')}`;
}

/** Walks the chunks up to the audio, from pieces of any size, keeping only a few bytes. */
export class WavHeaderReader {
  /** Bytes of the file read so far. */
  position = 0;
  private header: WavHeader | undefined;
  private field = new Uint8Array(PREAMBLE_BYTES);
  private filled = 0;
  private readField: (field: Uint8Array) => void = this.readPreamble;
  private toSkip = 0;
  private mayBePadded = false;
  private chunks = 0;
  private littleEndian = true;
  private fileBytes = 0;
  private longDataBytes: number | undefined;
  private format: DataView | undefined;

  /** Returns the header once it is complete, having read no further. */
  push(bytes: Uint8Array): WavHeader | undefined {
    for (let at = 0; at < bytes.length && !this.header; ) {
      if (this.toSkip > 0 && this.readField === this.readChunkHead) {
        const skipped = Math.min(this.toSkip, bytes.length - at);
        this.toSkip -= skipped;
        this.position += skipped;
        at += skipped;
      } else {
        this.position++;
        this.take(bytes[at++]);
      }
    }
    return this.header;
  }

  private take(byte: number): void {
    if (this.mayBePadded && this.readField === this.readChunkHead) {
      this.mayBePadded = false;
      // Some writers forget the pad after an odd-sized chunk: a letter here starts the next name.
      if (!/[a-z]/i.test(String.fromCharCode(byte))) return;
    }
    this.field[this.filled++] = byte;
    if (this.filled < this.field.length) return;
    const { field, readField } = this;
    this.expect(CHUNK_HEAD_BYTES, this.readChunkHead);
    readField.call(this, field);
  }

  private expect(length: number, readField: (field: Uint8Array) => void): void {
    this.field = new Uint8Array(length);
    this.filled = 0;
    this.readField = readField;
  }

  private readPreamble(field: Uint8Array): void {
    const form = textAt(field, 8, 4);
    if (form !== 'WAVE') throw unreadable(`the file's type is ${quoted(form)}; it must be "WAVE"`);
    this.littleEndian = textAt(field, 0, 4) !== 'RIFX';
    this.fileBytes = viewOf(field).getUint32(4, this.littleEndian) + CHUNK_HEAD_BYTES;
  }

  private readChunkHead(field: Uint8Array): void {
    const name = textAt(field, 0, 4);
    const size = viewOf(field).getUint32(4, this.littleEndian);
    if (name === 'data') {
      this.finish(size === LENGTH_IS_ELSEWHERE ? (this.longDataBytes ?? size) : size);
      return;
    }
    if (!isChunkName(name)) {
      throw unreadable(`${quoted(name)} at offset ${this.position - field.length} must be a chunk name such as "data"`);
    }
    if (++this.chunks > MAX_CHUNKS) throw unreadable(`over ${MAX_CHUNKS} chunks, the limit, come before the audio`);
    if (this.position + size > MAX_HEADER_BYTES) {
      throw unreadable(`chunk "${name}" claims ${size} bytes; at most ${MAX_HEADER_BYTES} may come before the audio`);
    }
    this.toSkip = size;
    this.mayBePadded = size % 2 === 1;
    if (name === 'fmt ') this.keep(name, size, this.readFormat);
    else if (name === 'ds64') this.keep(name, size, this.readLongLengths);
  }

  private keep(name: string, size: number, readField: (field: Uint8Array) => void): void {
    if (size < 16) throw unreadable(`chunk "${name}" has ${size} bytes; it must have at least 16`);
    this.expect(Math.min(size, KEPT_BYTES), readField);
    this.toSkip -= this.field.length;
  }

  private readFormat(field: Uint8Array): void {
    this.format = viewOf(field);
  }

  private readLongLengths(field: Uint8Array): void {
    this.fileBytes = Number(viewOf(field).getBigUint64(0, true)) + CHUNK_HEAD_BYTES;
    this.longDataBytes = Number(viewOf(field).getBigUint64(8, true));
  }

  private finish(dataBytes: number): void {
    const { littleEndian, format, fileBytes, position } = this;
    if (!format) throw unreadable('the "data" chunk comes first; a "fmt " chunk must come before it');
    this.header = { littleEndian, format, dataStart: position, dataBytes, fileBytes };
  }
}
