/** Judges one run of bits against the evidence: how well it fits, and how much worse its neighbours would. */
import type { Evidence } from './trellis';

export class PhasePath {
  /** The likelihood of the bits, on the scale of the evidence. */
  readonly score: number;

  /** The sender's phase at the start of each bit, if these bits are right. */
  private readonly phases: Float64Array;
  /** Each bit's phasor with that phase taken out: all of them then point the same way. */
  private readonly re: Float64Array;
  private readonly im: Float64Array;
  /** Fading sums of those phasors before each bit, and from each bit on. */
  private readonly before: Float64Array[];
  private readonly after: Float64Array[];

  constructor(
    private readonly evidence: Evidence,
    private readonly bits: Uint8Array,
  ) {
    const count = bits.length;
    const series = (): Float64Array => new Float64Array(count + 1);
    [this.phases, this.re, this.im] = [series(), series(), series()];
    this.before = [series(), series()];
    this.after = [series(), series()];
    for (let k = 0; k < count; k++) {
      const bit = bits[k];
      const phase = this.phases[k] + evidence.halfTurn[bit];
      const cos = Math.cos(phase);
      const sin = Math.sin(phase);
      this.re[k] = evidence.re[bit][k] * cos + evidence.im[bit][k] * sin;
      this.im[k] = evidence.im[bit][k] * cos - evidence.re[bit][k] * sin;
      this.phases[k + 1] = phase + evidence.halfTurn[bit];
    }
    [this.re, this.im].forEach((part, axis) => {
      const before = this.before[axis];
      const after = this.after[axis];
      for (let k = 0; k < count; k++) before[k + 1] = evidence.memory * (before[k] + part[k]);
      for (let k = count - 1; k >= 0; k--) after[k] = evidence.memory * (after[k + 1] + part[k]);
    });
    const [re, im] = this.before;
    let score = 0;
    for (let k = 0; k < count; k++) {
      score += Math.sqrt((re[k] + this.re[k]) ** 2 + (im[k] + this.im[k]) ** 2) - Math.sqrt(re[k] ** 2 + im[k] ** 2);
    }
    this.score = score;
  }

  /** For each bit, the squared noise along one axis of its phasor: what lies across the direction of its neighbours. */
  noise(): Float64Array {
    const { before, after, bits } = this;
    return Float64Array.from(bits, (bit, k) => {
      const re = before[0][k] + after[0][k + 1];
      const im = before[1][k] + after[1][k + 1];
      return (this.im[k] * re - this.re[k] * im) ** 2 / ((re * re + im * im) * this.evidence.power[bit] + 1e-30);
    });
  }

  /** How much the score falls if `length` bits from `from` are inverted. */
  lossIfFlipped(from: number, length: number): number {
    return this.localScore(from, length, 0) - this.localScore(from, length, 1);
  }

  private localScore(from: number, length: number, flip: number): number {
    const { evidence, before, after } = this;
    const to = from + length;
    let re = before[0][from];
    let im = before[1][from];
    let phase = this.phases[from];
    let energy = 0;
    for (let k = from; k < to; k++) {
      const bit = this.bits[k] ^ flip;
      phase += evidence.halfTurn[bit];
      re += evidence.re[bit][k] * Math.cos(phase) + evidence.im[bit][k] * Math.sin(phase);
      im += evidence.im[bit][k] * Math.cos(phase) - evidence.re[bit][k] * Math.sin(phase);
      phase += evidence.halfTurn[bit];
      energy += evidence.power[bit];
    }
    const slip = phase - this.phases[to];
    re += after[0][to] * Math.cos(slip) + after[1][to] * Math.sin(slip);
    im += after[1][to] * Math.cos(slip) - after[0][to] * Math.sin(slip);
    return Math.sqrt(re * re + im * im) - energy / 2;
  }
}
