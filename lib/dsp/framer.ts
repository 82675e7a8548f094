/** Spare room in the buffer, in hops. When it is full, the latest samples are moved back to its start. */
const ROOM = 64;

/** Turns blocks of any length into one call after every `hop` samples, with the latest `depth` of them at hand. */
export class Framer {
  /** The latest sample is `samples[end - 1]`. Silence stands in for the time before the stream. */
  readonly samples: Int16Array;
  end: number;
  /** How many samples have been read. */
  position = 0;

  constructor(
    private readonly depth: number,
    private readonly hop: number,
    private readonly onHop: () => void,
  ) {
    this.samples = new Int16Array(depth + ROOM * hop);
    this.end = depth;
  }

  push(block: Int16Array): void {
    for (let at = 0; at < block.length; ) {
      const count = Math.min(block.length - at, this.samples.length - this.end);
      this.samples.set(count === block.length ? block : block.subarray(at, at + count), this.end);
      at += count;
      this.advance(this.end + count);
      if (this.end < this.samples.length) continue;
      this.samples.copyWithin(0, this.end - this.depth);
      this.end = this.depth;
    }
  }

  /** A view that is valid only until `onHop` returns. */
  latest(count: number): Int16Array {
    return this.samples.subarray(this.end - count, this.end);
  }

  private advance(stop: number): void {
    const { hop } = this;
    for (let next = this.end + hop - ((this.end - this.depth) % hop); next <= stop; next += hop) {
      this.position += next - this.end;
      this.end = next;
      this.onHop();
    }
    this.position += stop - this.end;
    this.end = stop;
  }
}
