import { type Stats, statSync } from 'node:fs';
import path from 'node:path';
import { hasFormatHints, type RawFormat, rawFormatOf, TELEPHONE } from '../../lib/audio/raw-format';
import { startsWithWavHeader } from '../../lib/audio/wav';
import { AudioInput, type Format, type Piece } from '../../lib/engine/input';
import { LIMITS, MEGABYTE } from '../../lib/engine/limits';
import type { Chunk, Line, LineOptions } from '../../lib/engine/line';
import type { Stream } from '../../lib/engine/stream';
import { checkIsAudio, extensionOf, guessedFormat, rawFormatNamed } from '../../lib/recordings/names';
import type { Unpacker } from '../../lib/recordings/recording';
import { unpackerFor } from '../../lib/recordings/unpack';
import { bytesOf, eventOf, mistakeIn } from './audio-message';
import { asError } from './describe';
import { FilePieces, partsOf } from './file-pieces';
import type { Host } from './host';
import { type Done, hasAudio, isChunk, isHandOver, isSet, lineName, type Message } from './message';

/** Smaller pieces of a running stream are not worth checking for the signature of a file. */
const SMALLEST_FILE = 1024;
/** Headerless audio that is named for a file which cannot be found is taken for all of it, if it is longer. */
const LARGEST_CHUNK = 4096;
/** A longer WAV or raw file is read piece by piece, as the stream that it is. */
const LARGEST_GATHERED = 256 * MEGABYTE;
const TELEPHONE_FORMAT: Format = { raw: TELEPHONE, channel: 'auto' };

interface Options {
  kind: LineOptions['kind'];
  turnMs: number;
  /** The format in the node's settings, if it has any. */
  format?(msg: Message): Format;
  onChunk(line: Line, chunk: Chunk, stream: Stream<Message>): void;
}

/** The pack's own audio may have inherited a `filename` that says nothing of it. */
const filenameOf = ({ filename, cid }: Message): string | undefined =>
  typeof filename === 'string' && filename !== '' && cid === undefined ? filename : undefined;

const extensionIn = (msg: Message): string => (hasFormatHints(msg) ? '' : extensionOf(filenameOf(msg) ?? ''));

function continuesFile(msg: Message, bytes: Uint8Array): boolean {
  if (msg.cid !== undefined || msg.event !== undefined || partsOf(msg) || hasFormatHints(msg)) return false;
  try {
    return !startsWithWavHeader(bytes) && !unpackerFor(bytes, '');
  } catch {
    // It starts a file that is no audio, and is refused in its turn.
    return false;
  }
}

/** Where a node's audio messages go in: tells a file from a stream, and finds its format. */
export class AudioInlet {
  private readonly input: AudioInput<Message>;
  private readonly pieces: FilePieces;
  /** Lines that have had audio since their last `complete`. */
  private readonly begun = new Set<string>();
  private lastBadHint: string | undefined;

  constructor(
    private readonly host: Host,
    private readonly options: Options,
  ) {
    const warn = (text: string): void => host.node.warn(text);
    const fail = (error: unknown, msg?: Message): void => host.fail(error, msg);
    this.input = new AudioInput(host.engine, { ...options, place: host.place, warn, fail });
    this.pieces = new FilePieces(host, (msg, done) => {
      try {
        const bytes = bytesOf(msg);
        this.push(msg, bytes, done, true, unpackerFor(bytes, extensionIn(msg)));
      } catch (error) {
        done(asError(error));
      }
    });
    host.onClose(() => this.input.close());
  }

  /** Whether it is decoding this sender's chunks itself. */
  follows(name: string, sender: string): boolean {
    return this.input.senderOf(name) === sender;
  }

  /** Calls `done` once, or throws before it has. */
  accept(msg: Message, done: Done): void {
    const { pieces, input } = this;
    const name = lineName(msg);
    // The message with which "file in" may close a file has nothing but its parts.
    const bytes = msg.payload === undefined && partsOf(msg) ? new Uint8Array(0) : bytesOf(msg);
    if (isSet(msg.reset)) {
      pieces.reset(name);
      input.reset(name);
      done();
    } else if (pieces.isNumbered(msg) || (pieces.awaits(name) && continuesFile(msg, bytes))) {
      pieces.add(msg, bytes, done);
    } else {
      pieces.flush(name);
      const isChunkOfStream = bytes.length < SMALLEST_FILE && filenameOf(msg) === undefined && input.isStreaming(name);
      if (isChunkOfStream) this.push(msg, bytes, done, false);
      else this.sort(msg, bytes, done);
    }
  }

