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
