// Asterisk's AudioSocket: a byte of kind, a big-endian 16-bit length, then the payload.
import { decodeSamples, encodeSamples } from '../../audio/encodings';

const HEADER_BYTES = 3;
const KIND = { hangUp: 0x00, uuid: 0x01, digit: 0x03, audio: 0x10, error: 0xff } as const;
/** Of the audio kinds, from 0x10 on. */
const RATES = [8000, 12_000, 16_000, 24_000, 32_000, 44_100, 48_000, 96_000, 192_000];
const UUID_BYTES = 16;
/** The one error code that is no fault. */
const CALLER_HUNG_UP = 0x01;

export type Received =
  | { kind: 'uuid'; uuid: string }
  | { kind: 'audio'; rate: number; samples: Int16Array }
  | { kind: 'digit'; digit: string }
  | { kind: 'end'; fault?: string }
  | { kind: 'unknown' };

export const HANG_UP = Buffer.from([KIND.hangUp, 0, 0]);

/** 8 kHz audio. Asterisk ends the call if there is none in it. */
export function audioMessage(samples: Int16Array): Buffer {
  const header = Buffer.from([KIND.audio, 0, 0]);
  header.writeUInt16BE(samples.byteLength, 1);
  return Buffer.concat([header, encodeSamples(samples, 's16le')]);
}

function meaningOf(kind: number, payload: Buffer): Received {
  const rate = RATES[kind - KIND.audio];
  if (rate) return { kind: 'audio', rate, samples: decodeSamples(payload, 's16le') };
  if (kind === KIND.uuid && payload.length === UUID_BYTES) {
    return { kind: 'uuid', uuid: payload.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') };
  }
  if (kind === KIND.digit && payload.length === 1) {
    const digit = payload.toString('latin1').toUpperCase();
    if (/^[\dA-D*#]$/.test(digit)) return { kind: 'digit', digit };
  }
  if (kind === KIND.hangUp || (kind === KIND.error && payload[0] === CALLER_HUNG_UP)) return { kind: 'end' };
  if (kind === KIND.error) return { kind: 'end', fault: `error ${payload.toString('hex', 0, 4) || 'with no code'}` };
  return { kind: 'unknown' };
}

/** Reads messages from bytes that are cut anywhere. It holds at most one unfinished message, so 64 kB. */
export class AudioSocketReader {
  private rest: Buffer = Buffer.alloc(0);

  *push(bytes: Buffer): Generator<Received> {
    this.rest = this.rest.length === 0 ? bytes : Buffer.concat([this.rest, bytes]);
    while (this.rest.length >= HEADER_BYTES) {
      const { rest } = this;
      const end = HEADER_BYTES + rest.readUInt16BE(1);
      if (rest.length < end) return;
      this.rest = rest.subarray(end);
      yield meaningOf(rest[0], rest.subarray(HEADER_BYTES, end));
    }
  }
}
