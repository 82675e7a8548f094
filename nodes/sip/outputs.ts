import type { Report } from '../../lib/devices/sip/caller';
import type { CallListener } from '../../lib/devices/sip/ringer';
import type { LineEventName } from '../../lib/signals/detector';
import { sendCall } from '../common/call-sources';
import type { Host } from '../common/host';
import type { Message } from '../common/message';

const EVENTS = 1;

/** Turns the calls of one connection into messages, status and log lines. */
export class Outputs implements CallListener {
  /** Who is ringing, by call. */
  private readonly callers = new Map<string, string>();
  private readonly warned = new Set<string>();
  private isRegistered = false;

  constructor(
    private readonly host: Host,
    private readonly line: string,
  ) {}

  setRegistered(isRegistered: boolean): void {
    this.isRegistered = isRegistered;
    this.showStatus();
  }

  rings(callId: string, { call, raw }: Report): void {
    this.callers.set(callId, call.number ?? call.name ?? call.numberAbsent ?? call.type);
    this.showStatus();
    this.sendEvent(callId, 'ring-start');
    sendCall(this.host, { line: this.line, callId, payload: call, raw });
  }

  ended(callId: string, answeredElsewhere: boolean): void {
    this.callers.delete(callId);
    this.showStatus();
    if (answeredElsewhere) this.sendEvent(callId, 'off-hook', { answeredBy: 'elsewhere' });
    this.sendEvent(callId, 'on-hook');
  }

  warn(text: string): void {
    if (!this.warned.has(text)) this.host.node.warn(text);
    this.warned.add(text);
  }

  private showStatus(): void {
    if (!this.isRegistered) return;
    const newest = [...this.callers.values()].at(-1);
    if (newest) this.host.status.quote('blue', 'dot', newest);
    else this.host.status.say('green', 'dot', 'cid-sip.status.registered');
  }

  private sendEvent(callId: string, event: LineEventName, more: Message = {}): void {
    this.host.send(EVENTS, { line: this.line, callId, event, payload: event, ...more });
  }
}
