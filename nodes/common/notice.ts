import type { NodeAPI } from 'node-red';

/** Tells open editors that a sidebar tab has news. Each notice costs them all a fetch, so a burst of news makes one. */
export class Notice {
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly topic: string,
    private readonly delayMs: number,
  ) {}

  send(): void {
    if (this.isClosed) this.publish();
    else this.timer ??= setTimeout(() => this.publish(), this.delayMs).unref();
  }

  /** Its node is closing, which is news too. From now on it keeps no timer. */
  close(): void {
    this.isClosed = true;
    this.publish();
  }

  private publish(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.RED.comms.publish(this.topic, {}, false);
  }
}
