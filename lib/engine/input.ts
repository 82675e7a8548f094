import { setImmediate as nextTurn } from 'node:timers/promises';
import { AudioDecoder, type DecoderOptions } from '../audio/decoder';
import { isSameFormat, type RawFormat } from '../audio/raw-format';
import { isWholeWav, startsWithWavHeader } from '../audio/wav';
import type { Unpacker } from '../recordings/recording';
import type { LineEventName } from '../signals/detector';
import { type Engine, tooManyLines } from './engine';
import { LIMITS, MEGABYTE, ticksIn } from './limits';
import type { Chunk, Line, LineOptions } from './line';
import { Stream } from './stream';

/** The most bytes decoded at a time. */
const SLICE = 32 * 1024;
/** While Node is still compiling, a slice can take far longer than the last, so turns start short and grow by 1 ms. */
const FIRST_TURN_MS = 10;
const STALL_SECONDS = 5;
/** A stalled stream keeps only its format and position, and those for this long. */
const FORGET_SECONDS = 300;

export type Format = Pick<DecoderOptions, 'raw' | 'channel'>;

/** One audio message. */
export interface Piece<Context> {
  name: string;
  bytes: Uint8Array;
  format: Format;
  event: LineEventName | undefined;
  complete: boolean;
  /** A file is a recording even without a header, and a stream of its pieces ends as one. */
  kind: 'file' | 'piece of file' | 'stream';
  unpacker: Unpacker | undefined;
  /** Where its sender says that it starts, and the sender's id for the stream. */
  position: number | undefined;
  sender: string | undefined;
  context: Context;
  done(error?: unknown): void;
}

interface InputOptions<Context> extends Pick<LineOptions, 'place' | 'kind'> {
  /** For how long slices may follow each other in one turn of the event loop. */
  turnMs: number;
  onChunk(line: Line, chunk: Chunk, stream: Stream<Context>): void;
  warn(text: string): void;
  fail(error: unknown, context: Context | undefined): void;
}

/** What arrives under one line name: each recording is a line of its own, and anything else the next of a stream. */
interface Queue<Context> {
  /** The first one is being read. */
  pieces: Piece<Context>[];
  running?: { stream: Stream<Context>; format: Format; sender: string | undefined };
  reading?: Stream<Context>;
  unpacking?: AbortController;
  latestLine?: Line;
  lastTick: number;
}

const sameFormat = (one: Format, other: Format): boolean =>
  one.channel === other.channel && isSameFormat(one.raw, other.raw);

