import { LogLimit } from '../../lib/devices/log-limit';
import type { MonitorEvent, MonitorListener, ReportedCall } from '../../lib/devices/monitor/calls';
import { sendCall } from '../common/call-sources';
import type { Host } from '../common/host';

const EVENTS = 1;

/** Turns what a monitor reports into messages, status and log lines. */
export class Outputs implements MonitorListener {
  /** Who each open call is from, where that is known. */
  private readonly callers = new Map<string, string | undefined>();
  private standing: 'noHost' | 'connected' | undefined;
  private readonly logLimit = new LogLimit(1);

  constructor(
    private readonly host: Host,
    private readonly line: string,
  ) {}

  /** What to show between calls. With nothing, the status is left to say why there is no connection. */
  rest(standing: Outputs['standing']): void {
    this.standing = standing;
    this.show();
  }

  call(callId: string, call: ReportedCall, raw: string): void {
    this.callers.set(callId, call.number ?? call.name ?? call.numberAbsent);
    this.show();
    sendCall(this.host, { line: this.line, callId, payload: call, raw: [raw] });
  }

  event(callId: string, details: MonitorEvent): void {
    if (details.event === 'on-hook') this.callers.delete(callId);
    else this.callers.set(callId, this.callers.get(callId));
    this.show();
    this.host.send(EVENTS, { line: this.line, callId, ...details, payload: details.event });
  }

  problem(text: string): void {
    if (this.standing) this.host.status.say('yellow', 'ring', 'cid-monitor.status.leftOut');
    if (this.logLimit.allows()) this.host.node.warn(text);
  }

  private show(): void {
    const { status } = this.host;
    if (!this.standing) return;
    const caller = [...this.callers.values()].at(-1);
    if (caller) status.quote('blue', 'dot', caller);
    else if (this.callers.size > 0) status.say('blue', 'dot', 'cid-monitor.status.ringing');
    else if (this.standing === 'noHost') status.say('grey', 'ring', 'cid-monitor.status.noHost');
    else status.say('green', 'dot', 'common.status.connected');
  }
}
