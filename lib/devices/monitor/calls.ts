import { randomUUID } from 'node:crypto';
import type { CallFields } from '../../messages/call';

const MOST_OPEN_CALLS = 100;
/** An answered call whose end never comes is ended after this. */
export const LONGEST_CALL_MS = 12 * 3600 * 1000;
/** Exchanges give up on an unanswered call within three minutes. */
export const LONGEST_RINGING_MS = 200_000;

export interface ReportedCall extends CallFields {
  type: 'call';
  /** The FRITZ!Box's account, such as SIP0, or NCID's line. */
  trunk?: string;
  /** What NCID put in the place of the number. */
  alias?: string;
  waiting?: true;
  /** The server has refused the call itself. */
  blocked?: true;
}

export type MonitorEvent =
  { event: 'ring-start' } | { event: 'off-hook'; answeredBy?: string } | { event: 'on-hook'; voicemail?: true };

export interface MonitorListener {
  call(callId: string, call: ReportedCall, raw: string): void;
  event(callId: string, event: MonitorEvent): void;
  /** Something was left out; the text says what and why. */
  problem(text: string): void;
}

/** Reads the lines of one connection. Each has one character for each byte. */
export interface Protocol {
  read(line: string): void;
  /** A line that the server is known to answer, if there is one. */
  readonly probe?: string;
  /** Ends the calls that are open. */
  close(): void;
}

export type OpenCall<Notes> = Notes & {
  readonly id: string;
  answered?: true;
  voicemail?: true;
  timer?: NodeJS.Timeout;
};

/** The calls in progress, oldest first, each with what its protocol notes about it. Each one gets an `on-hook`. */
export class OpenCalls<Notes extends object> {
  private readonly open = new Set<OpenCall<Notes>>();

  constructor(private readonly listener: MonitorListener) {}

  get all(): OpenCall<Notes>[] {
    return [...this.open];
  }

  begin(notes: Notes): OpenCall<Notes> {
    if (this.open.size >= MOST_OPEN_CALLS) {
      this.listener.problem(`${MOST_OPEN_CALLS} calls are open, which is the most, so the oldest was ended`);
      this.end(this.all[0]);
    }
    const call: OpenCall<Notes> = { ...notes, id: randomUUID() };
    this.open.add(call);
    this.endAfter(call, LONGEST_RINGING_MS);
    return call;
  }

  ring({ id }: OpenCall<Notes>): void {
    this.listener.event(id, { event: 'ring-start' });
  }

  answer(call: OpenCall<Notes>, answeredBy?: string): void {
    if (call.answered) return;
    call.answered = true;
    this.listener.event(call.id, { event: 'off-hook', ...(answeredBy && { answeredBy }) });
  }

  /** Replaces the call's earlier deadline. */
  endAfter(call: OpenCall<Notes>, ms: number): void {
    clearTimeout(call.timer);
    call.timer = setTimeout(() => this.end(call), ms).unref();
  }

  end(call: OpenCall<Notes>): void {
    if (!this.open.delete(call)) return;
    clearTimeout(call.timer);
    this.listener.event(call.id, { event: 'on-hook', ...(call.voicemail && !call.answered && { voicemail: true }) });
  }

  endAll(): void {
    for (const call of this.open) this.end(call);
  }
}
