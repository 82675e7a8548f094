// Which reader a file needs, by its first bytes or else by its name.
import { type Container, containerOf } from '../audio/sniff';
import { foreignWavCodec, startsWithWavHeader } from '../audio/wav';
import { textAt } from '../audio/wav-header';
import { readCapture } from './capture';
import { decompress } from './compressed';
import type { Demuxer } from './ffmpeg';
import type { Unpacker } from './recording';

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
  ['mov', demuxer('QuickTime', 'mov')],
  ['ts', demuxer('MPEG-TS', 'mpegts')],
]);

const OGG_CODECS = { OpusHead: 'Ogg Opus', '\x01vorbis': 'Ogg Vorbis', '\x7fFLAC': 'Ogg FLAC' };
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

/**
 * The reader for a file that starts with these bytes; none for WAV and raw audio, which `AudioDecoder` reads.
 * Throws if it is a kind of file that holds no audio.
 */
export function unpackerFor(start: Uint8Array, extension: string): Unpacker | undefined {
  if (startsWithWavHeader(start) && !foreignWavCodec(start)) return undefined;
  const container = containerOf(start);
  if (container === 'pcap') return readCapture;
  const seems = demuxerOf(start) ?? (container ? undefined : BY_EXTENSION.get(extension));
  if (container && !seems) {
    const cure = container === 'zip' || container === 'gzip' ? 'unpack it first' : `send ${READABLE}`;
    throw new Error(`msg.payload is a file of type ${container}; ${cure}`);
  }
  return (
    seems &&
    ((tagged, reading) => {
      const file = withoutTags(tagged);
      return decompress(file, demuxerOf(file) ?? seems, reading);
    })
  );
}
