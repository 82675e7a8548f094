// An NCID server. It has no call ids, and what it says of a call depends on what feeds the line:
// a modem gives rings and never an end, a gateway gives no rings and an end that tells if it was answered.

import { decodeByteString } from '../../messages/charset';
import { RING_TIMEOUT_MS } from '../modem/rings';
import {
  LONGEST_CALL_MS,
  LONGEST_RINGING_MS,
  type MonitorListener,
  type OpenCall,
  OpenCalls,
  type Protocol,
} from './calls';
import { fieldOf, quoted } from './fields';
import { FRITZBOX_LINE } from './fritzbox';
import { CALL_LABELS, callIn, END_LABELS, type Fields, fieldsOf, RING_LABELS } from './ncid-line';

/** How long a call with rings and no identity stays open: NCID names a caller only after it has hung up on them. */
const HANG_UP_MS = 30_000;
/** A ring count that ends a call does not say whose. The END that does follows within this, if it comes at all. */
const END_FOLLOWS_MS = 500;
const MOST_TRUNKS = 100;
/** What NCID calls its own modem's line unless told otherwise, and the letter of a distinctive ring. */
const MODEM_TRUNK = /^(POTS|[A-Z]?)$/;
const [STOPPED, CANCELLED, COMPLETED] = [0, -1, -2];

interface Notes {
  trunk: string;
  /** The rings that the server has reported. */
  rings: number;
  /** The call came from a gateway, which reports no rings, so one `ring-start` was made up for it. */
  isGateway?: boolean;
  /** The number as it was sent; absent until the caller is known. */
  number?: string;
  waiting?: boolean;
}
type Call = OpenCall<Notes>;

/** The server may drop a leading 1 from one line and not from another. */
const isSameNumber = (a = '', b = ''): boolean => a.replace(/^\+?1?/, '') === b.replace(/^\+?1?/, '');

export class Ncid implements Protocol {
  probe: string | undefined;
  private readonly calls: OpenCalls<Notes>;
  /** Whether a line's calls get an END, as far as the history and this connection show. */
  private readonly reportsEnds = new Map<string, boolean>();
  private unclaimedEnd: NodeJS.Timeout | undefined;

  constructor(private readonly listener: MonitorListener) {
    this.calls = new OpenCalls(listener);
  }

  /** A client is to ignore the kinds of line that it does not know. */
  read(line: string): void {
    const [, kind, body] = /^\s*\+?([A-Z]+):(.*)$/s.exec(line) ?? [];
    if (['CID', 'PID', 'WID', 'HUP', 'BLK'].includes(kind)) this.identify(kind, fieldsOf(body, CALL_LABELS), line);
    else if (kind === 'CIDINFO') this.count(fieldsOf(body, RING_LABELS));
    else if (kind === 'END') this.end(fieldsOf(body, END_LABELS));
    else if (kind === 'CIDLOG') this.learn(fieldsOf(body, CALL_LABELS), false);
    else if (kind === 'ENDLOG') this.learn(fieldsOf(body, END_LABELS), true);
    else if (line.startsWith('210 ')) this.greeted(line);
    else if (FRITZBOX_LINE.test(line)) {
      const advice = 'Set the protocol to FRITZ!Box';
      this.listener.problem(`A line was left out, as it is not from NCID: ${quoted(line)}. ${advice}`);
    }
  }

  close(): void {
    clearTimeout(this.unclaimedEnd);
    this.calls.endAll();
  }

  private greeted(line: string): void {
    const [major, minor] = (/API:? (\d+)\.(\d+) Feature Set.* 2\b/.exec(line) ?? []).slice(1).map(Number);
    if (major > 1 || minor >= 5) this.probe = 'REQ: YO';
  }

  private learn({ LINE }: Fields, hasEnded: boolean): void {
    const { reportsEnds } = this;
    const trunk = fieldOf(LINE);
    if (reportsEnds.has(trunk) || reportsEnds.size < MOST_TRUNKS) {
      reportsEnds.set(trunk, hasEnded || reportsEnds.get(trunk) === true);
    }
  }

  private on(trunk: string): Call[] {
    return this.calls.all.filter((call) => call.trunk === trunk);
  }

