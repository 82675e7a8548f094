import { rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import type { DialPlan } from '../../lib/calls/numbers';
import type { PhoneBook } from '../../lib/calls/phone-book/book';
import { LARGEST_FILE_BYTES, LARGEST_FILE_MB, PhoneBookFile } from '../../lib/calls/phone-book/file';
import { type Reading, readPhoneBook } from '../../lib/calls/phone-book/read';
import { readIfThere, writeDurably } from '../../lib/calls/store';
import { asError } from '../common/describe';
import type { Host } from '../common/host';
import type { SETTINGS } from './settings';

const POLL_MS = 1000;

/** A node's phone books: the file in its settings, and one that was uploaded. */
export class Contacts {
  /** Resolves when the first attempt to read each book is over. */
  readonly ready: Promise<unknown>;
  uploaded: PhoneBook | undefined;
  private readonly file: PhoneBookFile | undefined;
  /** How the latest attempt to read each book went. */
  private readonly outcomes: { file?: Reading | Error; upload?: Reading | Error } = {};
  private isReady = false;

  constructor(
    private readonly host: Host<typeof SETTINGS>,
    private readonly plan: DialPlan,
    private readonly uploadPath: string | undefined,
    private readonly onChange: () => void,
  ) {
    const { phoneBook, encoding } = host.settings();
    if (phoneBook !== '') {
      const written = phoneBook.replace(/^"(.*)"$/, '$1').replace(/^~(?=[\\/])/, homedir);
      const path = resolve(host.RED.settings.userDir ?? '', written);
      const report = (outcome: Reading | Error): void => this.loaded('file', `the phone book ${path}`, outcome);
      this.file = new PhoneBookFile(path, { plan, encoding, interval: POLL_MS, report });
    }
    this.ready = Promise.all([this.file?.ready, this.restore()]).then(() => {
      this.isReady = true;
    });
  }

  /** In the order in which they are searched. */
  get books(): PhoneBook[] {
    return [this.uploaded, this.file?.book].filter((book) => book !== undefined);
  }

  /** A book is missing or not read yet, so a friend may be taken for a stranger. */
  get isIncomplete(): boolean {
    return !this.isReady || (this.file !== undefined && !this.file.book) || this.outcomes.upload instanceof Error;
  }

  get hasFailed(): boolean {
    return Object.values(this.outcomes).some((outcome) => !('book' in outcome));
  }

  get hasWarned(): boolean {
    return Object.values(this.outcomes).some((outcome) => 'warning' in outcome);
  }

  /** Rejects, and keeps the old one, if the file cannot be read. */
  async upload(bytes: Buffer): Promise<Reading> {
    if (bytes.length > LARGEST_FILE_BYTES) throw new Error(`A phone book may have ${LARGEST_FILE_MB} MB at most`);
    const { encoding } = this.host.settings();
    const reading = await readPhoneBook(bytes, this.plan, encoding).catch((error: Error) => {
      throw new Error(`The phone book cannot be read: ${error.message}`);
    });
    if (this.uploadPath) await writeDurably(this.uploadPath, bytes);
    this.use(reading);
    return reading;
  }

  async forgetUpload(): Promise<void> {
    if (this.uploadPath) await rm(this.uploadPath, { force: true });
    this.uploaded = undefined;
    delete this.outcomes.upload;
    this.onChange();
  }

  close(): void {
    this.file?.close();
  }

  private async restore(): Promise<void> {
    try {
      const bytes = this.uploadPath && (await readIfThere(this.uploadPath));
      if (bytes) this.use(await readPhoneBook(bytes, this.plan, this.host.settings().encoding));
    } catch (error) {
      this.loaded('upload', 'the uploaded phone book', asError(error));
    }
  }

  private use(reading: Reading): void {
    this.uploaded = reading.book;
    this.loaded('upload', 'the uploaded phone book', reading);
  }

  private loaded(which: 'file' | 'upload', title: string, outcome: Reading | Error): void {
    const { node } = this.host;
    this.outcomes[which] = outcome;
    if (!('book' in outcome)) {
      const kept = which === 'file' && this.file?.book ? '. The names read before stay in use' : '';
      node.warn(`${title.replace('the', 'The')} cannot be read: ${outcome.message}${kept}`);
    } else if (outcome.warning) {
      node.warn(`Read ${outcome.book.size} numbers from ${title}, but ${outcome.warning}`);
    }
    this.onChange();
  }
}
