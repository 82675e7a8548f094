// The RTP header of RFC 3550.
const HEADER_BYTES = 12;
const VERSION = 2;
const [PADDING, EXTENSION, CSRC_COUNT, MARKER] = [0x20, 0x10, 0x0f, 0x80];

export interface Packet {
  type: number;
  marker: boolean;
  sequence: number;
  timestamp: number;
  ssrc: number;
  payload: Buffer;
}

/** By payload type. */
export const LAWS: Readonly<Record<number, 'ulaw' | 'alaw' | undefined>> = { 0: 'ulaw', 8: 'alaw' };
export const COMFORT_NOISE = 13;
/** The payload of an RFC 4733 digit. */
export const EVENT_BYTES = 4;

/** RTCP may share the port, and then reads as one of these payload types (RFC 5761). */
const isRtcp = (type: number): boolean => type >= 64 && type <= 95;

export const streamName = (address: string, port: number, ssrc: number): string =>
  `${address}:${port}/${ssrc.toString(16).padStart(8, '0')}`;

/** Undefined for a datagram that is not RTP. */
export function parsePacket(bytes: Buffer): Packet | undefined {
  if (bytes.length < HEADER_BYTES || bytes[0] >> 6 !== VERSION) return undefined;
  const type = bytes[1] & ~MARKER;
  let start = HEADER_BYTES + 4 * (bytes[0] & CSRC_COUNT);
  if (bytes[0] & EXTENSION) {
    if (start + 4 > bytes.length) return undefined;
    start += 4 + 4 * bytes.readUInt16BE(start + 2);
  }
  const end = bytes.length - (bytes[0] & PADDING ? bytes[bytes.length - 1] : 0);
  if (start > end || isRtcp(type)) return undefined;
  return {
    type,
    marker: (bytes[1] & MARKER) !== 0,
    sequence: bytes.readUInt16BE(2),
    timestamp: bytes.readUInt32BE(4),
    ssrc: bytes.readUInt32BE(8),
    payload: bytes.subarray(start, end),
  };
}

/** The sequence number and the timestamp wrap around. */
export function buildPacket({ type, marker, sequence, timestamp, ssrc, payload }: Packet): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header[0] = VERSION << 6;
  header[1] = type | (marker ? MARKER : 0);
  header.writeUInt16BE(sequence & 0xffff, 2);
  header.writeUInt32BE(timestamp >>> 0, 4);
  header.writeUInt32BE(ssrc, 8);
  return Buffer.concat([header, payload]);
}
