/**
 * A Viterbi search for the likeliest bits. The phase of FSK never jumps, so each path carries a reference phasor
 * that says where its next bit must lie. That is worth 4 to 6 dB over deciding each bit alone.
 */

/** The evidence for a run of bits. Every array is indexed by the bit's value: space, then mark. */
export interface Evidence {
  count: number;
  /** Each tone's phasor at the centre of each bit, multiplied by the tone's amplitude. */
  re: Float64Array[];
  im: Float64Array[];
  /** The squared amplitude of each tone. */
  power: number[];
  /** Radians that each tone turns in half a bit. */
  halfTurn: number[];
  /** What a reference keeps at each bit: more averages out more noise, less forgives a phase that wanders. */
  memory: number;
}

/** A state is a place in the byte and the last three bits. Place 0 follows a stop bit or a mark, place 9 the data. */
const PLACES = 10;
const TAILS = 8;
const STATES = PLACES * TAILS;

function nextState(state: number, bit: number): number {
  const place = (state / TAILS) | 0;
  const tail = (2 * state + bit) % TAILS;
  if (place === PLACES - 1) return bit ? tail : -1;
  return (place === 0 && bit ? 0 : place + 1) * TAILS + tail;
}
const NEXT = Int8Array.from({ length: 2 * STATES }, (_, branch) => nextState(branch >> 1, branch & 1));

/** The likeliest bits that keep to start and stop bits. */
export function likeliestBits({ count, re, im, power, halfTurn, memory }: Evidence): Uint8Array {
  const paths = (): Record<'score' | 're' | 'im', Float64Array> => ({
    score: new Float64Array(STATES).fill(Number.NEGATIVE_INFINITY),
    re: new Float64Array(STATES),
    im: new Float64Array(STATES),
  });
  let now = paths();
  let next = paths();
  now.score.fill(0);
  const cameFrom = new Uint8Array(count * STATES);
  const cosines = halfTurn.map(Math.cos);
  const sines = halfTurn.map(Math.sin);
  for (let k = 0; k < count; k++) {
    next.score.fill(Number.NEGATIVE_INFINITY);
    for (let state = 0; state < STATES; state++) {
      if (now.score[state] === Number.NEGATIVE_INFINITY) continue;
      const base = now.score[state] - Math.sqrt(now.re[state] ** 2 + now.im[state] ** 2);
      for (let bit = 0; bit < 2; bit++) {
        const target = NEXT[2 * state + bit];
        if (target < 0) continue;
        const cos = cosines[bit];
        const sin = sines[bit];
        const sumRe = now.re[state] * cos - now.im[state] * sin + re[bit][k];
        const sumIm = now.im[state] * cos + now.re[state] * sin + im[bit][k];
        const score = base + Math.sqrt(sumRe * sumRe + sumIm * sumIm) - power[bit] / 2;
        if (score <= next.score[target]) continue;
        next.score[target] = score;
        next.re[target] = memory * (sumRe * cos - sumIm * sin);
        next.im[target] = memory * (sumIm * cos + sumRe * sin);
        cameFrom[k * STATES + target] = state;
      }
    }
    const spent = now;
    now = next;
    next = spent;
  }
  const bits = new Uint8Array(count);
  for (let k = count - 1, state = now.score.indexOf(Math.max(...now.score)); k >= 0; k--) {
    bits[k] = state & 1;
    state = cameFrom[k * STATES + state];
  }
  return bits;
}

/** Scores one run of bits against the evidence: how well it fits, and how much worse it would with some flipped. */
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
