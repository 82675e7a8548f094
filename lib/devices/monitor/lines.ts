import { decodeText } from '../../messages/charset';

/** NCID passes on text messages of several hundred bytes. A call takes under 300. */
export const MOST_LINE_BYTES = 4096;

/** Cuts a stream into lines of text, wherever its reads end. */
export class LineSplitter {
  /** One character for each byte, since a read can end inside a UTF-8 letter. */
  private pending = '';

  constructor(
    private readonly line: (text: string) => void,
    private readonly tooLong: () => void,
  ) {}

  push(bytes: Buffer): void {
    const [first, ...others] = bytes.toString('latin1').split(/[\r\n]/);
    this.add(first);
    for (const part of others) {
      this.endLine();
      this.add(part);
    }
  }

  private add(part: string): void {
    this.pending += part.slice(0, MOST_LINE_BYTES + 1 - this.pending.length);
  }

  private endLine(): void {
    const { pending } = this;
    this.pending = '';
    if (pending.length > MOST_LINE_BYTES) this.tooLong();
    else if (pending.trim() !== '') this.line(pending);
  }
}

/** A field's bytes as text: UTF-8, or else Latin-1. */
export const textOf = (field: string): string => decodeText(Buffer.from(field, 'latin1'), 'auto');
