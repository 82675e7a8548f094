import { isEncoding } from './encodings';
import { WORD_BYTES } from './ima-adpcm';
import { checkedChannels, checkedRate, type RawFormat } from './raw-format';
import { unreadable, type WavHeader } from './wav-header';

export type WavFormat = RawFormat | { rate: number; encoding: 'IMA ADPCM'; channels: number; blockBytes: number };

export const FORMAT_TAGS = { pcm: 1, float: 3, alaw: 6, ulaw: 7, imaAdpcm: 0x11, extensible: 0xfffe } as const;

/** Codecs that turn up in WAV files from phones and recorders, so that a message can name them. */
const OTHER_CODECS = new Map([
  [0x02, 'Microsoft ADPCM'],
  [0x10, 'OKI ADPCM'],
  [0x22, 'TrueSpeech'],
  [0x31, 'GSM 6.10'],
  [0x40, 'G.721 ADPCM'],
  [0x45, 'G.726 ADPCM'],
  [0x50, 'MPEG audio'],
  [0x55, 'MP3'],
  [0x64, 'G.726 ADPCM'],
  [0xff, 'AAC'],
  [0x161, 'WMA'],
  [0x28f, 'G.722'],
  [0x2000, 'AC-3'],
  [0xf1ac, 'FLAC'],
]);

function unsupported(codec: string): Error {
  return new Error(
    `The WAV file holds ${codec}; it must hold 8, 16, 24 or 32-bit PCM, 32 or 64-bit float, A-law, µ-law or 4-bit IMA ADPCM`,
  );
}

function codecTag({ format, littleEndian }: WavHeader): number {
  const tag = format.getUint16(0, littleEndian);
  if (tag !== FORMAT_TAGS.extensible) return tag;
  if (format.byteLength < 28) {
    throw unreadable(`the extensible "fmt " chunk has ${format.byteLength} bytes; it must have 40`);
  }
  // The tag opens a GUID. Big-endian writers differ on whether it is 16 or 32 bits wide.
  return format.getUint16(24, littleEndian) || format.getUint16(26, littleEndian);
}

function adpcmBlockBytes({ format, littleEndian }: WavHeader, channels: number): number {
  const round = WORD_BYTES * channels;
  const fits = (bytes: number): boolean => bytes > round && bytes % (channels === 1 ? 1 : round) === 0;
  const claimed = format.getUint16(12, littleEndian);
  if (fits(claimed)) return claimed;
  const samplesPerBlock = format.byteLength >= 20 ? format.getUint16(18, littleEndian) : 0;
  const implied = round + ((samplesPerBlock - 1) * channels) / 2;
  if (fits(implied)) return implied;
  throw unreadable(`an IMA ADPCM block has ${claimed} bytes; it must have a multiple of ${round}, from ${2 * round}`);
}

/** Writers often get the byte rate and block size wrong, so they count only where both say that 24 bits sit in 32. */
function storedBits({ format, littleEndian }: WavHeader, rate: number, channels: number): number {
  const bits = 8 * Math.ceil(format.getUint16(14, littleEndian) / 8);
  const padded =
    format.getUint16(12, littleEndian) === 4 * channels && format.getUint32(8, littleEndian) === 4 * channels * rate;
  return bits === 24 && padded ? 32 : bits;
}

/** The name of the header's codec, if it is not one of ours. */
export function foreignCodec(header: WavHeader): string | undefined {
  const tag = codecTag(header);
  const bits = header.format.getUint16(14, header.littleEndian);
  if (tag === FORMAT_TAGS.imaAdpcm && bits !== 4) return `${bits}-bit IMA ADPCM`;
  if (Object.values<number>(FORMAT_TAGS).includes(tag) && tag !== FORMAT_TAGS.extensible) return undefined;
  return `${OTHER_CODECS.get(tag) ?? 'an unknown codec'} (format 0x${tag.toString(16)})`;
}

/** What a header says that the audio is. Throws if we cannot read that. */
export function wavFormatOf(header: WavHeader): WavFormat {
  const { format, littleEndian } = header;
  const tag = codecTag(header);
  const foreign = foreignCodec(header);
  if (foreign) throw unsupported(foreign);
  const channels = checkedChannels(format.getUint16(2, littleEndian));
  const rate = checkedRate(format.getUint32(4, littleEndian));
  const claimedBits = format.getUint16(14, littleEndian);
  if (tag === FORMAT_TAGS.alaw) return { rate, encoding: 'alaw', channels };
  if (tag === FORMAT_TAGS.ulaw) return { rate, encoding: 'ulaw', channels };
  if (tag === FORMAT_TAGS.imaAdpcm) {
    return { rate, encoding: 'IMA ADPCM', channels, blockBytes: adpcmBlockBytes(header, channels) };
  }
  const isFloat = tag === FORMAT_TAGS.float;
  const bits = storedBits(header, rate, channels);
  const encoding = !isFloat && claimedBits === 8 ? 'u8' : `${isFloat ? 'f' : 's'}${bits}${littleEndian ? 'le' : 'be'}`;
  if (!isEncoding(encoding)) throw unsupported(`${claimedBits}-bit ${isFloat ? 'float' : 'PCM'}`);
  return { rate, encoding, channels };
}
