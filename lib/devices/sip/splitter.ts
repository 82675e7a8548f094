import { END_OF_HEAD, LONGEST_HEAD, type Message, readHead } from './message';

const LONGEST_BODY = 1_048_576;

/** Cuts a TCP stream into messages. The library's own splitter waits for ever on a length that is no number. */
export class Splitter {
  private held = '';
  private bodyLeft = 0;

  constructor(private readonly give: (message: Message) => void) {}

  /** Throws if the next message cannot be found any more. */
  push(bytes: Buffer): void {
    this.held += bytes.toString('latin1');
    for (;;) {
      const skipped = Math.min(this.bodyLeft, this.held.length);
      this.bodyLeft -= skipped;
      // Empty lines between messages are keep-alives.
      this.held = this.held.slice(skipped).trimStart();
      const end = this.held.indexOf(END_OF_HEAD);
      if ((end < 0 ? this.held.length - END_OF_HEAD.length : end) > LONGEST_HEAD) {
        throw new Error(`it sent more than ${LONGEST_HEAD} bytes of headers`);
      }
      if (end < 0) return;
      const message = readHead(this.held.slice(0, end));
      if (!message) throw new Error('it sent something that is not SIP');
      const length = message.headers['content-length'] ?? 0;
      if (!Number.isInteger(length) || length < 0 || length > LONGEST_BODY) {
        throw new Error(`it sent a Content-Length that is not from 0 to ${LONGEST_BODY}`);
      }
      this.held = this.held.slice(end + END_OF_HEAD.length);
      this.bodyLeft = length;
      this.give(message);
    }
  }
}
