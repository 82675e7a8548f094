// Which reader a file needs, by its first bytes or else by its name.
import { bufferOf, slicesOf, textAt } from '../audio/bytes';
import { type Container, containerOf } from '../audio/sniff';
import { firstWavBytes, foreignWavCodec, startsWithWavHeader } from '../audio/wav';
import { readCapture } from './capture';
import { decompress } from './compressed';
import type { Demuxer } from './ffmpeg';
import type { Excerpt, Excerpts, Reading, Unpacker } from './recording';

export const READABLE = 'WAV, MP3, FLAC, Ogg, another audio file, a pcap or raw samples';

const demuxer = (name: string, format: string): Demuxer => ({ name, options: `-f ${format}` });

const DEMUXERS: Partial<Record<Container, Demuxer>> = {
  mp3: demuxer('MP3', 'mp3'),
  flac: demuxer('FLAC', 'flac'),
  aac: demuxer('AAC', 'aac'),
  aiff: demuxer('AIFF', 'aiff'),
  amr: { ...demuxer('AMR', 'amr'), hasGaps: true },
  ape: demuxer("Monkey's Audio", 'ape'),
  au: demuxer('AU', 'au'),
  avi: demuxer('AVI', 'avi'),
  caf: demuxer('CAF', 'caf'),
  flv: demuxer('FLV', 'flv'),
  mp4: { ...demuxer('MP4 or M4A', 'mov'), hasGaps: true },
  qcp: demuxer('QCP', 'qcp'),
  sphere: demuxer('NIST SPHERE', 'nistsphere'),
  voc: demuxer('VOC', 'voc'),
  w64: demuxer('Wave64', 'w64'),
  wavpack: demuxer('WavPack', 'wv'),
  webm: demuxer('WebM or Matroska', 'matroska'),
  wma: demuxer('WMA', 'asf'),
};

/** Files with no signature to trust. Asterisk's `.g726-32` has its first sample in the low bits, as RTP has. */
const BY_EXTENSION = new Map<string, Demuxer>([
  ['gsm', demuxer('GSM', 'gsm')],
  ['g722', demuxer('G.722', 'g722')],
  ['g723', demuxer('G.723.1', 'g723_1')],
  ['g729', demuxer('G.729', 'g729')],
  ...[2, 3, 4, 5].map((bits) => [`g726-${8 * bits}`, demuxer('G.726', `g726le -code_size ${bits}`)] as const),
  ['mp3', demuxer('MP3', 'mp3')],
  ['mp2', demuxer('MP2', 'mp3')],
  ['aac', demuxer('AAC', 'aac')],
  ['ac3', demuxer('AC-3', 'ac3')],
  ['dss', demuxer('DSS', 'dss')],
  ['mpg', demuxer('MPEG', 'mpeg')],
  ['mov', demuxer('QuickTime', 'mov')],
  ['ts', demuxer('MPEG-TS', 'mpegts')],
]);

const ADVICE: Partial<Record<Container, string>> = {
  zip: 'unpack it first',
  gzip: 'unpack it first',
  snoop: 'save it as pcap',
};

const OGG_CODECS = { OpusHead: 'Ogg Opus', '\x01vorbis': 'Ogg Vorbis', '\x7fFLAC': 'Ogg FLAC' };
/** The signature, and the head of a STREAMINFO block that others follow. */
const FLAC_START = 'fLaC\0\0\0\x22';
/** Bytes decoded at a time, so that the caller can pause often. */
const SLICE = 32 * 1024;
const ID3_HEAD_BYTES = 10;
const ID3_HAS_FOOTER = 0x10;

/** Tag editors put ID3 before anything, not only before MP3. */
function withoutTags(file: Uint8Array): Uint8Array {
  let at = 0;
  while (textAt(file, at, 3) === 'ID3' && at + ID3_HEAD_BYTES <= file.length) {
    const size = file.subarray(at + 6, at + ID3_HEAD_BYTES).reduce((sum, byte) => 128 * sum + (byte & 0x7f), 0);
    at += size + ID3_HEAD_BYTES * (file[at + 5] & ID3_HAS_FOOTER ? 2 : 1);
  }
  return file.subarray(at);
}

function demuxerOf(file: Uint8Array): Demuxer | undefined {
  if (startsWithWavHeader(file)) return demuxer(`${foreignWavCodec(file) ?? 'tagged'} WAV`, 'wav');
  const container = containerOf(file);
  if (container !== 'ogg') return container && DEMUXERS[container];
  const firstPage = textAt(file, 0, 128);
  return demuxer(Object.entries(OGG_CODECS).find(([mark]) => firstPage.includes(mark))?.[1] ?? 'Ogg', 'ogg');
}

/** A file that needs no unpacking, a slice at a time. */
export function* plainExcerpts(file: Uint8Array, track?: number): Generator<Excerpt> {
  for (const bytes of slicesOf(file, SLICE)) yield { track, bytes };
}

function* joinedWavs(file: Uint8Array): Excerpts {
  for (let track = 0, rest = file; rest.length > 0; track++) {
    const end = firstWavBytes(rest);
    yield* plainExcerpts(rest.subarray(0, end), track);
    rest = rest.subarray(end);
  }
}

/** The decoders go on through joined MP3 and Ogg files, but stop after the first FLAC. */
async function* joinedFlacs(file: Uint8Array, flac: Demuxer, reading: Reading): Excerpts {
  let rest = bufferOf(file);
  for (let track = 0; rest.length > 0; track++) {
    const next = rest.indexOf(FLAC_START, 1, 'latin1');
    const end = next < 0 ? rest.length : next;
    for await (const excerpt of decompress(rest.subarray(0, end), flac, reading))
      yield excerpt && { ...excerpt, track };
    rest = rest.subarray(end);
  }
}

/**
 * The reader for a file that starts with these bytes; none for WAV and raw audio, which `AudioDecoder` reads.
 * Throws if it is a kind of file that holds no audio.
 */
export function unpackerFor(start: Uint8Array, extension: string): Unpacker | undefined {
  if (startsWithWavHeader(start) && !foreignWavCodec(start))
    return firstWavBytes(start) < start.length ? joinedWavs : undefined;
  const container = containerOf(start);
  if (container === 'pcap') return readCapture;
  const presumed = demuxerOf(start) ?? (container ? undefined : BY_EXTENSION.get(extension));
  if (container && !presumed) {
    throw new Error(`This is a file of type ${container}; ${ADVICE[container] ?? `send ${READABLE}`}`);
  }
  return (
    presumed &&
    ((tagged, reading) => {
      const file = withoutTags(tagged);
      const found = demuxerOf(file) ?? presumed;
      return (found === DEMUXERS.flac ? joinedFlacs : decompress)(file, found, reading);
    })
  );
}