  /** Gathers the pieces of a file, and passes on a whole one or a piece of a stream. */
  private sort(msg: Message, bytes: Uint8Array, done: Done): void {
    const parts = partsOf(msg);
    const filename = filenameOf(msg);
    const isOurs = isChunk(msg) || isHandOver(msg);
    const isFirst = !parts || parts.index === 0;
    const file = filename !== undefined && isFirst ? this.statOf(filename) : undefined;
    const isAll = file ? file.isFile() && file.size === bytes.length : false;
    const isSmallFile = filename !== undefined && (!file || (file.isFile() && file.size <= LARGEST_GATHERED));
    const isFirstPart = parts?.index === 0 && !parts.parts && isSmallFile;
    const unpacker =
      isOurs || !isFirst || isFirstPart || bytes.length === 0 ? undefined : unpackerFor(bytes, extensionIn(msg));
    if (unpacker && (isAll || (isSet(msg.complete) && !parts))) this.push(msg, bytes, done, true, unpacker);
    else if (unpacker || isFirstPart) this.pieces.begin(msg, bytes, done);
    else {
      const seemsAll =
        !file &&
        !parts &&
        !this.input.isStreaming(lineName(msg)) &&
        filename !== undefined &&
        bytes.length > LARGEST_CHUNK;
      this.push(msg, bytes, done, isAll || (seemsAll && !startsWithWavHeader(bytes)));
    }
  }

  /** Only a file's kind and size are looked at: "file in" reads pipes too, and a function may cut a file up. */
  private statOf(filename: string): Stats | undefined {
    const { fileWorkingDirectory = '' } = this.host.RED.settings as { fileWorkingDirectory?: string };
    try {
      return statSync(path.resolve(fileWorkingDirectory, filename));
    } catch {
      return undefined;
    }
  }

  private push(msg: Message, bytes: Uint8Array, done: Done, isWhole: boolean, unpacker?: Unpacker): void {
    const name = lineName(msg);
    const complete = isSet(msg.complete);
    const mistake = mistakeIn(msg);
    const piece: Piece<Message> = {
      name,
      bytes,
      format: this.formatOf(msg, bytes, unpacker !== undefined),
      event: eventOf(msg),
      complete,
      kind: isWhole || isHandOver(msg) ? 'file' : filenameOf(msg) === undefined ? 'stream' : 'piece of file',
      unpacker,
      position: msg.cid?.position === undefined ? undefined : Number(msg.cid.position),
      sender: msg.cid?.stream,
      context: msg,
      done: (error) => done(error || mistake ? asError(error ?? mistake) : undefined),
    };
    if (msg.cid === undefined && (isWhole || !this.input.isStreaming(name))) this.checkStart(msg, piece);
    if (complete) this.begun.delete(name);
    else if (this.begun.size < LIMITS.openLines) this.begun.add(name);
    this.input.push(piece);
  }

  private checkStart(msg: Message, { name, bytes, format, event, kind, unpacker }: Piece<Message>): void {
    const filename = filenameOf(msg);
    const closesStream = kind !== 'file' && this.begun.has(name) && (filename === undefined || isSet(msg.complete));
    if (unpacker || (bytes.length === 0 && (closesStream || event || !hasAudio(msg)))) return;
    checkIsAudio(bytes, filename, format.raw);
    const warning = filename !== undefined && !hasFormatHints(msg) && guessedFormat(bytes, filename, format.raw);
    if (warning) this.host.node.warn(warning);
  }

  /** A header wins over the message's properties, they over the file's name, and that over the settings. */
  private formatOf(msg: Message, bytes: Uint8Array, isPacked: boolean): Format {
    if (isChunk(msg) || isHandOver(msg)) return TELEPHONE_FORMAT;
    const saved = this.options.format?.(msg) ?? TELEPHONE_FORMAT;
    const filename = filenameOf(msg);
    if (isPacked || (filename === undefined && !hasFormatHints(msg)) || startsWithWavHeader(bytes)) return saved;
    const named = rawFormatNamed(extensionOf(filename ?? ''), saved.raw) ?? saved.raw;
    return { ...saved, raw: this.hinted(msg, named) };
  }

  private hinted(msg: Message, fallback: RawFormat): RawFormat {
    try {
      return rawFormatOf(msg, fallback);
    } catch (error) {
      if (this.options.format) throw error;
      // Other nodes use `rate` and `encoding` too, so a listener reads on, and says so once.
      const { message } = asError(error);
      if (message !== this.lastBadHint) this.host.fail(error, msg);
      this.lastBadHint = message;
      return fallback;
    }
  }
}
