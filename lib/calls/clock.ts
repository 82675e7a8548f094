/** In ms. Hand-overs run behind their line's chunks by less, and a stream that pauses for longer has stalled. */
const SLACK = 5000;

/** A line's time in ms. It follows the line's audio, and the wall clock from where that was last heard of. */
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

  /** A timer has proved that it is this late, whatever has been done to the wall clock. */
  pass(time: number): void {
    this.wall -= Math.max(0, time - this.now) + Math.max(0, this.wall - Date.now());
  }
}
