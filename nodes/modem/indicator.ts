import { RING_TIMEOUT_MS } from '../../lib/devices/modem/rings';
import type { Readiness } from '../../lib/devices/modem/set-up';
import type { Call } from '../../lib/messages/call';
import type { Status } from '../common/status';

/**
 * The node's status: news shows until the ringing has stopped, and then the modem's standing state again.
 * Red means that calls are being missed, and nothing else does, since flows read it.
 */
export class Indicator {
  private readiness: Readiness | undefined;
  private offHook = false;
  private caller: string | undefined;
  /** While it is not, the status is the reconnector's. */
  private isConnected = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly status: Status) {}

  connected(): void {
    this.isConnected = true;
    this.rest();
  }

  disconnected(): void {
    this.clear();
    this.isConnected = false;
    this.readiness = undefined;
  }

  ready(readiness: Readiness): void {
    this.isConnected = true;
    this.readiness = readiness;
    if (!this.timer) this.rest();
  }

  hook(offHook: boolean): void {
    this.offHook = offHook;
    this.clear();
    this.rest();
  }

  ring(): void {
    this.showCall();
  }

  call({ number, name, numberAbsent, type }: Call): void {
    if (this.isConnected) this.caller = number ?? name ?? numberAbsent ?? type;
    this.showCall();
  }

  problem(text: string): void {
    if (!this.isConnected) return;
    const isDown = this.readiness?.state === 'silent' || this.readiness?.state === 'refused';
    this.status.quote(isDown ? 'red' : 'yellow', 'ring', text.slice(0, 80));
    this.restLater();
  }

  private clear(): void {
    clearTimeout(this.timer);
    this.timer = this.caller = undefined;
  }

  private showCall(): void {
    if (!this.isConnected) return;
    if (this.caller) this.status.quote('blue', 'dot', this.caller);
    else this.status.say('blue', 'dot', 'cid-modem.status.ringing');
    this.restLater();
  }

  private restLater(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.clear();
      this.rest();
    }, RING_TIMEOUT_MS);
  }

  private rest(): void {
    const { status, readiness } = this;
    if (!this.isConnected) return;
    if (this.offHook) status.say('blue', 'dot', 'cid-modem.status.offHook');
    else if (!readiness) status.say('grey', 'dot', 'cid-modem.status.settingUp');
    else if (readiness.state === 'refused') status.quote('red', 'dot', readiness.refusal);
    else if (readiness.state === 'silent') status.say('red', 'dot', 'cid-modem.status.silent');
    else if (readiness.state === 'unconfirmed') status.say('green', 'ring', 'cid-modem.status.unconfirmed');
    else status.say('green', 'dot', 'cid-modem.status.idle');
  }
}
