import { Countdown } from '../../lib/devices/modem/countdown';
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
  /** While it is not connected, `stayConnected` sets the status. */
  private isConnected = false;
  private readonly news = new Countdown(() => {
    this.clear();
    this.rest();
  });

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
    if (!this.news.isRunning) this.rest();
  }

  hook(offHook: boolean): void {
    this.offHook = offHook;
    this.clear();
    this.rest();
  }

  ring(): void {
    if (!this.isConnected) return;
    if (this.caller) this.status.quote('blue', 'dot', this.caller);
    else this.status.say('blue', 'dot', 'cid-modem.status.ringing');
    this.news.start(RING_TIMEOUT_MS);
  }

  call({ number, name, numberAbsent, type }: Call): void {
    if (this.isConnected) this.caller = number ?? name ?? numberAbsent ?? type;
    this.ring();
  }

  problem(text: string): void {
    if (!this.isConnected) return;
    const isDown = this.readiness?.state === 'silent' || this.readiness?.state === 'refused';
    this.status.quote(isDown ? 'red' : 'yellow', 'ring', text.slice(0, 80));
    this.news.start(RING_TIMEOUT_MS);
  }

  private clear(): void {
    this.news.stop();
    this.caller = undefined;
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
