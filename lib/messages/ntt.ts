// NTT's frame: DLE SOH 07 DLE STX, type, length, parameters, DLE ETX, CRC. All but the CRC is 7 bits with even parity.
import type { RawParameter } from './call';
import { hexByte, joinParameters, MESSAGE_TYPE, makeFrame, splitParameters } from './frame';
import { TABLE } from './parameters';
import { type FrameError, parseFrame } from './parse';

type Bytes = readonly number[];

const DLE = 0x10;
const ON_HOOK = 0x40;
const CALL_WAITING = 0x41;
const SEVEN_BITS = 0x7f;

function withParity(byte: number): number {
  let odd = 0;
  for (let rest = byte & SEVEN_BITS; rest; rest >>= 1) odd ^= rest & 1;
  return (byte & SEVEN_BITS) | (odd << 7);
}

const HEADER = [DLE, 0x01, 0x07, DLE, 0x02].map(withParity);
const TRAILER = [DLE, 0x03].map(withParity);
const TYPE_AT = HEADER.length;
const LENGTH_AT = TYPE_AT + 1;
const CRC_FROM = 2;
const CRC_BYTES = 2;
const AFTER_BODY = TRAILER.length + CRC_BYTES;

const SENT_CODES = [
  { ntt: 0x02, converted: TABLE.number.code },
  { ntt: 0x04, converted: TABLE.numberAbsent.code },
  { ntt: 0x09, converted: TABLE.calledNumber.code },
  { ntt: 0x21, converted: TABLE.numbering.code },
  { ntt: 0x22, converted: TABLE.calledNumbering.code },
];
/** The further codes are in only one vendor's manual (Dialogic's), so they are read and never sent. */
const READ_CODES = [
  ...SENT_CODES,
  { ntt: 0x01, converted: TABLE.date.code },
  { ntt: 0x07, converted: TABLE.name.code },
  { ntt: 0x08, converted: TABLE.nameAbsent.code },
  { ntt: 0x0b, converted: TABLE.redirectingNumber.code },
];

/** CRC-16/KERMIT. Over bytes that end with their own CRC it is 0. */
function crcOf(bytes: Bytes): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return crc;
}

/** The parameters that both frames have, under the other's codes. With none, the caller is unavailable. */
function translate(parameters: RawParameter[], from: 'ntt' | 'converted', to: 'ntt' | 'converted'): Buffer {
  const kept = parameters.flatMap(({ code, bytes }) => {
    const row = (from === 'ntt' ? READ_CODES : SENT_CODES).find((codes) => codes[from] === code);
    return row && bytes.every((byte) => byte <= SEVEN_BITS) ? [{ code: row[to], bytes }] : [];
  });
  return joinParameters(kept.length > 0 ? kept : [{ code: TABLE.numberAbsent.code, bytes: Buffer.from('O') }]);
}

/** The bytes to send for a call set-up frame. The date, the name and what NTT has no place for are left out. */
export function nttFromFrame(frame: Uint8Array, { callWaiting }: { callWaiting: boolean }): Buffer {
  const { error } = parseFrame(frame, { format: 'NTT' });
  if (error) throw new Error(`the frame cannot be sent as NTT: ${error.message}`);
  if (frame[0] !== MESSAGE_TYPE.call) {
    throw new Error(`the message type is ${hexByte(frame[0])}, but NTT carries only an MDMF call (80)`);
  }
  const parameters = translate(splitParameters(frame.subarray(2, -1)).parameters, 'converted', 'ntt');
  const body = [...parameters].flatMap((byte) => (byte === DLE ? [DLE, DLE] : [byte]));
  if (body.length > SEVEN_BITS) {
    throw new Error(`the parameters take ${body.length} bytes, but NTT carries ${SEVEN_BITS} at most`);
  }
  // A length that equals DLE (0x10) is not doubled: Asterisk and spandsp expect that.
  const message = [callWaiting ? CALL_WAITING : ON_HOOK, body.length, ...body];
  const characters = [...HEADER, ...message.map(withParity), ...TRAILER];
  const crc = crcOf(characters.slice(CRC_FROM));
  return Buffer.from([...characters, crc & 0xff, crc >> 8]);
}

