import { join } from 'node:path';
import type { CallState } from '../../lib/calls/call';
import { within } from '../../lib/calls/deadline';
import type { DialPlan } from '../../lib/calls/numbers';
import { checkEncoding } from '../../lib/calls/phone-book/text';
import { type CallRecord, recordOf } from '../../lib/calls/record';
import { CallStore } from '../../lib/calls/store';
import { withAbsence } from '../../lib/messages/absence';
import type { Host } from '../common/host';
import { Notice } from '../common/notice';
import { CallLog } from './call-log';
import { Contacts } from './contacts';
import { Screener } from './screener';
import type { SETTINGS } from './settings';
import { NOTICE } from './views';

const [CALLS, BLOCKED] = [0, 1];
/** How long a call just after a deploy waits for the phone book: half a ring's cycle. */
const LONGEST_WAIT_MS = 3000;
const NOTICE_DELAY_MS = 100;
const NO_CONTACTS = 'The lists block nobody: "allow" has contacts, and the phone book is missing or not read yet';

/** Where a node keeps a file of its own, unless Node-RED may not write. */
function pathOf({ RED, node }: Host, extension: string): string | undefined {
  const { userDir, readOnly } = RED.settings as { userDir?: string; readOnly?: boolean };
  return userDir && !readOnly ? join(userDir, 'callerid', `${encodeURIComponent(node.id)}.${extension}`) : undefined;
}

/** Names, screens, logs and sends a node's calls, in the order in which things happened. */
export class Announcer {
  /** Resolves when everything so far has been done. */
  sent: Promise<unknown>;
  /** How many events and commands are waiting for the phone book or the log. */
  backlog = 0;
  readonly store: CallStore;
  readonly log: CallLog;
  readonly contacts: Contacts;
  readonly screener: Screener;
  /** The calls that are not over, by id. */
  private readonly open = new Map<string, CallRecord>();
  private readonly notice: Notice;
  private isStarting = true;
  private hasLackedContacts = false;
  private closed = false;

  constructor(
    readonly host: Host<typeof SETTINGS>,
    readonly plan: DialPlan,
  ) {
    this.notice = new Notice(host.RED, NOTICE, NOTICE_DELAY_MS);
    checkEncoding(host.settings().encoding);
    this.store = new CallStore(pathOf(host, 'json'));
    this.log = new CallLog(host, this.store);
    this.contacts = new Contacts(host, plan, pathOf(host, 'phonebook'), () => this.show());
    this.screener = new Screener(host, plan, this.contacts, this.store);
    const books = within(LONGEST_WAIT_MS, 'Loading', this.contacts.ready).catch(() => {});
    this.sent = Promise.all([books, this.log.ready, this.screener.ready]);
    void Promise.all([this.sent, this.contacts.ready]).then(() => {
      this.isStarting = false;
      this.show();
    });
    this.show();
  }

  announce(call: CallState, isNewEvent: boolean): void {
    this.inTurn(() => this.deliver(call, isNewEvent)).catch((thrown) => this.host.fail(thrown));
  }

  /** Does a job after all that came before it, so that "the last caller" is the one who was last then. */
  inTurn<Result>(job: () => Promise<Result>): Promise<Result> {
    this.backlog++;
    const done = this.sent.then(job).finally(() => {
      this.backlog--;
      this.show();
    });
    this.sent = done.catch(() => {});
    return done;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.contacts.close();
    await this.sent;
    await this.store.idle;
    this.notice.close();
  }

  private async deliver(call: CallState, isNewEvent: boolean): Promise<void> {
    if (this.closed) return;
    const { id, line, callId, event } = call;
    const identity = withAbsence(call.identity ?? {});
    const before = this.open.get(id);
    // Only a ringing call can become blocked: somebody has chosen to take an answered one.
    const isBlockedBySource = callId !== undefined && identity.blocked === true;
    const blocked = before?.blocked || (event === 'incoming' && (isBlockedBySource || this.screener.blocks(identity)));
    const record = recordOf({ ...call, identity }, this.plan, this.screener.nameOf(identity.number), blocked);
    this.open.delete(id);
    if (event === 'incoming' || event === 'answered') this.open.set(id, record);
    this.checkContacts();

    await this.log.add(record, !before, this.backlog > 1);
    if (isNewEvent || blocked !== before?.blocked) {
      const msg = { line, ...(callId !== undefined && { callId }), payload: record };
      this.host.send(blocked ? BLOCKED : CALLS, this.host.clone(msg));
    }
  }

  private checkContacts(): void {
    const { lacksContacts } = this.screener;
    if (lacksContacts && !this.hasLackedContacts) this.host.node.warn(NO_CONTACTS);
    this.hasLackedContacts = lacksContacts;
  }

  private show(): void {
    if (this.closed) return;
    const { status, RED } = this.host;
    const { contacts, screener } = this;
    const call = [...this.open.values()].at(-1);
    if (!this.isStarting) this.checkContacts();
    if (call?.blocked) status.quote('grey', 'dot', `✗ ${call.display}`);
    else if (call) status.quote(call.event === 'answered' ? 'green' : 'blue', 'dot', call.display);
    else if (contacts.hasFailed || this.hasLackedContacts) status.say('yellow', 'ring', 'cid-call.status.noPhoneBook');
    else if (this.log.hasFailed) status.say('yellow', 'ring', 'cid-call.status.noLog');
    else if (screener.hasBadLines) status.say('yellow', 'ring', 'cid-call.status.badList');
    else if (contacts.books.length > 0) {
      const total = (what: 'people' | 'size'): number => contacts.books.reduce((sum, book) => sum + book[what], 0);
      const [people, numbers] = [RED._('cid-call.status.people'), RED._('cid-call.status.numbers')];
      const counts = `${people}: ${total('people')}, ${numbers}: ${total('size')}`;
      status.quote(contacts.hasWarned ? 'yellow' : 'grey', 'ring', counts);
    } else status.say('grey', 'ring', 'cid-call.status.idle');
    this.notice.send();
  }
}
