// The side of a phone that takes requests: it rings, and never answers.
import { randomUUID } from 'node:crypto';
import type { Account } from './account';
import { type Report, readInvite, wasAnsweredElsewhere } from './caller';
import { type Outgoing, type ServerTransaction, sip } from './library';
import { header, type Message, responseTo, type Status, secondsIn, tagIn } from './message';

export const ALLOWED = 'INVITE, ACK, CANCEL, BYE, OPTIONS, NOTIFY';
const NOT_ALLOWED = ['INFO', 'MESSAGE', 'PRACK', 'PUBLISH', 'REFER', 'REGISTER', 'SUBSCRIBE', 'UPDATE'];
/** Counts the calls that ring, and those whose transaction lingers, for up to 32 s, after their end. */
const MOST_CALLS = 1000;
/** A proxy may give up on a phone that has said nothing for three minutes. */
const RING_AGAIN_MS = 60_000;

export interface CallListener {
  rings(callId: string, report: Report): void;
  ended(callId: string, answeredElsewhere: boolean): void;
  /** Something was left out. */
  warn(text: string): void;
}

interface Ringing {
  id: string;
  invite: Message;
  transaction: ServerTransaction;
  timers: NodeJS.Timeout[];
}

const dialogOf = (request: Message): string => `${header(request, 'call-id')} ${tagIn(header(request, 'from'))}`;

export class Ringer {
  private readonly transactions = sip().makeTransactionLayer();
  private readonly tag = randomUUID();
  /** By dialog. */
  private readonly ringing = new Map<string, Ringing>();
  private remembered = 0;
  private isClosed = false;

  constructor(
    private readonly account: Account,
    private readonly listener: CallListener,
    private readonly send: (response: Outgoing) => void,
    private readonly contact: () => string,
  ) {}

  take(request: Message): void {
    const { method = '' } = request;
    const known = this.transactions.getServer(request);
    if (known) known.message(request);
    else if (method === 'INVITE') this.invited(request);
    else if (method === 'CANCEL' || method === 'BYE') this.cancelled(request);
    else if (method === 'OPTIONS') this.reply(request, 200, { allow: ALLOWED, accept: 'application/sdp' });
    else if (method === 'NOTIFY') this.reply(request, 200);
    else if (method !== 'ACK') this.reply(request, NOT_ALLOWED.includes(method) ? 405 : 501, { allow: ALLOWED });
  }

  /** Does nothing unless that call rings here. */
  decline(callId: string): void {
    for (const call of this.ringing.values()) if (call.id === callId) this.end(call, 603);
  }

  /** Leaves the calls to the other phones. */
  close(): void {
    this.isClosed = true;
    for (const call of this.ringing.values()) this.end(call, 480);
    this.transactions.destroy();
  }

  /** Keeps no state: a repeated request gets the same answer again. */
  private reply(request: Message, status: Status, more?: Record<string, string>): void {
    this.send(responseTo(request, status, this.tag, more));
  }

  private objectionTo(invite: Message): Status | undefined {
    if (this.isClosed) return 480;
    if (tagIn(header(invite, 'to'))) return 481;
    // The same call by a second path.
    if (this.ringing.has(dialogOf(invite))) return 482;
    if (this.remembered < MOST_CALLS) return undefined;
    this.listener.warn(`Calls are left out: ${MOST_CALLS} are ringing or have just ended, which is the most`);
    return 486;
  }

  private invited(invite: Message): void {
    const objection = this.objectionTo(invite);
    if (objection) {
      this.reply(invite, objection);
      return;
    }
    const report = readInvite(invite, this.account.user);
    this.remembered++;
    const channel = { protocol: this.account.transport, send: this.send, release: () => void this.remembered-- };
    const transaction = this.transactions.createServerTransaction(invite, channel);
    const ring = (): void => transaction.send(this.progressOf(invite));
    const { longestRingSeconds } = this.account;
    const expires = secondsIn(header(invite, 'expires')) || Infinity;
    const giveUp = (): void => this.end(call, expires <= longestRingSeconds ? 487 : 480);
    const timers = [setInterval(ring, RING_AGAIN_MS), setTimeout(giveUp, 1000 * Math.min(expires, longestRingSeconds))];
    const call = { id: randomUUID(), invite, transaction, timers };
    this.ringing.set(dialogOf(invite), call);
    ring();
    this.listener.rings(call.id, report);
  }

  private progressOf(invite: Message): Outgoing {
    // A caller that requires 100rel takes no plain 180, and a reliable one may have to offer audio.
    if (/\b100rel\b/i.test(header(invite, 'require'))) return responseTo(invite, 100, this.tag);
    const route = header(invite, 'record-route');
    const more = { contact: `<${this.contact()}>`, ...(route && { 'record-route': route }) };
    return responseTo(invite, 180, this.tag, more);
  }

  /** A CANCEL names its INVITE by the branch, and a BYE by the dialog. */
  private cancelled(request: Message): void {
    const call = this.ringing.get(dialogOf(request));
    const asInvite = { headers: { ...request.headers, cseq: { seq: 0, method: 'INVITE' } } };
    const transaction = request.method === 'BYE' ? call?.transaction : this.transactions.getServer(asInvite);
    this.reply(request, transaction ? 200 : 481);
    const ended = [...this.ringing.values()].find((each) => each.transaction === transaction);
    if (ended) this.end(ended, 487, wasAnsweredElsewhere(request));
  }

  private end({ id, invite, transaction, timers }: Ringing, status: Status, answeredElsewhere = false): void {
    for (const timer of timers) clearTimeout(timer);
    this.ringing.delete(dialogOf(invite));
    transaction.send(responseTo(invite, status, this.tag));
    this.listener.ended(id, answeredElsewhere);
  }
}
