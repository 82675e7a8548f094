// The envelope of a frame: type, length, body, checksum. An MDMF body repeats code, length, value.
import type { RawParameter } from './call';
import { refuse } from './values';

export const MESSAGE_TYPE = {
  sdmfCall: 0x04,
  sdmfMessageWaiting: 0x06,
  call: 0x80,
  test: 0x81,
  messageWaiting: 0x82,
  adviceOfCharge: 0x86,
  shortMessage: 0x89,
} as const;

/** ETSI leaves the message types from here to FF to the operator. */
export const FIRST_OPERATOR_TYPE = 0xf1;

/** Type, length and checksum. */
export const ENVELOPE_BYTES = 3;
/** The length is one byte. */
export const MAX_BODY_BYTES = 0xff;
export const MAX_FRAME_BYTES = MAX_BODY_BYTES + ENVELOPE_BYTES;

/** The byte that brings the sum of `bytes` to 0 mod 256. Over a whole good frame it is 0. */
export function checksum(bytes: Uint8Array): number {
  return -bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
}

export function makeFrame(type: number, body: Uint8Array): Buffer {
  const size = body.length + ENVELOPE_BYTES;
  if (size > MAX_FRAME_BYTES) {
    throw new Error(`the frame would be ${size} bytes, but may be ${MAX_FRAME_BYTES} at most: shorten or drop a field`);
  }
  const frame = Buffer.from([type, body.length, ...body, 0]);
  frame[size - 1] = checksum(frame);
  return frame;
}

/** An MDMF body, with the parameters in ascending order. */
export function joinParameters(parameters: readonly RawParameter[]): Buffer {
  const ascending = parameters.toSorted((a, b) => a.code - b.code);
  return Buffer.concat(ascending.flatMap(({ code, bytes }) => [Buffer.of(code, bytes.length), bytes]));
}

/** The whole parameters of an MDMF body, as copies. `rest` holds a last one that overruns the body, else nothing. */
export function splitParameters(body: Uint8Array): { parameters: RawParameter[]; rest: Uint8Array } {
  const parameters: RawParameter[] = [];
  let rest = body;
  while (rest.length >= 2 && rest.length >= 2 + rest[1]) {
    const end = 2 + rest[1];
    parameters.push({ code: rest[0], bytes: Buffer.from(rest.subarray(2, end)) });
    rest = rest.subarray(end);
  }
  return { parameters, rest };
}

export function hexByte(byte: number): string {
  return byte.toString(16).toUpperCase().padStart(2, '0');
}

/** Reads hex in any case, run together or parted by spaces, colons, commas or dashes, with or without `0x`. */
export function frameFromHex(text: string): Buffer {
  const groups = typeof text === 'string' ? text.split(/[\s:,-]+/).filter(Boolean) : [];
  if (groups.length === 0) refuse('the frame', text, "hex bytes, such as '80 03 04 01 50 28'");
  const digits = groups.map((group) => {
    const bare = group.replace(/^0x/i, '');
    if (bare !== group && /^[0-9a-f]$/i.test(bare)) return `0${bare}`;
    if (/[^0-9a-f]/i.test(bare) || bare.length % 2 !== 0 || bare === '') {
      refuse('a part of the frame', group, 'hex, with two digits for each byte');
    }
    return bare;
  });
  return Buffer.from(digits.join(''), 'hex');
}
