import { endianness } from 'node:os';
import { toInt16 } from '../dsp/rate';
import { viewOf } from './bytes';
import { ALAW_SAMPLES, alawOf, ULAW_SAMPLES, ulawOf } from './g711';

/** How one 16-bit sample is read from and written to `width` bytes. Writers are given zeroed bytes. */
interface Codec {
  width: number;
  read(view: DataView, at: number): number;
  write(view: DataView, at: number, sample: number): void;
}

const FULL_SCALE = 32768;
/** The encoding of an Int16Array's own memory, which needs no conversion. */
const NATIVE: Encoding = endianness() === 'LE' ? 's16le' : 's16be';

function byteCodec(samples: Int16Array, byteOf: (sample: number) => number): Codec {
  return {
    width: 1,
    read: (view, at) => samples[view.getUint8(at)],
    write: (view, at, sample) => view.setUint8(at, byteOf(sample)),
  };
}

function linearByteCodec(zero: number): Codec {
  const samples = Int16Array.from({ length: 256 }, (_, byte) => (byte - zero) << 8);
  return byteCodec(samples, (sample) => Math.min(127, (sample + 128) >> 8) + zero);
}

/** Wider integers are cut to their top 16 bits: what is lost lies 96 dB under full scale. */
function integerCodec(width: number, littleEndian: boolean): Codec {
  const top = littleEndian ? width - 2 : 0;
  return {
    width,
    read: (view, at) => view.getInt16(at + top, littleEndian),
    write: (view, at, sample) => view.setInt16(at + top, sample, littleEndian),
  };
}

function float32Codec(littleEndian: boolean): Codec {
  return {
    width: 4,
    read: (view, at) => toInt16(view.getFloat32(at, littleEndian) * FULL_SCALE),
    write: (view, at, sample) => view.setFloat32(at, sample / FULL_SCALE, littleEndian),
  };
}

function float64Codec(littleEndian: boolean): Codec {
  return {
    width: 8,
    read: (view, at) => toInt16(view.getFloat64(at, littleEndian) * FULL_SCALE),
    write: (view, at, sample) => view.setFloat64(at, sample / FULL_SCALE, littleEndian),
  };
}

const CODECS = {
  s16le: integerCodec(2, true),
  s16be: integerCodec(2, false),
  u8: linearByteCodec(128),
  s8: linearByteCodec(0),
  s24le: integerCodec(3, true),
  s24be: integerCodec(3, false),
  s32le: integerCodec(4, true),
  s32be: integerCodec(4, false),
  f32le: float32Codec(true),
  f32be: float32Codec(false),
  f64le: float64Codec(true),
  f64be: float64Codec(false),
  alaw: byteCodec(ALAW_SAMPLES, alawOf),
  ulaw: byteCodec(ULAW_SAMPLES, ulawOf),
};

export type Encoding = keyof typeof CODECS;
export const ENCODINGS = Object.keys(CODECS) as readonly Encoding[];

export function isEncoding(name: string): name is Encoding {
  return Object.hasOwn(CODECS, name);
}

export function bytesPerSample(encoding: Encoding): number {
  return CODECS[encoding].width;
}

/** The samples as bytes, in a Buffer of their own. */
export function encodeSamples(samples: Int16Array, encoding: Encoding): Buffer {
  const { width, write } = CODECS[encoding];
  const bytes = Buffer.alloc(samples.length * width);
  if (encoding === NATIVE) {
    bytes.set(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
    return bytes;
  }
  const view = viewOf(bytes);
  for (let n = 0; n < samples.length; n++) write(view, n * width, samples[n]);
  return bytes;
}

/** The whole samples in `bytes`, in an array of their own. */
export function decodeSamples(bytes: Uint8Array, encoding: Encoding): Int16Array {
  const { width, read } = CODECS[encoding];
  const samples = new Int16Array(Math.floor(bytes.length / width));
  if (encoding === NATIVE) {
    new Uint8Array(samples.buffer).set(bytes.subarray(0, samples.byteLength));
    return samples;
  }
  const view = viewOf(bytes);
  for (let n = 0; n < samples.length; n++) samples[n] = read(view, n * width);
  return samples;
}

/** As `decodeSamples`, but shares the memory of bytes that need no conversion. */
export function viewSamples(bytes: Uint8Array, encoding: Encoding): Int16Array {
  return encoding === NATIVE && bytes.byteOffset % 2 === 0
    ? new Int16Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / 2))
    : decodeSamples(bytes, encoding);
}
