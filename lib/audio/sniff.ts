import { bufferOf, textAt } from './bytes';

/** Matched against the first bytes as Latin-1. Each fixes about five bytes, too many for raw audio to hit. */
const SIGNATURES = [
  ['mp3', /^ID3[\cB\cC\cD]\0/],
  ['flac', /^fLaC[\0\x80]\0\0/],
  ['ogg', /^OggS\0/],
  ['aiff', /^FORM.{4}AIF[FC]/s],
  ['mp4', /^\0\0..ftyp/s],
  ['webm', /^\cZ\x45\xdf\xa3.{1,8}\x42\x86/s],
  ['au', /^\.snd\0\0/],
  ['caf', /^caff\0\cA/],
  ['amr', /^#!AMR/],
  ['wma', /^\x30\x26\xb2\x75\x8e\x66/],
  ['w64', /^riff\x2e\x91/],
  ['wavpack', /^wvpk...\0/s],
  ['avi', /^RIFF.{4}AVI /s],
  ['qcp', /^RIFF.{4}QLCM/s],
  ['ape', /^MAC .[\cN\cO]/s],
  ['flv', /^FLV\cA.\0\0\0/s],
  ['sphere', /^NIST_1A\n/],
  ['voc', /^Creative Voice/],
  ['pcap', /^(\xd4\xc3|\x4d\x3c|\x34\xcd)\xb2\xa1\cB\0|^\xa1\xb2(\xc3\xd4|\x3c\x4d|\xcd\x34)\0\cB/],
  ['pcap', /^\n\r\r\n.{4}(\x4d\x3c\x2b\cZ|\cZ\x2b\x3c\x4d)/s],
  ['snoop', /^snoop\0/],
  ['webp', /^RIFF.{4}WEBP/s],
  ['png', /^\x89PNG\r\n/],
  ['jpeg', /^\xff\xd8\xff([\xe0-\xef]..(JFIF|Exif|ICC_|Adob|http)|\xdb\0[\x43\x84]\0|\xfe\0.Lavc)/s],
  ['gif', /^GIF8[79]a/],
  ['pdf', /^%PDF-/],
  ['zip', /^PK\cC\cD.\0/s],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: there is no other way to write 1F
  ['gzip', /^\x1f\x8b\cH[\0\cH].{4}[\0\cB\cD]/s],
] as const;
const SIGNATURE_BYTES = 16;

export type Container = (typeof SIGNATURES)[number][0] | 'aac';

/** Layer III bit rates in kbit/s, for MPEG-1 and for MPEG-2 and 2.5. */
const MPEG1_BIT_RATES = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0];
const MPEG2_BIT_RATES = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0];
const MPEG1_RATES = [44100, 48000, 32000];
/** Quiet audio is full of FF bytes, so one frame header proves nothing. */
const FRAMES_NEEDED = 4;
const HEADER_BYTES = 4;

/** The length of the frame that starts at `at`, or 0 if none does. */
type FrameLength = (bytes: Buffer, at: number) => number;

const mp3FrameLength: FrameLength = (bytes, at) => {
  const version = (bytes[at + 1] >> 3) & 3;
  const rateIndex = (bytes[at + 2] >> 2) & 3;
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xe6) !== 0xe2 || version === 1 || rateIndex === 3) return 0;
  const kilobits = (version === 3 ? MPEG1_BIT_RATES : MPEG2_BIT_RATES)[bytes[at + 2] >> 4];
  // MPEG-2 halves both the rate and the samples in a frame; 2.5 halves the rate again.
  const length = Math.floor(((version === 0 ? 288000 : 144000) * kilobits) / MPEG1_RATES[rateIndex]);
  return length && length + ((bytes[at + 2] >> 1) & 1);
};

const aacFrameLength: FrameLength = (bytes, at) => {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xf6) !== 0xf0 || ((bytes[at + 2] >> 2) & 15) > 12) return 0;
  // The stream's rate and profile never change.
  if (bytes[at + 2] !== bytes[2]) return 0;
  return ((bytes[at + 3] & 3) << 11) | (bytes[at + 4] << 3) | (bytes[at + 5] >> 5);
};

function startsWithFrames(bytes: Buffer, frameLength: FrameLength): boolean {
  let at = 0;
  for (let frame = 0; frame < FRAMES_NEEDED; frame++) {
    const length = at + 6 <= bytes.length && bytes[at + 1] === bytes[1] ? frameLength(bytes, at) : 0;
    if (length <= HEADER_BYTES) return false;
    // A steady tone can repeat a header at just the frame's length, but within a frame it repeats it too.
    if (bytes.subarray(at + 1, at + length).includes(bytes.subarray(at, at + HEADER_BYTES))) return false;
    at += length;
  }
  return true;
}

/** Names the common file, other than WAV, that these bytes start. Raw audio gives undefined. */
export function containerOf(bytes: Uint8Array): Container | undefined {
  const start = textAt(bytes, 0, SIGNATURE_BYTES);
  const named = SIGNATURES.find(([, signature]) => signature.test(start));
  if (named) return named[0];
  const buffer = bufferOf(bytes);
  if (startsWithFrames(buffer, mp3FrameLength)) return 'mp3';
  return startsWithFrames(buffer, aacFrameLength) ? 'aac' : undefined;
}

/** How much of a file is looked at, and how many different characters it takes: a steady level repeats a few. */
const TEXT = { mostBytes: 512, leastKinds: 5 };

/** Whether these bytes start a text file. Linear samples have zeros, control codes or broken UTF-8 within a few. */
export function isText(bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, TEXT.mostBytes);
  const isWide = start[0] === 0xff && start[1] === 0xfe;
  const text = new TextDecoder(isWide ? 'utf-16le' : 'utf-8').decode(start, { stream: true });
  const pattern = isWide ? /^[\s -\xff]*$/ : /^(?:[\t\n\r]|[^\p{Cc}\ufffd])*$/u;
  return pattern.test(text) && new Set(text).size >= TEXT.leastKinds && (!isWide || /[a-z]{4}/.test(text));
}
