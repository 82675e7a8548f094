import { LIMITS, MEGABYTE } from '../../lib/engine/limits';
import type { Host } from './host';
import { type Done, isSet, lineName, type Message } from './message';

/** "file in" numbers its pieces and marks the last. Without that, only a pause shows that a file is whole. */
const PATIENCE_MS = { numbered: 5000, plain: 100 };

/** `msg.parts`, as "file in" and the split node give it to the pieces of a Buffer. */
export interface Parts {
  id: string;
  index: number;
  count?: number;
  /** The parts of what was split, if that was itself a piece. */
  parts?: unknown;
}

export function partsOf({ parts }: Message): Parts | undefined {
  const { type, id, index } = (parts ?? {}) as Partial<Parts> & { type?: unknown };
  return type === 'buffer' && id !== undefined && Number.isInteger(index) ? (parts as Parts) : undefined;
}

interface File {
  first: Message;
  pieces: Uint8Array[];
  timer: NodeJS.Timeout;
  /** The latest plain piece is finished only once it is known whether it was the last. */
  done?: Done;
  isRefused?: boolean;
}

/** Puts a file that comes in pieces together again, so that it is read just as if it had come whole. */
export class FilePieces {
  /** By the id of their parts; those without, by their line. */
  private readonly numbered = new Map<string, File>();
  private readonly plain = new Map<string, File>();
  private bytes = 0;

  constructor(
    private readonly host: Host,
    private readonly onFile: (msg: Message, done: Done) => void,
  ) {
    host.onClose(() => {
      const files = [...this.numbered.values(), ...this.plain.values()];
      if (files.length > 0)
        host.node.warn(`The node was stopped before it had begun to read ${files.length} of its recordings`);
      for (const file of files) this.drop(file);
    });
  }

  /** Whether a file on this line waits to see if more of it comes. */
  awaits(line: string): boolean {
    return this.plain.has(line);
  }

  /** Whether this message is a numbered piece of a file that has begun. */
  isNumbered(msg: Message): boolean {
    return this.numbered.size > 0 && this.numbered.has(partsOf(msg)?.id ?? '');
  }

  begin(first: Message, bytes: Uint8Array, done: Done): void {
    const parts = partsOf(first);
    const onPause = (): void => {
      if (parts && !file.isRefused)
        this.host.node.warn(`A file stopped after ${file.pieces.length} pieces, which are read as they are`);
      this.finish(file);
    };
    const file: File = { first, pieces: [], timer: setTimeout(onPause, PATIENCE_MS[parts ? 'numbered' : 'plain']) };
    if (parts) this.numbered.set(parts.id, file);
    else this.plain.set(lineName(first), file);
    this.add(first, bytes, done);
  }

  add(msg: Message, bytes: Uint8Array, done: Done): void {
    const parts = this.isNumbered(msg) ? partsOf(msg) : undefined;
    const file = (parts ? this.numbered.get(parts.id) : this.plain.get(lineName(msg))) as File;
    file.timer.refresh();
    file.done?.();
    file.done = done;
    if (!file.isRefused && this.bytes + bytes.length > LIMITS.inputBytes) {
      this.release(file);
      file.isRefused = true;
      this.host.fail(`Files that come in pieces may take ${LIMITS.inputBytes / MEGABYTE} MB at most`, file.first);
    }
    if (!file.isRefused) {
      file.pieces.push(bytes);
      this.bytes += bytes.length;
    }
    if (isSet(msg.complete) || (parts?.count !== undefined && parts.index + 1 >= parts.count)) this.finish(file);
    else if (parts) {
      file.done = undefined;
      done();
    }
  }

  /** Something else has come on this line, so the file that waited there was whole. */
  flush(line: string): void {
    const file = this.plain.get(line);
    if (file) this.finish(file);
  }

  reset(line: string): void {
    for (const file of [...this.numbered.values(), ...this.plain.values()]) {
      if (lineName(file.first) === line) this.drop(file);
    }
  }

  private finish(file: File): void {
    const { first, pieces, isRefused, done = (error) => error && this.host.fail(error, first) } = file;
    const { parts: _parts, ...properties } = first;
    file.done = undefined;
    this.drop(file);
    if (isRefused) done();
    else this.onFile({ ...properties, payload: pieces.length === 1 ? pieces[0] : Buffer.concat(pieces) }, done);
  }

  private drop(file: File): void {
    const parts = partsOf(file.first);
    clearTimeout(file.timer);
    if (parts) this.numbered.delete(parts.id);
    else this.plain.delete(lineName(file.first));
    this.release(file);
    file.done?.();
  }

  private release(file: File): void {
    for (const piece of file.pieces) this.bytes -= piece.length;
    file.pieces = [];
  }
}
