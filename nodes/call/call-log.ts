import { asJson, type ContextKey, logCall, restoreLog, withCall } from '../../lib/calls/context-log';
import { within } from '../../lib/calls/deadline';
import type { CallRecord } from '../../lib/calls/record';
import type { CallStore } from '../../lib/calls/store';
import { asError } from '../common/describe';
import type { Host } from '../common/host';
import type { SETTINGS } from './settings';

/** An event waits no longer than this for a slow disk. */
const SLOWEST_DISK_MS = 250;

/** A call that a deploy or a power cut has cut off is over. */
function asEnded(call: CallRecord): CallRecord {
  if (call.event === 'incoming') return { ...call, event: 'missed' };
  return call.event === 'answered' ? { ...call, event: 'ended' } : call;
}

/** Keeps the log in the node's file and in the flow context. A failure gives one warning, and events still go out. */
export class CallLog {
  readonly ready: Promise<void>;
  /** The call that began last, also where no log is kept. */
  latest: CallRecord | undefined;
  private readonly failing = new Set<string>();
  private readonly contextKey: ContextKey;

  constructor(
    private readonly host: Host<typeof SETTINGS>,
    private readonly store: CallStore,
  ) {
    const { logKey, logSize, logStore } = host.settings();
    if (logKey === '' && logSize > 0) throw new Error('The setting "logKey" is empty. For no log, set "logSize" to 0');
    const { flow } = host.node.context();
    const name = logStore || undefined;
    this.contextKey = {
      get: () =>
        new Promise((got, failed) => flow.get(logKey, name, (error, log) => (error ? failed(error) : got(log)))),
      set: (log) =>
        new Promise((set, failed) => flow.set(logKey, log, name, (error) => (error ? failed(error) : set()))),
    };
    this.ready = this.load();
  }

  get hasFailed(): boolean {
    return this.failing.size > 0;
  }

  /** Waits briefly for the disk, unless other events are waiting (`isBusy`). */
  async add(record: CallRecord, isNew: boolean, isBusy: boolean): Promise<void> {
    const { store, contextKey } = this;
    const { logKey, logSize } = this.host.settings();
    if (isNew || record.id === this.latest?.id) this.latest = record;
    if (logSize === 0) return;
    store.data.calls = withCall(store.data.calls, asJson(record), logSize);
    const saved = this.warnOnFailure(`${store.path}`, store.save());
    await this.warnOnFailure(`flow.${logKey}`, logCall(contextKey, record, logSize));
    if (!isBusy) await within(SLOWEST_DISK_MS, 'Saving', saved).catch(() => {});
  }

  private async load(): Promise<void> {
    const { store, host } = this;
    const { logSize } = host.settings();
    const hasFile = await store.load((text) => host.node.warn(text));
    if (store.path === undefined) return;
    // A context that fails is reported with the first call.
    const inContext =
      logSize === 0 ? [] : await restoreLog(this.contextKey, store.data.calls.map(asEnded)).catch(() => []);
    const calls = hasFile ? store.data.calls : inContext;
    store.data.calls = calls.slice(0, logSize).map(asEnded);
    this.latest = store.data.calls[0];
    if (calls.length > logSize || (!hasFile && calls.length > 0)) await this.warnOnFailure(store.path, store.save());
  }

  private async warnOnFailure(place: string, writing: Promise<void>): Promise<void> {
    try {
      await writing;
      this.failing.delete(place);
    } catch (thrown) {
      if (!this.failing.has(place)) this.host.node.warn(`Calls are not logged in ${place}: ${asError(thrown).message}`);
      this.failing.add(place);
    }
  }
}
