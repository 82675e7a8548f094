/** A timer that can be asked whether it still runs. */
export class Countdown {
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly expired?: () => void) {}

  get isRunning(): boolean {
    return this.timer !== undefined;
  }

  start(ms: number): void {
    this.stop();
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.expired?.();
    }, ms);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