/** Makes lines of a node's audio messages: keeps each line's in order, shares the event loop, and notices stalls. */
export class AudioInput<Context> {
  private readonly queues = new Map<string, Queue<Context>>();
  private queuedBytes = 0;
  private turns = 0;
  private stopTicks: (() => void) | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly options: InputOptions<Context>,
  ) {}

  /** The id that the sender of this line's stream has given it. */
  senderOf(name: string): string | undefined {
    return this.queues.get(name)?.running?.sender;
  }

  /** Whether a stream on this line has had audio, and has neither ended nor stalled. */
  isStreaming(name: string): boolean {
    const queue = this.queues.get(name);
    const last = queue?.pieces.at(-1);
    if (last) return last.kind !== 'file' && !last.complete && !isWholeWav(last.bytes);
    return queue?.running?.stream.line !== undefined && queue.running.stream.pieces > 0;
  }

  /** Calls the piece's `done` once, or throws before it has. */
  push(piece: Piece<Context>): void {
    const { name, bytes, unpacker } = piece;
    const queue = this.queues.get(name) ?? this.add(name);
    if (queue.pieces.length === 0 && bytes.length <= SLICE && !unpacker && !queue.latestLine?.isBehind) {
      try {
        for (const _ of this.read(queue, piece));
      } finally {
        queue.lastTick = this.engine.ticks;
      }
      piece.done();
      return;
    }
    if (this.queuedBytes + bytes.length > LIMITS.inputBytes) {
      throw new Error(
        `Audio is arriving faster than it can be read: at most ${LIMITS.inputBytes / MEGABYTE} MB may wait`,
      );
    }
    this.queuedBytes += bytes.length;
    if (queue.pieces.push(piece) === 1) void this.drain(queue);
  }

  /** Forgets a line's stream and whatever was half heard. */
  reset(name: string): void {
    const queue = this.queues.get(name);
    if (!queue) return;
    this.queues.delete(name);
    queue.unpacking?.abort();
    queue.reading?.close('reset');
    queue.running?.stream.close('reset');
    for (const piece of queue.pieces.splice(0)) this.finish(piece);
    if (this.queues.size > 0) return;
    this.stopTicks?.();
    this.stopTicks = undefined;
  }

  close(): void {
    const unread = [...this.queues.values()]
      .flatMap(({ pieces }) => pieces)
      .filter(({ bytes, kind }) => kind === 'file' || isWholeWav(bytes));
    if (unread.length > 0)
      this.options.warn(`The node was stopped before it had finished reading ${unread.length} of its recordings`);
    for (const name of this.queues.keys()) this.reset(name);
  }

  private add(name: string): Queue<Context> {
    if (this.queues.size >= LIMITS.openLines) {
      const idle = [...this.queues].find(([, { pieces, running }]) => pieces.length === 0 && !running?.stream.line);
      if (!idle) throw tooManyLines(name);
      this.reset(idle[0]);
    }
    const queue = { pieces: [], lastTick: this.engine.ticks };
    this.queues.set(name, queue);
    this.stopTicks ??= this.engine.onTick(() => this.tick());
    return queue;
  }

  private tick(): void {
    for (const [name, queue] of this.queues) {
      if (queue.pieces.length > 0) continue;
      const idle = this.engine.ticks - queue.lastTick;
      if (!queue.running || idle > ticksIn(FORGET_SECONDS)) this.reset(name);
      else if (idle === ticksIn(STALL_SECONDS) + 1) this.stall(queue, queue.running.stream);
    }
  }

  private stall(queue: Queue<Context>, stream: Stream<Context>): void {
    try {
      // A header that never led to any audio is an error, which only the decoder can put into words.
      if (stream.position === 0 && stream.pieces > 0) this.endStream(queue);
      else stream.stall();
    } catch (error) {
      this.options.fail(error, stream.context);
    }
    stream.context = undefined;
    queue.latestLine = undefined;
  }

  private finish(piece: Piece<Context>, error?: unknown): void {
    this.queuedBytes -= piece.bytes.length;
    piece.done(error);
  }

  private async drain(queue: Queue<Context>): Promise<void> {
    const { pieces } = queue;
    for (let piece = pieces[0]; piece; piece = pieces[0]) {
      const error = await this.readInTurns(queue, piece).catch((thrown: unknown) => thrown);
      if (pieces.length > 1) await nextTurn();
      // A reset has finished it meanwhile.
      if (pieces.shift() !== piece) return;
      queue.lastTick = this.engine.ticks;
      this.finish(piece, error);
    }
  }

  private async readInTurns(queue: Queue<Context>, piece: Piece<Context>): Promise<undefined> {
    const { unpacker } = piece;
    while (queue.latestLine?.isBehind) await nextTurn();
    if (queue.pieces[0] !== piece) return;
    let turnStart = performance.now();
    let sliceStart = turnStart;
    for await (const _ of unpacker ? this.unpack(queue, piece, unpacker) : this.read(queue, piece)) {
      const now = performance.now();
      const turnMs = Math.min(this.options.turnMs, FIRST_TURN_MS + this.turns) / this.queues.size;
      // The next slice may well take as long as the last.
      if (now - turnStart + (now - sliceStart) >= turnMs || queue.latestLine?.isBehind) {
        this.turns++;
        do await nextTurn();
        while (queue.latestLine?.isBehind);
        turnStart = performance.now();
      }
      sliceStart = Math.max(now, turnStart);
      if (queue.pieces[0] !== piece) return;
    }
  }

  /** Reads one piece, and pauses between slices. */
  private *read(queue: Queue<Context>, piece: Piece<Context>): Generator<void> {
    const { name, event, position, sender } = piece;
    const stream = this.streamFor(queue, piece);
    queue.reading = stream;
    try {
      if (piece.bytes.length > 0 || event || !stream.context) stream.context = piece.context;
      const bytes =
        position === undefined || stream.isRecording
          ? piece.bytes
          : stream.follow(position, piece.bytes, sender !== undefined, (text) =>
              this.options.warn(`Line "${name}": ${text}`),
            );
      if (event) stream.event(event);
      for (let at = 0; at < bytes.length; at += SLICE) {
        if (at > 0) yield;
        stream.write(bytes.length <= SLICE ? bytes : bytes.subarray(at, at + SLICE));
      }
      if (bytes.length > 0) stream.pieces++;
      if (stream.isRecording) stream.finish();
      else if (piece.complete) this.endStream(queue);
    } catch (error) {
      // The next message starts afresh.
      if (queue.running?.stream === stream) queue.running = undefined;
      stream.close('stream');
      throw error;
    } finally {
      queue.reading = undefined;
    }
  }

  private async *unpack(queue: Queue<Context>, piece: Piece<Context>, unpacker: Unpacker): AsyncGenerator<void> {
    queue.unpacking = new AbortController();
    const { signal } = queue.unpacking;
    let current: { name: string; track?: number; raw: RawFormat } | undefined;
    try {
      for await (const excerpt of unpacker(piece.bytes, { signal, warn: this.options.warn })) {
        if (signal.aborted) return;
        if (excerpt) {
          const { line: name = piece.name, raw = piece.format.raw, track, bytes } = excerpt;
          const format = { ...piece.format, raw };
          if (!queue.reading || name !== current?.name || track !== current.track) {
            queue.reading?.finish();
            queue.reading = this.open(queue, { ...piece, name, format }, true);
          } else if (!isSameFormat(raw, current.raw))
            queue.reading.changeDecoder(new AudioDecoder({ ...format, whole: false }));
          current = { name, track, raw };
          queue.reading.write(bytes);
        }
        yield;
      }
      if (!signal.aborted) queue.reading?.finish();
    } finally {
      queue.reading?.close('stream');
      queue.reading = undefined;
    }
  }

  private streamFor(queue: Queue<Context>, piece: Piece<Context>): Stream<Context> {
    const { bytes, format, sender } = piece;
    const isWav = startsWithWavHeader(bytes);
    const isWhole = isWav && isWholeWav(bytes);
    if (isWhole || piece.kind === 'file') return this.open(queue, piece, true, isWhole);
    const { running } = queue;
    if (running) {
      const { stream } = running;
      const isNext =
        !isWav && sender === running.sender && (stream.decoder.hasHeader || sameFormat(format, running.format));
      if (isNext || bytes.length === 0) return stream;
      if (stream.pieces === 0) {
        // Only events have come so far, and the runs that they started are waiting for this audio.
        stream.changeDecoder(new AudioDecoder({ ...format, whole: false }));
        queue.running = { stream, format, sender };
        return stream;
      }
      this.endStream(queue);
    }
    if (piece.complete && bytes.length > 0) return this.open(queue, piece, true);
    queue.running = { stream: this.open(queue, piece, false), format, sender };
    return queue.running.stream;
  }

  /** `whole`: the length in its header can be believed. */
  private open(queue: Queue<Context>, piece: Piece<Context>, isRecording: boolean, whole = false): Stream<Context> {
    const { place, kind, onChunk } = this.options;
    const { name } = piece;
    const stream = new Stream<Context>(new AudioDecoder({ ...piece.format, whole }), isRecording, (offHook) => {
      const options = { name, place, kind, offHook, origin: stream.position };
      queue.latestLine = this.engine.open({ ...options, onChunk: (line, chunk) => onChunk(line, chunk, stream) });
      return queue.latestLine;
    });
    stream.context = piece.context;
    stream.isFile = piece.kind !== 'stream';
    return stream;
  }

  private endStream(queue: Queue<Context>): void {
    const stream = queue.running?.stream;
    queue.running = undefined;
    stream?.finish();
  }
}
