// The two file formats of tcpdump and Wireshark.

/** One captured frame, which the capture's snapshot length may have cut short. */
export interface Frame {
  linkType: number;
  bytes: Buffer;
}

/** The length of a record's header, by the file's magic number: microseconds, nanoseconds, and a FRITZ!Box's. */
const RECORD_HEADS = new Map([
  [0xa1b2c3d4, 16],
  [0xa1b23c4d, 16],
  [0xa1b2cd34, 24],
]);
const FILE_HEAD_BYTES = 24;

const BLOCKS = { section: 0x0a0d0d0a, interface: 1, simplePacket: 3, packet: 6 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** A block's type, and its length at both ends. */
const BLOCK_FRAME_BYTES = 12;

/** Each reader returns how many bytes at the end of the file were no whole record. */
function* classicFrames(file: Buffer): Generator<Frame, number> {
  if (file.length < FILE_HEAD_BYTES) return file.length;
  const isLittle = RECORD_HEADS.has(file.readUInt32LE(0));
  const word = (at: number): number => (isLittle ? file.readUInt32LE(at) : file.readUInt32BE(at));
  const head = RECORD_HEADS.get(word(0)) ?? Infinity;
  const linkType = word(20) & 0xffff;
  let at = FILE_HEAD_BYTES;
  while (at + head <= file.length) {
    const end = at + head + word(at + 8);
    if (end > file.length) break;
    yield { linkType, bytes: file.subarray(at + head, end) };
    at = end;
  }
  return file.length - at;
}

function* nextGenerationFrames(file: Buffer): Generator<Frame, number> {
  let isLittle = true;
  let linkTypes: number[] = [];
  const word = (at: number): number => (isLittle ? file.readUInt32LE(at) : file.readUInt32BE(at));
  let at = 0;
  while (at + BLOCK_FRAME_BYTES <= file.length) {
    const type = word(at);
    if (type === BLOCKS.section) [isLittle, linkTypes] = [file.readUInt32LE(at + 8) === BYTE_ORDER_MAGIC, []];
    const length = word(at + 4);
    if (length < BLOCK_FRAME_BYTES || at + length > file.length) break;
    const body = file.subarray(at + 8, at + length - 4);
    if (type === BLOCKS.interface && body.length >= 2) {
      linkTypes.push(isLittle ? body.readUInt16LE(0) : body.readUInt16BE(0));
    } else if (type === BLOCKS.packet && body.length >= 20) {
      yield { linkType: linkTypes[word(at + 8)] ?? -1, bytes: body.subarray(20, 20 + word(at + 20)) };
    } else if (type === BLOCKS.simplePacket) {
      yield { linkType: linkTypes[0] ?? -1, bytes: body.subarray(4) };
    }
    at += length;
  }
  return file.length - at;
}

/** The frames of a pcap or pcapng file. `onRest` is told of bytes at its end that are no whole record. */
export function* framesOf(file: Buffer, onRest: (bytes: number) => void): Generator<Frame> {
  const isNextGeneration = file.length >= 4 && file.readUInt32BE(0) === BLOCKS.section;
  const rest = yield* isNextGeneration ? nextGenerationFrames(file) : classicFrames(file);
  if (rest > 0) onRest(rest);
}
