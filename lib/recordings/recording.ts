import type { RawFormat } from '../audio/raw-format';

/** The next audio of a file. Without `raw` it is the next piece of a WAV file, or of raw audio in the chosen format. */
export interface Excerpt {
  bytes: Uint8Array;
  raw?: RawFormat;
  /** A file may hold several recordings, which come one after the other: numbered tracks, or named lines. */
  track?: number;
  line?: string;
}

export interface Reading {
  /** Set once nobody wants the rest. */
  signal: AbortSignal;
  warn(text: string): void;
}

/** A file's audio, a little at a time. Work that brings none yields undefined, so that the caller can pause. */
export type Excerpts = AsyncGenerator<Excerpt | undefined> | Generator<Excerpt | undefined>;

/** A file that has to be unpacked before `AudioDecoder` can read it. It can be read only whole. */
export type Unpacker = (file: Uint8Array, reading: Reading) => Excerpts;
