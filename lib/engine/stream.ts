import type { AudioDecoder } from '../audio/decoder';
import type { LineEventName } from '../signals/detector';
import { MEMORY, SECOND } from './limits';
import type { Ending, Line } from './line';

/** One recording or stream on its way into a line. After a stall it goes on from the same position, on a new line. */
export class Stream<Context> {
  position = 0;
  pieces = 0;
  /** What came with the latest piece, which travels with whatever is found in it. */
  context: Context | undefined;
  line: Line | undefined;
  isFile = false;
  isStalling = false;
  private offHook = false;
  private isRepeating = false;

  constructor(
    public decoder: AudioDecoder,
    readonly isRecording: boolean,
    private readonly openLine: (offHook: boolean) => Line,
  ) {}

  write(bytes: Uint8Array): void {
    this.append(this.decoder.push(bytes));
  }

  changeDecoder(decoder: AudioDecoder): void {
    this.append(this.decoder.flush());
    this.decoder = decoder;
  }

  event(event: LineEventName): void {
    this.open().addEvent(event);
  }

  /** Follows the position that a sender has stamped on a piece. Gives its new bytes, and warns of anything amiss. */
  follow(position: number, bytes: Uint8Array, hasSenderId: boolean, warn: (text: string) => void): Uint8Array {
    const ahead = position - this.position;
    const wasRepeating = this.isRepeating;
    this.isRepeating = false;
    if (!Number.isSafeInteger(position) || position < 0 || ahead === 0) return bytes;
    // A network repeats only the last few pieces, and a sender with an id would change it to start again.
    const longestRepeat = position === 0 ? Math.max(SECOND, bytes.length / 2) : hasSenderId ? Infinity : MEMORY;
    if (this.line && ahead < 0 && -ahead <= longestRepeat) {
      if (!wasRepeating) warn(`the chunk at ${position} has come before, and was left out`);
      this.isRepeating = true;
      return bytes.subarray(-2 * ahead);
    }
    if (this.line && ahead > 0) warn(`${ahead} samples are missing before ${position}`);
    else if (this.line) warn(`its sender has started again, at ${position} after ${this.position}`);
    // Lost audio is a gap in time, not a splice. After a long one nothing half heard can be saved.
    if (this.line && ahead > 0 && ahead <= MEMORY) this.append(new Int16Array(ahead));
    else this.close('stream');
    this.position = position;
    return bytes;
  }

  /** A WAV with a wrong length is still a recording to whoever sent it, and so is a stream of one long piece. */
  get ending(): Ending {
    const isOnePiece = this.pieces === 1 && this.position > SECOND / 4;
    return this.isRecording || this.isFile || this.decoder.hasHeader || isOnePiece ? 'recording' : 'stream';
  }

  finish(): void {
    try {
      this.append(this.decoder.flush());
      // Even an empty recording gets its answer.
      if (this.ending === 'recording' && this.position === 0) this.open();
    } finally {
      this.close(this.ending);
    }
  }

  /** Ends the line, but not the stream. */
  stall(): void {
    this.isStalling = true;
    this.close(this.ending);
    this.isStalling = false;
  }

  close(how: Ending): void {
    const { line } = this;
    this.line = undefined;
    if (line) this.offHook = line.received.isOffHook(line.now);
    line?.end(how);
  }

  private append(samples: Int16Array): void {
    if (samples.length === 0) return;
    this.open().append(samples);
    this.position += samples.length;
  }

  private open(): Line {
    this.line ??= this.openLine(this.offHook);
    return this.line;
  }
}
