import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { CallerList } from '../../lib/calls/lists';
import { logCall, type Shelf } from '../../lib/calls/log';
import type { DialPlan } from '../../lib/calls/numbers';
import { PhoneBookFile } from '../../lib/calls/phone-book/file';
import type { Reading } from '../../lib/calls/phone-book/read';
import { checkEncoding } from '../../lib/calls/phone-book/text';
import { type CallRecord, recordOf } from '../../lib/calls/record';
import type { CallState } from '../../lib/calls/tracker';
import { asError } from '../common/describe';
import type { Host } from '../common/host';
import type { SETTINGS } from './settings';

const [CALLS, BLOCKED] = [0, 1];
const POLL_MS = 1000;

/** Names, screens, logs and sends a node's calls, in the order in which things happened. */
export class Announcer {
  /** Resolves when everything so far has been sent. */
  sent: Promise<void> = Promise.resolve();
  /** Events that wait for the phone book or the log. */
  backlog = 0;
  private readonly allow: CallerList;
  private readonly block: CallerList;
  private readonly phoneBook: PhoneBookFile | undefined;
  /** The calls that are not over, by id. */
  private readonly open = new Map<string, CallRecord>();
  private hasBookFailed = false;
  private hasBookWarned = false;
  private hasLogFailed = false;
  private closed = false;

  constructor(
    private readonly host: Host<typeof SETTINGS>,
    private readonly plan: DialPlan,
  ) {
    const { allow, block, phoneBook, encoding, logKey, logSize } = host.settings();
    if (logKey === '' && logSize > 0) throw new Error('The setting "logKey" is empty. For no log, set "logSize" to 0');
    checkEncoding(encoding);
    this.allow = new CallerList('allow', allow, plan);
    this.block = new CallerList('block', block, plan);
    if (phoneBook !== '') {
      const written = phoneBook.replace(/^"(.*)"$/, '$1').replace(/^~(?=[\\/])/, homedir);
      const path = resolve(host.RED.settings.userDir ?? '', written);
      const report = (outcome: Reading | Error): void => this.loaded(path, outcome);
      this.phoneBook = new PhoneBookFile(path, { plan, encoding, interval: POLL_MS, report });
    }
    this.show();
  }

  announce(call: CallState, isNews: boolean): void {
    this.backlog++;
    this.sent = this.sent
      .then(() => this.deliver(call, isNews))
      .catch((thrown) => this.host.fail(thrown))
      .finally(() => this.backlog--);
  }

  close(): Promise<void> {
    this.closed = true;
    this.phoneBook?.close();
    return this.sent;
  }

  private async deliver(call: CallState, isNews: boolean): Promise<void> {
    await this.phoneBook?.ready;
    if (this.closed) return;
    const { id, line, event, identity = {} } = call;
    const contact = identity.number ? this.phoneBook?.book?.nameOf(identity.number) : undefined;
    const isOn = (list: CallerList): boolean => list.has(identity, contact !== undefined);
    const wasBlocked = this.open.get(id)?.blocked ?? false;
    // Only a ringing call can become blocked: somebody has chosen to take an answered one.
    const blocked = wasBlocked || (event === 'incoming' && isOn(this.block) && !isOn(this.allow));
    const record = recordOf(call, this.plan, contact, blocked);
    this.open.delete(id);
    if (event === 'incoming' || event === 'answered') this.open.set(id, record);

    await this.log(record);
    this.show();
    if (isNews || blocked !== wasBlocked) {
      this.host.send(blocked ? BLOCKED : CALLS, this.host.clone({ line, payload: record }));
    }
  }

  /** A log that fails costs no event, and says so once. */
  private async log(record: CallRecord): Promise<void> {
    const { logKey, logSize, logStore } = this.host.settings();
    if (logSize === 0) return;
    const { flow } = this.host.node.context();
    const store = logStore || undefined;
    const shelf: Shelf = {
      get: () =>
        new Promise((got, failed) => flow.get(logKey, store, (error, log) => (error ? failed(error) : got(log)))),
      set: (log) =>
        new Promise((set, failed) => flow.set(logKey, log, store, (error) => (error ? failed(error) : set()))),
    };
    try {
      await logCall(shelf, record, logSize);
      this.hasLogFailed = false;
    } catch (thrown) {
      if (!this.hasLogFailed) this.host.node.warn(`Calls are not logged in flow.${logKey}: ${asError(thrown).message}`);
      this.hasLogFailed = true;
    }
  }

  private loaded(path: string, outcome: Reading | Error): void {
    const { node } = this.host;
    this.hasBookFailed = !('book' in outcome);
    this.hasBookWarned = 'warning' in outcome;
    if (!('book' in outcome)) {
      const kept = this.phoneBook?.book ? '. The names read before stay in use' : '';
      node.warn(`The phone book ${path} cannot be read: ${outcome.message}${kept}`);
    } else if (outcome.warning) {
      node.warn(`The phone book ${path} was read, but ${outcome.warning}`);
    }
    this.show();
  }

  private show(): void {
    const { status, RED } = this.host;
    const book = this.phoneBook?.book;
    const call = [...this.open.values()].at(-1);
    if (call) status.quote(call.blocked ? 'red' : call.event === 'answered' ? 'green' : 'blue', 'dot', call.display);
    else if (this.hasBookFailed) status.say('yellow', 'ring', 'cid-call.status.noPhoneBook');
    else if (this.hasLogFailed) status.say('yellow', 'ring', 'cid-call.status.noLog');
    else if (book) {
      const counts = `${RED._('cid-call.status.people')}: ${book.people}, ${RED._('cid-call.status.numbers')}: ${book.size}`;
      status.quote(this.hasBookWarned ? 'yellow' : 'grey', 'ring', counts);
    } else status.say('grey', 'ring', 'cid-call.status.idle');
  }
}
