// The FRITZ!Box call monitor: a line for each step of a call, joined by an id that is used again.
import { withAbsence, withReasons } from '../../messages/absence';
import type { CallDate } from '../../messages/call';
import { decodeByteString } from '../../messages/charset';
import {
  LONGEST_CALL_MS,
  type MonitorListener,
  type OpenCall,
  OpenCalls,
  type Protocol,
  type ReportedCall,
} from './calls';
import { dateOf, fieldOf, isNumber, quoted } from './fields';

export const FRITZBOX_LINE = /^\s*(\d\d)\.(\d\d)\.(\d\d) (\d\d):(\d\d):\d\d;([A-Z]+);(\d{1,9});(.*)$/s;
const ANSWERING_MACHINE = /^(6|4[0-4])$/;
/** A box that has not found the time yet counts from 1970. */
const UNSET_YEAR = 70;

interface Notes {
  boxId: string;
  ring: string;
}

function callerOf(bytes: string): Pick<ReportedCall, 'number' | 'numberAbsent' | 'name'> {
  // The box gives no reason for an absent number, and withholding is the usual one.
  if (bytes.trim() === '') return { numberAbsent: 'private' };
  const text = fieldOf(bytes);
  if (isNumber(bytes) || withReasons({ number: text }).number === undefined) return withAbsence({ number: text });
  // A SIP caller may have a user name for a number.
  return { name: text };
}

export class FritzBox implements Protocol {
  private readonly calls: OpenCalls<Notes>;

  constructor(private readonly listener: MonitorListener) {
    this.calls = new OpenCalls(listener);
  }

  read(line: string): void {
    const parts = FRITZBOX_LINE.exec(line);
    if (!parts) {
      const advice = /^200 .*ncid/i.test(line) ? '. Set the protocol to NCID' : '';
      const problem = `A line was left out, as it is not from a FRITZ!Box call monitor: ${quoted(line)}`;
      this.listener.problem(problem + advice);
      return;
    }
    const [day, month, year, hour, minute] = parts.slice(1, 6).map(Number);
    const [step, boxId, rest] = parts.slice(6);
    const fields = rest.split(';');
    const open = this.calls.all.find((call) => call.boxId === boxId);
    if (step === 'RING' && open?.ring === line) return;
    // The box uses an id again only when it is free, so a call that still has it is over.
    if (open && ['RING', 'CALL', 'DISCONNECT'].includes(step)) this.calls.end(open);
    if (open && step === 'CONNECT') this.connect(open, fieldOf(fields[0]));
    if (step === 'RING') {
      this.ring({ boxId, ring: line }, fields, year < UNSET_YEAR ? dateOf(month, day, hour, minute) : undefined);
    }
  }

  close(): void {
    this.calls.endAll();
  }

  private ring(notes: Notes, [caller, called, account]: string[], date: CallDate | undefined): void {
    if (called === undefined) {
      this.listener.problem(`A call was left out, as its line is cut short: ${quoted(notes.ring)}`);
      return;
    }
    const trunk = fieldOf(account);
    const call = this.calls.begin(notes);
    this.calls.ring(call);
    const details = { ...(isNumber(called) && { calledNumber: called.trim() }), ...(trunk && { trunk }) };
    const reported: ReportedCall = { type: 'call', ...callerOf(caller), ...details, ...(date && { date }) };
    this.listener.call(call.id, reported, decodeByteString(notes.ring));
  }

  /** The answering machine does not count as an answer, and somebody may still take the call over from it. */
  private connect(call: OpenCall<Notes>, extension: string): void {
    this.calls.endAfter(call, LONGEST_CALL_MS);
    if (ANSWERING_MACHINE.test(extension)) call.voicemail = true;
    else this.calls.answer(call, extension);
  }
}
