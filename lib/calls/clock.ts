/** In ms. A hand-over lags its line's audio by less than this, and a stream that pauses for longer has stalled. */
const SLACK = 5000;

/** A line's time in ms. It follows the position in the line's audio, and runs on by the wall clock in between. */
export class LineClock {
  private time = 0;
  private wall = Date.now();
  private position: number | undefined;

  get now(): number {
    return this.time + Math.max(0, Date.now() - this.wall);
  }

  /** The audio has reached this many ms. */
  reach(position: number): void {
    const heard = position - (this.position ?? Infinity);
    if (heard <= 0 && heard > -SLACK) return;
    const waited = this.now - this.time;
    // A jump back is a new recording or stream, whose time goes on from here.
    this.time += heard < 0 ? waited : waited < SLACK ? heard : Math.max(heard, waited);
    this.wall = Date.now();
    this.position = position;
  }

  /** A timer set for `time` has fired, so it is at least that late, even if the system's clock has been set back. */
  pass(time: number): void {
    this.wall -= Math.max(0, time - this.now) + Math.max(0, this.wall - Date.now());
  }
}
