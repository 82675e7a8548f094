import { SAMPLE_RATE } from '../dsp/rate';
import { sumOf } from '../dsp/statistics';
import { textAt, viewOf } from './bytes';
import { bytesPerSample, encodeSamples } from './encodings';
import { checkedChannels } from './raw-format';
import { FORMAT_TAGS, foreignCodec } from './wav-format';
import {
  CHUNK_HEAD_BYTES,
  isChunkName,
  MAX_CHUNKS,
  mayStartWav,
  PREAMBLE_BYTES,
  type WavHeader,
  WavHeaderReader,
} from './wav-header';

const WRITTEN_TAGS = { s16le: FORMAT_TAGS.pcm, u8: FORMAT_TAGS.pcm, alaw: FORMAT_TAGS.alaw, ulaw: FORMAT_TAGS.ulaw };

/** The encodings that `writeWav` writes. */
type WavEncoding = keyof typeof WRITTEN_TAGS;

/** What tag editors append, with or without a chunk around it and a right length. */
const METADATA = /^(LIST|id3 |ID3[ \p{Cc}]|APETAGEX)/u;
const ID3V1_BYTES = 128;
/** Recorders fill a file up to a disk sector, of at most this size. */
const MAX_FILLER_BYTES = 4096;
const LETTER_W = 0x57;

export function startsWithWavHeader(bytes: Uint8Array): boolean {
  return (
    bytes.length >= PREAMBLE_BYTES && bytes[8] === LETTER_W && textAt(bytes, 8, 4) === 'WAVE' && mayStartWav(bytes)
  );
}

function readableHeader(bytes: Uint8Array): WavHeader | undefined {
  try {
    return new WavHeaderReader().push(bytes);
  } catch {
    // The decoder meets the same fault, and reports it.
    return undefined;
  }
}

/** The name of a WAV file's codec, if `AudioDecoder` does not have it. */
export function foreignWavCodec(bytes: Uint8Array): string | undefined {
  const header = readableHeader(bytes);
  return header && foreignCodec(header);
}

/** Where a second WAV file starts in these bytes, if two were joined; else their length. */
export function firstWavBytes(bytes: Uint8Array): number {
  const end = readableHeader(bytes)?.fileBytes ?? Infinity;
  return [end, end + 1].find((at) => startsWithWavHeader(bytes.subarray(at))) ?? bytes.length;
}

/** Whether all that follows a chunk's body is chunks and tags, rather than more audio. */
function onlyMetadataFollows(bytes: Uint8Array, start: number, size: number, littleEndian: boolean): boolean {
  let at = start;
  let skip = size;
  for (let chunks = 0; chunks < MAX_CHUNKS; chunks++) {
    at += skip;
    if (skip % 2 === 1 && at < bytes.length && !/[a-z]/i.test(textAt(bytes, at, 1))) at++;
    const left = bytes.length - at;
    if (left === 0 || (left === 1 && skip % 2 === 1)) return true;
    if (left < CHUNK_HEAD_BYTES) return false;
    const head = textAt(bytes, at, CHUNK_HEAD_BYTES);
    if (METADATA.test(head) || (left === ID3V1_BYTES && head.startsWith('TAG'))) return true;
    if (!isChunkName(head.slice(0, 4))) return false;
    skip = viewOf(bytes).getUint32(at + 4, littleEndian);
    at += CHUNK_HEAD_BYTES;
  }
  return false;
}

/** Whether the bytes are a finished recording: a WAV file that is as long as its header says. */
export function isWholeWav(bytes: Uint8Array): boolean {
  const header = startsWithWavHeader(bytes) ? readableHeader(bytes) : undefined;
  if (!header || header.dataStart === bytes.length) return false;
  const { dataStart, dataBytes, fileBytes, littleEndian } = header;
  const fileLengthIsRight = fileBytes === bytes.length;
  const rest = bytes.length - dataStart - dataBytes;
  if (dataBytes === 0 || rest < 0) return fileLengthIsRight;
  if (onlyMetadataFollows(bytes, dataStart, dataBytes, littleEndian)) return true;
  return fileLengthIsRight && rest <= MAX_FILLER_BYTES && bytes.subarray(-rest).every((byte) => byte === 0);
}

function littleEndian(...fields: [value: number, width: number][]): Buffer {
  const bytes = Buffer.alloc(sumOf(fields.map(([, width]) => width)));
  fields.reduce((at, [value, width]) => bytes.writeUIntLE(value, at, width), 0);
  return bytes;
}

function chunk(name: string, ...body: Buffer[]): Buffer[] {
  const size = sumOf(body.map(({ length }) => length));
  return [Buffer.from(name), littleEndian([size, 4]), ...body, Buffer.alloc(size % 2)];
}

function interleave(channels: Int16Array[]): Int16Array {
  if (channels.length === 1) return channels[0];
  const samples = new Int16Array(channels.length * Math.max(...channels.map(({ length }) => length)));
  channels.forEach((channel, index) => {
    for (let n = 0; n < channel.length; n++) samples[n * channels.length + index] = channel[n];
  });
  return samples;
}

/** An 8 kHz WAV file. Shorter channels end in silence. */
export function writeWav(channels: Int16Array[], encoding: WavEncoding = 's16le'): Buffer {
  if (!Object.hasOwn(WRITTEN_TAGS, encoding)) {
    throw new Error(
      `Cannot write a WAV file as ${encoding}; it must be one of ${Object.keys(WRITTEN_TAGS).join(', ')}`,
    );
  }
  const count = checkedChannels(channels.length);
  const tag = WRITTEN_TAGS[encoding];
  const width = bytesPerSample(encoding);
  const samples = interleave(channels);
  const format = littleEndian(
    [tag, 2],
    [count, 2],
    [SAMPLE_RATE, 4],
    [SAMPLE_RATE * count * width, 4],
    [count * width, 2],
    [8 * width, 2],
  );
  // Every format but PCM must state the length of its extension and count its samples.
  const description =
    tag === FORMAT_TAGS.pcm
      ? chunk('fmt ', format)
      : [...chunk('fmt ', format, littleEndian([0, 2])), ...chunk('fact', littleEndian([samples.length / count, 4]))];
  return Buffer.concat(
    chunk('RIFF', Buffer.from('WAVE'), ...description, ...chunk('data', encodeSamples(samples, encoding))),
  );
}
