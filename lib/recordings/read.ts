// A whole file to 8 kHz samples, with no Node-RED.
import { AudioDecoder, type DecoderOptions } from '../audio/decoder';
import { hasFormatHints, isSameFormat, type RawFormat, rawFormatOf } from '../audio/raw-format';
import { isWholeWav } from '../audio/wav';
import { checkIsAudio, extensionOf, guessedFormat, rawFormatNamed } from './names';
import type { Excerpt, Reading } from './recording';
import { plainExcerpts, unpackerFor } from './unpack';

interface ReadOptions extends Reading, Pick<DecoderOptions, 'channel'> {
  filename: string;
  /** The format of a headerless file, where its name does not give it. */
  raw: RawFormat;
  /** What the user says of the format, such as `rate`. It wins over the name, which gives the rest. */
  hints?: Record<string, unknown>;
}

/** The next samples of one of a file's recordings, which are numbered from 0. A capture's have names too. */
export interface DecodedPiece {
  recording: number;
  line?: string;
  samples: Int16Array;
}

/** Work that brings no audio yields no samples, so that the caller can pause. Throws if the file cannot be read. */
export async function* readRecording(file: Uint8Array, options: ReadOptions): AsyncGenerator<DecodedPiece> {
  const { filename, channel, hints = {} } = options;
  const extension = extensionOf(filename);
  const isHinted = hasFormatHints(hints);
  const named = rawFormatOf(hints, rawFormatNamed(extension, options.raw) ?? options.raw);
  const unpacker = unpackerFor(file, isHinted ? '' : extension);
  if (!unpacker) {
    checkIsAudio(file, filename, named);
    const warning = !isHinted && guessedFormat(file, filename, named);
    if (warning) options.warn(warning);
  }
  const whole = !unpacker && isWholeWav(file);
  let current: (Excerpt & { raw: RawFormat; recording: number; decoder: AudioDecoder }) | undefined;
  const heard = (samples: Int16Array = new Int16Array(0)): DecodedPiece => ({
    recording: current?.recording ?? 0,
    line: current?.line,
    samples,
  });
  for await (const excerpt of unpacker?.(file, options) ?? plainExcerpts(file)) {
    if (excerpt) {
      const { raw = named, line, track } = excerpt;
      const isNext = current !== undefined && (line !== current.line || track !== current.track);
      if (!current || isNext || !isSameFormat(raw, current.raw)) {
        if (current) yield heard(current.decoder.flush());
        current = {
          ...excerpt,
          raw,
          recording: (current?.recording ?? 0) + Number(isNext),
          decoder: new AudioDecoder({ raw, channel, whole }),
        };
      }
    }
    yield heard(excerpt && current?.decoder.push(excerpt.bytes));
  }
  yield heard(current?.decoder.flush());
}
