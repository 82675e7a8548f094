/** The latest values of a stream, addressed by age: 0 is the newest. Zeros stand in for the time before it. */
export class DelayLine {
  private readonly values: Float64Array;
  private readonly mask: number;
  private newest = 0;

  constructor(depth: number) {
    this.values = new Float64Array(2 ** Math.ceil(Math.log2(depth)));
    this.mask = this.values.length - 1;
  }

  push(value: number): void {
    this.newest = (this.newest + 1) & this.mask;
    this.values[this.newest] = value;
  }

  at(age: number): number {
    return this.values[(this.newest - age) & this.mask];
  }

  /** The sum of the latest `count` values, each times the one `lag` before it. */
  autocorrelation(lag: number, count: number): number {
    const { values, newest, mask } = this;
    let sum = 0;
    for (let n = newest - count + 1; n <= newest; n++) sum += values[n & mask] * values[(n - lag) & mask];
    return sum;
  }
}
