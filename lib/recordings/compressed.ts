// MP3, FLAC and Ogg, through the WebAssembly decoders that come with the pack.
import { slicesOf, viewOf } from '../audio/bytes';
import { type Demuxer, throughFfmpeg } from './ffmpeg';
import type { Excerpt, Excerpts, Reading } from './recording';

interface Decoded {
  channelData: Float32Array[];
  sampleRate: number;
}

interface Codec {
  decode(bytes: Uint8Array): Decoded;
  flush?(): Decoded;
  free(): void;
}

const DECODERS: Record<string, (() => Promise<{ decoder(): Promise<Codec> }>) | undefined> = {
  MP3: () => import('@audio/decode-mp3'),
  FLAC: () => import('@audio/decode-flac'),
  'Ogg FLAC': () => import('@audio/decode-flac'),
  'Ogg Vorbis': () => import('@audio/decode-vorbis'),
  'Ogg Opus': () => import('@audio/decode-opus'),
};

/** Bytes decoded at a time. They are few, since silence is compressed a thousandfold. */
const SLICE = 1024;
/** Frames given out at a time. */
const PIECE = 8192;
const FLAC_SIGNATURE_BYTES = 4;
/** Where STREAMINFO has the low 32 bits of the count of frames, which is 0 if the encoder did not know it. */
const FLAC_LENGTH_AT = 22;

/** The FLAC decoder drops a frame whose header is cut in two, so each slice ends before a sync code. */
function* flacSlicesOf(file: Uint8Array): Generator<Uint8Array> {
  const isSync = (at: number): boolean => file[at] === 0xff && (file[at + 1] & 0xfe) === 0xf8;
  yield file.subarray(0, FLAC_SIGNATURE_BYTES);
  for (let at = FLAC_SIGNATURE_BYTES, end = at; at < file.length; at = end) {
    end = at + SLICE;
    // A frame's header has 16 bytes at most.
    for (let back = 1; back <= 16; back++) if (isSync(at + SLICE - back)) end = at + SLICE - back;
    yield file.subarray(at, end);
  }
}

function* excerptsOf({ channelData, sampleRate }: Decoded): Generator<Excerpt> {
  const channels = channelData.length;
  const length = channelData[0]?.length ?? 0;
  for (let from = 0; from < length; from += PIECE) {
    const frames = Math.min(PIECE, length - from);
    const view = new DataView(new ArrayBuffer(4 * frames * channels));
    for (const [channel, samples] of channelData.entries()) {
      for (let n = 0; n < frames; n++) view.setFloat32(4 * (n * channels + channel), samples[from + n], true);
    }
    yield { raw: { rate: sampleRate, encoding: 'f32le', channels }, bytes: new Uint8Array(view.buffer) };
  }
}

/** The decoder is loaded on first use. It is optional, and ffmpeg stands in for one that is not there. */
export async function* decompress(file: Uint8Array, demuxer: Demuxer, reading: Reading): Excerpts {
  const { name } = demuxer;
  const library = await DECODERS[name]?.().catch(() => undefined);
  if (!library) return yield* throughFfmpeg(file, demuxer, reading);
  const codec = await library.decoder();
  let frames = 0;
  const attempt = (step: () => Decoded | undefined): Decoded => {
    try {
      const decoded = step() ?? { channelData: [], sampleRate: 0 };
      frames += decoded.channelData[0]?.length ?? 0;
      return decoded;
    } catch (error) {
      throw new Error(`This ${name} file is damaged: ${error instanceof Error ? error.message : error}`);
    }
  };
  try {
    for (const slice of name === 'FLAC' ? flacSlicesOf(file) : slicesOf(file, SLICE)) {
      yield* excerptsOf(attempt(() => codec.decode(Uint8Array.from(slice))));
      yield undefined;
    }
    yield* excerptsOf(attempt(() => codec.flush?.()));
  } finally {
    codec.free();
  }
  if (frames === 0) throw new Error(`This ${name} file is damaged or empty: it holds no audio that can be decoded`);
  const promised = name === 'FLAC' ? viewOf(file).getUint32(FLAC_LENGTH_AT) : 0;
  if (frames < promised)
    reading.warn(`This FLAC file is cut short or damaged: it has ${frames} of its ${promised} samples`);
}