/** Whether these bytes open an NTT frame. One wrong byte in the header is allowed, so that the damage is reported. */
export function startsLikeNtt(wire: Bytes): boolean {
  const seen = Math.min(wire.length, HEADER.length);
  let matches = 0;
  for (let at = 0; at < seen; at++) if (wire[at] === HEADER[at]) matches++;
  return matches >= Math.max(2, seen - 1);
}

const hasTrailer = (wire: Bytes): boolean => TRAILER.every((byte, at) => wire.at(at - AFTER_BODY) === byte);

/** Whether the parity of every character holds, and the CRC too. */
export const nttCheckHolds = (wire: Bytes): boolean =>
  crcOf(wire.slice(CRC_FROM)) === 0 && wire.slice(0, -CRC_BYTES).every((byte) => byte === withParity(byte));

/** Whether the length has come with bad parity, so that nothing says where the frame ends. */
export const hasDamagedLength = (wire: Bytes): boolean =>
  wire.length > LENGTH_AT && wire[LENGTH_AT] !== withParity(wire[LENGTH_AT]);

/** How many bytes the frame that starts with these has; the fewest that it can have, while they do not say. */
export function nttLength(wire: Bytes): number {
  const size = LENGTH_AT + 1 + ((wire[LENGTH_AT] ?? 0) & SEVEN_BITS) + AFTER_BODY;
  if (wire[LENGTH_AT] !== withParity(DLE) || wire[LENGTH_AT + 1] !== withParity(DLE)) return size;
  // Some senders do double a length that equals DLE, and do not count the extra byte.
  const single = wire.slice(0, size);
  return single.length === size && hasTrailer(single) && nttCheckHolds(single) ? size : size + 1;
}

/** The call set-up frame for the bytes of one NTT frame. Parameters that it has no code for are skipped. */
export function frameFromNtt(bytes: Uint8Array | Bytes): { frame: Buffer; error?: never } | { error: FrameError } {
  const wire = [...bytes];
  const fail = (code: FrameError['code'], message: string): { error: FrameError } => ({ error: { code, message } });
  if (wire.length !== nttLength(wire)) {
    return fail('ILLEGAL_LENGTH', `The NTT frame has ${wire.length} bytes, but should have ${nttLength(wire)}.`);
  }
  if (!nttCheckHolds(wire)) {
    return fail('CHECKSUM_ERROR', `The parity or the CRC does not fit the ${wire.length} bytes of the NTT frame.`);
  }
  if (!HEADER.every((byte, at) => wire[at] === byte) || !hasTrailer(wire)) {
    return fail('MALFORMED', 'The NTT frame does not open with DLE SOH 07 DLE STX and close with DLE ETX.');
  }
  const characters = wire.slice(0, -AFTER_BODY).map((byte) => byte & SEVEN_BITS);
  const type = characters[TYPE_AT];
  if (type !== ON_HOOK && type !== CALL_WAITING) {
    return fail('UNKNOWN_TYPE', `The NTT message type is ${hexByte(type)}, but must be 40 or 41.`);
  }
  const body: number[] = [];
  for (let at = characters.length - characters[LENGTH_AT]; at < characters.length; at++) {
    body.push(characters[at]);
    if (characters[at] === DLE && characters[at + 1] === DLE) at++;
  }
  const { parameters, rest } = splitParameters(Buffer.from(body));
  if (rest.length > 0) return fail('MALFORMED', `Parameter ${hexByte(rest[0])} overruns the NTT frame.`);
  return { frame: makeFrame(MESSAGE_TYPE.call, translate(parameters, 'ntt', 'converted')) };
}
