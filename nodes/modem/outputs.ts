import { LogLimit } from '../../lib/devices/log-limit';
import type { ModemListener } from '../../lib/devices/modem/modem';
import type { Report } from '../../lib/devices/modem/report';
import type { Readiness } from '../../lib/devices/modem/set-up';
import type { ModemEvent } from '../../lib/devices/modem/watcher';
import { sendCall } from '../common/call-sources';
import { DeviceLine } from '../common/device-line';
import type { Host } from '../common/host';
import type { Indicator } from './indicator';

const [EVENTS, AUDIO] = [1, 2];

function complaintAbout(readiness: Readiness): string | undefined {
  if (readiness.state === 'silent') return 'The modem does not answer. Check the port and the baud rate';
  if (readiness.state !== 'refused') return undefined;
  return `The modem refused its set-up (${readiness.refusal}). Look up its Caller ID command, and check the node's own commands`;
}

/** Turns what the modem notices into messages, status and log lines. */
export class Outputs implements ModemListener {
  private voice: DeviceLine | undefined;
  private complaint: string | undefined;
  /** A port with another device on it can give nothing but bad reports. */
  private readonly badReports = new LogLimit(10);

  constructor(
    private readonly host: Host,
    private readonly line: string,
    private readonly indicator: Indicator,
  ) {}

  report(report: Report): void {
    const { host, line } = this;
    if ('problem' in report) {
      const warning = `A report was left out, as ${report.problem}. The modem sent ${JSON.stringify(report.raw)}`;
      if (this.badReports.allows()) host.node.warn(warning);
      this.indicator.problem(report.problem);
      return;
    }
    const { call, frame, raw } = report;
    const cid = { line, ...(frame && { frame }), format: call.format, call: { ...call } };
    this.indicator.call(call);
    sendCall(host, { line, payload: call, raw, cid });
  }

  unknown(lines: string[]): void {
    const advice = `If they name the caller, please report them: ${JSON.stringify(lines)}`;
    this.host.node.warn(`During a call, the modem sent lines in no known format. ${advice}`);
  }

  event(event: ModemEvent, ringPattern?: string): void {
    if (event === 'ring-start') this.indicator.ring();
    this.voice?.event(event);
    this.sendEvent(event, ringPattern ? { ringPattern } : {});
  }

  abandoned(): void {
    this.sendEvent('on-hook', { abandoned: true });
  }

  /** Kept out of the audio, where off-hook means an extension and can make a phone withhold TE-ACK. */
  hook(offHook: boolean): void {
    if (!offHook) this.voice = undefined;
    this.indicator.hook(offHook);
    this.sendEvent(offHook ? 'off-hook' : 'on-hook');
  }

  /** Set-up runs after every call, so the same complaint is logged once. */
  readiness(readiness: Readiness): void {
    const complaint = complaintAbout(readiness);
    if (complaint && complaint !== this.complaint) this.host.node.warn(complaint);
    this.complaint = complaint;
    this.indicator.ready(readiness);
  }

  trouble(error: unknown): void {
    this.host.fail(error);
  }

  openVoice(): DeviceLine {
    this.voice = new DeviceLine(this.host, this.line, { output: AUDIO, duplex: true });
    return this.voice;
  }

  private sendEvent(event: ModemEvent, more: object = {}): void {
    this.host.send(EVENTS, { line: this.line, event, payload: event, ...more });
  }
}
