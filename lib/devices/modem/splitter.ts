import { DLE } from './voice';

const [ETX, LF, CR, SUB] = [0x03, 0x0a, 0x0d, 0x1a];
/** The longest frame, in hex with spaces, takes 774 bytes. */
const MOST_LINE_BYTES = 1024;

export interface Parts {
  /** A line that is not blank, trimmed of spaces, with one character for each byte. */
  line(text: string): void;
  /** The character after a DLE. */
  code(code: string): void;
  audio(bytes: Buffer): void;
  audioEnded(): void;
}

/** Sorts what a modem sends into lines, event codes and audio, however it is cut into reads. */
export class Splitter {
  private inAudio = false;
  /** Within DLE X … DLE . which wraps text in the middle of audio. */
  private inPacket = false;
  private escaped = false;
  private lineFeedDue = false;
  private text = '';
  private samples: number[] = [];

  constructor(private readonly parts: Parts) {}

  /** Call it from `line`, on CONNECT: the audio may be in the same read. */
  startAudio(): void {
    this.inAudio = true;
    this.inPacket = false;
  }

  stopAudio(): void {
    this.inAudio = false;
  }

  push(bytes: Uint8Array): void {
    for (const byte of bytes) {
      const endsLine = this.lineFeedDue && byte === LF;
      this.lineFeedDue = false;
      if (endsLine) continue;
      if (this.escaped) this.takeEscaped(byte);
      else if (byte === DLE) this.escaped = true;
      else this.take(byte);
    }
    this.flushAudio();
  }

  private take(byte: number): void {
    if (this.inAudio && !this.inPacket) this.samples.push(byte);
    else if (byte === CR || byte === LF) {
      this.lineFeedDue = byte === CR;
      this.endLine();
    } else if (this.text.length <= MOST_LINE_BYTES) this.text += String.fromCharCode(byte);
    // A packet whose end was lost must not swallow the rest of the call.
    else this.inPacket = false;
  }

  private takeEscaped(byte: number): void {
    this.escaped = false;
    const code = String.fromCharCode(byte);
    if (byte === DLE || byte === SUB) {
      this.take(DLE);
      if (byte === SUB) this.take(DLE);
      return;
    }
    this.flushAudio();
    if (code === 'X' || code === '.') {
      this.inPacket = code === 'X';
      this.endLine();
    } else if (byte === ETX && this.inAudio) {
      this.stopAudio();
      this.parts.audioEnded();
    } else if (this.text === '' || this.inAudio) this.parts.code(code);
    else {
      // A DLE within a line is noise. It is kept, as a number that silently lost a digit would be a wrong one.
      this.take(DLE);
      this.take(byte);
    }
  }

  private endLine(): void {
    const { text } = this;
    this.text = '';
    // Not trim(): to it A0 is a space, but it is also the last byte of many UTF-8 letters.
    const trimmed = text.replace(/^[ \t\0]+|[ \t]+$/g, '');
    if (trimmed !== '' && text.length <= MOST_LINE_BYTES) this.parts.line(trimmed);
  }

  private flushAudio(): void {
    if (this.samples.length === 0) return;
    const audio = Buffer.from(this.samples);
    this.samples = [];
    this.parts.audio(audio);
  }
}
