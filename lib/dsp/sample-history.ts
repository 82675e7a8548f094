/** The recent samples of a stream in one run of memory, addressed by their place in the stream. */
export class SampleHistory {
  /** `samples[0]` is sample number `origin`. Silence stands in for the time before the stream. */
  samples: Int16Array;
  origin: number;
  end = 0;

  /** At least `depth` samples from before the latest block can always be read. */
  constructor(private readonly depth: number) {
    this.samples = new Int16Array(2 * depth);
    this.origin = -depth;
  }

  /** Adds a block. The history grows to keep everything from `keepFrom` on, and shrinks again afterwards. */
  append(block: Int16Array, keepFrom = Number.POSITIVE_INFINITY): void {
    if (this.end - this.origin + block.length > this.samples.length) {
      const origin = Math.max(this.origin, Math.min(keepFrom, this.end - this.depth));
      const kept = this.view(origin, this.end);
      const needed = Math.max(2 * this.depth, kept.length + block.length + this.depth / 2);
      const size = this.depth * 2 ** Math.ceil(Math.log2(needed / this.depth));
      // Speech makes a detector hold on and let go all the time, which must not cost an allocation each time.
      if (size > this.samples.length || 4 * size < this.samples.length) this.samples = new Int16Array(size);
      this.samples.set(kept);
      this.origin = origin;
    }
    this.samples.set(block, this.end - this.origin);
    this.end += block.length;
  }

  /** Valid until the next `append`. */
  view(from: number, to: number): Int16Array {
    return this.samples.subarray(from - this.origin, to - this.origin);
  }
}
