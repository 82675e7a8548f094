// What one cid-call keeps on disk: its log, and the blocks and names that were added without a deploy.
import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { CallRecord } from './record';

/** Raise it only together with a migration in `parseStore`. */
const STORE_VERSION = 1;

export interface Stored {
  /** Newest first. */
  calls: CallRecord[];
  blocked: string[];
  /** Exceptions to the block list in the settings. */
  allowed: string[];
  names: { number: string; name: string }[];
}

/** After a power cut the file is the old one or the new one, and never half of each. Only its owner may read it. */
export async function writeDurably(path: string, content: string | Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const file = await open(`${path}.new`, 'w', 0o600);
  await file
    .writeFile(content)
    .then(() => file.sync())
    .finally(() => file.close());
  await rename(`${path}.new`, path);
  // Windows cannot sync a folder.
  await open(dirname(path), 'r')
    .then((folder) => folder.sync().finally(() => folder.close()))
    .catch(() => {});
}

export const readIfThere = (path: string): Promise<Buffer | undefined> =>
  readFile(path).catch((error: NodeJS.ErrnoException) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));

const isText = (value: unknown): boolean => typeof value === 'string';
const isList = (list: unknown, check: (item: Record<string, unknown>) => boolean): boolean =>
  Array.isArray(list) && list.every((item) => item !== null && check(item));

/** Undefined if the file is damaged. Throws if it is from a later release. */
export function parseStore(text: string): Stored | undefined {
  let saved: Partial<Stored> & { version?: unknown };
  try {
    saved = { ...JSON.parse(text.replace(/^\ufeff/, '')) };
  } catch {
    return undefined;
  }
  const { version, calls = [], blocked = [], allowed = [], names = [] } = saved;
  if (typeof version === 'number' && version > STORE_VERSION) {
    throw new Error(`it has version ${version}, and this release writes ${STORE_VERSION}. Update the pack`);
  }
  const isSound =
    version === STORE_VERSION &&
    isList(calls, ({ id, number = '' }) => isText(id) && isText(number)) &&
    isList(blocked, isText) &&
    isList(allowed, isText) &&
    isList(names, ({ number, name }) => isText(number) && isText(name));
  return isSound ? { calls, blocked, allowed, names } : undefined;
}

export class CallStore {
  data: Stored = { calls: [], blocked: [], allowed: [], names: [] };
  /** Resolves when nothing is being written. */
  idle: Promise<void> = Promise.resolve();
  /** Why the file could not be read. While this is set, it is not overwritten. */
  private loadError: Error | undefined;
  private next: Promise<void> | undefined;

  /** With no path, nothing outlives the node. */
  constructor(readonly path: string | undefined) {}

  /** True if there was a file. One that cannot be read is never overwritten. */
  async load(warn: (text: string) => void): Promise<boolean> {
    const { path } = this;
    if (path === undefined) return false;
    try {
      const bytes = await readIfThere(path);
      if (!bytes) return false;
      const data = parseStore(bytes.toString());
      if (data) this.data = data;
      else {
        const aside = `${path}.damaged-${Date.now()}`;
        await rename(path, aside);
        warn(`The saved calls, blocks and names are damaged. They have been moved to ${aside}, and start afresh`);
      }
    } catch (error) {
      this.loadError = new Error(`${path} cannot be read: ${(error as Error).message}`);
      warn(`Calls, blocks and names are not kept, as ${this.loadError.message}`);
    }
    return true;
  }

  /** Resolves once what is kept now is on disk. Changes made during a write share the next one. */
  save(): Promise<void> {
    const { path, loadError } = this;
    if (loadError) return Promise.reject(loadError);
    if (path === undefined) return Promise.resolve();
    this.next ??= this.idle.then(() => {
      this.next = undefined;
      return writeDurably(path, `${JSON.stringify({ version: STORE_VERSION, ...this.data }, null, 1)}\n`);
    });
    this.idle = this.next.catch(() => {});
    return this.next;
  }
}
