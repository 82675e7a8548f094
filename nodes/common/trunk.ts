import { LogLimit } from '../../lib/devices/log-limit';
import { Pacer } from '../../lib/devices/pacer';
import { asError } from './describe';
import { DeviceLine } from './device-line';
import type { Host } from './host';
import { count, text } from './settings';

const LOOPBACK = '127.0.0.1';

export const TRUNK_SETTINGS = { host: text(LOOPBACK), lines: count(500, 1, 2000) };

/** An empty address would mean every interface. */
export const addressOf = ({ host }: { host: string }): string => host || LOOPBACK;

/** The lines of one listening port: their one clock, and their number in the status. */
export class Trunk {
  private readonly beats = new Map<DeviceLine, () => void>();
  /** A peer that keeps trying must not fill the log. */
  private readonly logLimits = { full: new LogLimit(1), fault: new LogLimit(1) };
  private readonly pacer = new Pacer(() => {
    for (const beat of this.beats.values()) beat();
  });

  constructor(readonly host: Host) {}

  /** `beat` is called every 20 ms until the line is closed. Undefined if the process can have no more lines. */
  open(name: string, beat: () => void, callId?: string): DeviceLine | undefined {
    try {
      const line = new DeviceLine(this.host, name, { output: 0, duplex: true, callId });
      this.beats.set(line, beat);
      this.pacer.start();
      this.showStatus();
      return line;
    } catch (refusal) {
      this.warn('full', asError(refusal).message);
      return undefined;
    }
  }

  close(line: DeviceLine): void {
    line.close();
    this.beats.delete(line);
    if (this.beats.size === 0) this.pacer.stop();
    this.showStatus();
  }

  refuse(peer: string, most: number): void {
    this.warn('full', `${peer} was refused: the "lines" setting allows ${most} at once`);
  }

  warn(subject: 'full' | 'fault', message: string): void {
    if (this.logLimits[subject].allows()) this.host.node.warn(message);
  }

  showStatus(): void {
    const { status, RED, node } = this.host;
    const { size } = this.beats;
    if (size === 0) status.say('green', 'ring', 'common.status.listening');
    else status.quote('green', 'dot', `${RED._(`${node.type}.status.lines`)}: ${size}`);
  }
}
