const MINUTE_MS = 60_000;

/** Keeps a fault that goes on from filling the log. */
export class LogLimit {
  private minuteBegan = -Infinity;
  private count = 0;

  constructor(private readonly mostPerMinute: number) {}

  /** Counts one more line, and says whether it may be logged. */
  allows(): boolean {
    // The clock may have been set back.
    if (Math.abs(Date.now() - this.minuteBegan) >= MINUTE_MS) [this.minuteBegan, this.count] = [Date.now(), 0];
    return ++this.count <= this.mostPerMinute;
  }
}