  private identify(kind: string, fields: Fields, line: string): void {
    if (fields.NMBR === undefined && fields.NAME === undefined) {
      this.listener.problem(`A call was left out, as it has neither NMBR nor NAME: ${quoted(line)}`);
      return;
    }
    const { calls } = this;
    const trunk = fieldOf(fields.LINE);
    const [waiting, blocked] = [kind === 'WID', kind === 'HUP' || kind === 'BLK'];
    const call = (waiting ? undefined : this.ringingFor(trunk, fields, blocked)) ?? this.begin(kind, trunk);
    call.number = fieldOf(fields.NMBR);
    if (call.rings > 0) calls.endAfter(call, RING_TIMEOUT_MS);
    const marks = { ...(waiting && { waiting }), ...(blocked && { blocked }) };
    this.listener.call(call.id, { ...callIn(fields, Date.now()), ...marks }, decodeByteString(line));
    if (!blocked) return;
    // Nobody has missed a call that the server took.
    calls.answer(call, 'ncid');
    calls.end(call);
  }

  /** The call that has rung and not said who it is, or the one that a hang-up is about. */
  private ringingFor(trunk: string, { NMBR }: Fields, isHangUp: boolean): Call | undefined {
    // With a distinctive ring, the rings have the line's name and the caller has the ring's letter.
    const calls = /^[A-Z]$/.test(trunk) ? this.calls.all : this.on(trunk);
    return calls.findLast(({ number }) => number === undefined || (isHangUp && number === fieldOf(NMBR)));
  }

  private begin(kind: string, trunk: string): Call {
    const { calls } = this;
    const waiting = kind === 'WID';
    const reportsEnds = this.reportsEnds.get(trunk);
    const isGateway = reportsEnds ?? (kind !== 'PID' && !MODEM_TRUNK.test(trunk));
    if (!waiting) this.stopRinging(trunk);
    const call = calls.begin({ trunk, rings: 0, isGateway, waiting });
    if (isGateway) calls.ring(call);
    // A gateway says nothing when a call is answered, so its call may be open for as long as people talk.
    const gatewayMs = reportsEnds && !waiting ? LONGEST_CALL_MS : LONGEST_RINGING_MS;
    calls.endAfter(call, isGateway ? gatewayMs : RING_TIMEOUT_MS);
    return call;
  }

  private count(fields: Fields): void {
    if (!/^-?\d+$/.test(fields.RING ?? '')) return;
    const [trunk, count] = [fieldOf(fields.LINE), Number(fields.RING)];
    if (count > 0) this.ring(trunk, count);
    // NCID's documentation takes this for an answer, but the server sends it whenever the rings stop.
    else if (count === STOPPED) this.stopRinging(trunk);
    else if (count === CANCELLED || count === COMPLETED) {
      const [call, another] = this.on(trunk);
      clearTimeout(this.unclaimedEnd);
      if (!call || another) return;
      this.unclaimedEnd = setTimeout(() => this.finish(call, count === COMPLETED), END_FOLLOWS_MS).unref();
    }
  }

  private ring(trunk: string, count: number): void {
    const { calls } = this;
    let call = this.on(trunk).findLast(({ waiting }) => !waiting);
    if (count === 1 && (!call || call.rings > 0)) {
      this.stopRinging(trunk);
      call = calls.begin({ trunk, rings: 0 });
    }
    // A later ring with no call is the rest of one that was hung up on, or that began before the connection.
    if (!call) return;
    if (++call.rings > 1 || !call.isGateway) calls.ring(call);
    call.isGateway = false;
    calls.endAfter(call, call.number === undefined ? HANG_UP_MS : RING_TIMEOUT_MS);
  }

  /** A modem's line rings for one call at a time. */
  private stopRinging(trunk: string): void {
    for (const call of this.on(trunk)) if (!call.isGateway) this.calls.end(call);
  }

  private end(fields: Fields): void {
    clearTimeout(this.unclaimedEnd);
    this.learn(fields, true);
    if (fields.CTYPE === 'OUT') return;
    const [calls, number] = [this.on(fieldOf(fields.LINE)), fieldOf(fields.NMBR)];
    const same = calls.filter((call) => isSameNumber(call.number, number));
    const wasAnswered = fields.HTYPE === 'BYE';
    // Of two calls with one number, such as two withheld ones, the earlier is the conversation.
    const call = same.at(wasAnswered ? 0 : -1) ?? (number === '' && calls.length === 1 ? calls[0] : undefined);
    if (call) this.finish(call, wasAnswered);
  }

  private finish(call: Call, wasAnswered: boolean): void {
    if (wasAnswered && this.calls.all.includes(call)) this.calls.answer(call);
    this.calls.end(call);
  }
}
