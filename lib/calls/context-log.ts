import { show } from '../messages/values';
import { within } from './deadline';
import type { CallRecord } from './record';

/** Raise it only together with a migration in `callsOf`. */
const LOG_VERSION = 1;
/** A call's event is sent only after it is logged, so a slow store must not hold it for long. */
const SLOWEST_STORE_MS = 2000;

/** The key of the flow context under which a log is kept. */
export interface ContextKey {
  get(): Promise<unknown>;
  set(value: unknown): Promise<void>;
}

/** Updates of all logs run one at a time, because two nodes may share a key. */
let lastUpdate: Promise<unknown> = Promise.resolve();

function callsOf(log: unknown): (CallRecord | null)[] {
  if (log === undefined || log === null) return [];
  const { version, calls } = log as { version?: unknown; calls?: unknown };
  if (version === LOG_VERSION && Array.isArray(calls)) return calls;
  throw new Error(
    typeof version === 'number' && version > LOG_VERSION
      ? `it holds a log of version ${version}, and this release writes ${LOG_VERSION}. Update it, or choose another key`
      : `it holds ${show(log)}, which is no call log. Choose another key`,
  );
}

/** Bytes become hex, so that an entry reads the same from every kind of store. */
export function asJson(record: CallRecord): CallRecord {
  const json = JSON.stringify(record, (_key, value) =>
    value?.type === 'Buffer' && Array.isArray(value.data) ? Buffer.from(value.data).toString('hex') : value,
  );
  return JSON.parse(json);
}

/** The calls with this one added, or in place of its earlier entry. */
export function withCall<Entry extends CallRecord | null>(calls: Entry[], entry: Entry, size: number): Entry[] {
  const index = calls.findIndex((call) => call?.id === entry?.id);
  return (index < 0 ? [entry, ...calls] : calls.with(index, entry)).slice(0, size);
}

function inTurn<Result>(update: () => Promise<Result>): Promise<Result> {
  const updated = lastUpdate.then(update);
  lastUpdate = updated.catch(() => {});
  return updated;
}

const read = (key: ContextKey): Promise<unknown> => within(SLOWEST_STORE_MS, 'reading it', key.get());
const write = (key: ContextKey, calls: unknown[]): Promise<void> =>
  within(SLOWEST_STORE_MS, 'writing it', key.set({ version: LOG_VERSION, calls }));

/** Adds a call or replaces its entry. Rejects, and writes nothing, if the key holds something else. */
export const logCall = (key: ContextKey, record: CallRecord, size: number): Promise<void> =>
  inTurn(async () => write(key, withCall(callsOf(await read(key)), asJson(record), size)));

/** Writes the saved calls if a restart has emptied the context. Returns the calls that it held before. */
export const restoreLog = (key: ContextKey, saved: CallRecord[]): Promise<CallRecord[]> =>
  inTurn(async () => {
    const log = await read(key);
    if (log === undefined && saved.length > 0) await write(key, saved.map(asJson));
    return callsOf(log)
      .filter((call): call is CallRecord => typeof call?.id === 'string')
      .map(asJson);
  });
