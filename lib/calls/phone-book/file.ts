import { unwatchFile, watchFile } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import type { DialPlan } from '../numbers';
import type { PhoneBook } from './book';
import { type Reading, readPhoneBook } from './read';

/** Room for 50,000 contacts in any format, or a vCard file with a few thousand photos. */
export const LARGEST_FILE_MB = 50;
export const LARGEST_FILE_BYTES = LARGEST_FILE_MB * 2 ** 20;

interface Options {
  plan: DialPlan;
  encoding: string;
  /** How often the file is looked at, in ms. */
  interval: number;
  /** Told of every attempt to load. */
  report(outcome: Reading | Error): void;
}

/** A phone book that follows its file. The path is polled, since a watcher loses a file that is replaced or absent. */
export class PhoneBookFile {
  /** The last one that could be read. */
  book: PhoneBook | undefined;
  /** Resolves when the first attempt to read it is over. */
  readonly ready: Promise<void>;
  private loading: Promise<void> = Promise.resolve();
  private isQueued = false;
  private readonly closing = new AbortController();

  constructor(
    private readonly path: string,
    private readonly options: Options,
  ) {
    watchFile(path, { interval: options.interval, persistent: false }, this.changed);
    this.reload();
    this.ready = this.loading;
  }

  close(): void {
    unwatchFile(this.path, this.changed);
    this.closing.abort();
  }

  /** Node reports a file that is absent from the start as a change, with no links before or after. */
  private readonly changed = (now: { nlink: number }, before: { nlink: number }): void => {
    if (now.nlink > 0 || before.nlink > 0) this.reload();
  };

  private reload(): void {
    if (this.isQueued) return;
    this.isQueued = true;
    this.loading = this.loading.then(async () => {
      this.isQueued = false;
      const outcome = await this.read().catch((error: Error) => error);
      if (this.closing.signal.aborted) return;
      if ('book' in outcome) this.book = outcome.book;
      this.options.report(outcome);
    });
  }

  private async read(): Promise<Reading> {
    const { signal } = this.closing;
    const stats = await stat(this.path).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'ENOENT' ? new Error('there is no such file; it will be read when it appears') : error;
    });
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > LARGEST_FILE_BYTES) throw new Error(`it is over ${LARGEST_FILE_MB} MB, which is the most`);
    return readPhoneBook(await readFile(this.path, { signal }), this.options.plan, this.options.encoding, signal);
  }
}
