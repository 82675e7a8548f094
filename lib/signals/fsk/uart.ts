/**
 * The ordinary demodulator: each bit is the tone that fits it better, and each byte is timed anew. It weighs every way
 * of cutting the audio into bytes and marks, so one false start bit does not put the bytes after it out of step.
 */

import type { BitClock } from './bit-clock';
import { BYTE_BITS, type Character, findFrame } from './framing';
import type { Residuals } from './residuals';
import { type Alternative, centreOf, RELEVANT_COST, type Transcript } from './transcript';

const STOP = BYTE_BITS - 1;

/** Costs, in residuals, of which a wrong bit has about 0.8: for a gap before a byte, and for each sample² of drift. */
const GAP_COST = 0.15;
const DRIFT_COST = 0.04;
const MOST_DRIFT = 3;

const valueAt = (values: Float64Array, time: number): number => values[Math.min(Math.round(time), values.length - 1)];

/** The centres of the start bits along the way that fits best. */
function startBits({ mark, space }: Residuals, period: number): number[] {
  const { length } = mark;
  const offsets = Int32Array.from({ length: BYTE_BITS }, (_, bit) => Math.round(bit * period));
  const byteLength = Math.round(BYTE_BITS * period);
  const excess = byteLength - BYTE_BITS * period;
  // A byte may run past the end, where its bits cost nothing.
  const either = new Float64Array(length + byteLength);
  for (let n = 0; n < length; n++) either[n] = Math.min(mark[n], space[n]);
  // The cost of all up to the end of a byte that starts at each sample, and the start of the byte before it.
  const costs = new Float64Array(length);
  const previous = new Int32Array(length);
  let idleCost = 0;
  let idleSince = -1;
  for (let n = 0; n < length; n++) {
    const ended = n - byteLength;
    if (ended >= 0 && costs[ended] < idleCost) {
      idleCost = costs[ended];
      idleSince = ended;
    }
    let cost = idleCost + GAP_COST;
    let before = idleSince;
    for (let late = -MOST_DRIFT; late <= MOST_DRIFT && ended >= MOST_DRIFT; late++) {
      const follows = costs[ended - late] + DRIFT_COST * (late + excess) * (late + excess);
      if (follows >= cost) continue;
      cost = follows;
      before = ended - late;
    }
    for (let bit = 1; bit < STOP; bit++) cost += either[n + offsets[bit]];
    costs[n] = cost + space[n] + (n + offsets[STOP] < length ? mark[n + offsets[STOP]] : 0);
    previous[n] = before;
    // A byte's share of the time begins half a bit before the centre of its start bit.
    idleCost += mark[Math.max(0, n - (offsets[1] >> 1))] / period;
  }
  for (let n = Math.max(0, length - byteLength); n < length; n++) {
    if (costs[n] < idleCost) [idleCost, idleSince] = [costs[n], n];
  }
  const starts: number[] = [];
  // The last stop bit says nothing, and some senders cut it off.
  for (let n = idleSince; n >= 0; n = previous[n]) if (n + (STOP - 0.5) * period < length) starts.push(n);
  return starts.reverse();
}

function characterAt({ mark, space }: Residuals, centre: number, period: number): Character {
  let byte = 0;
  for (let bit = 1; bit < STOP; bit++) {
    if (valueAt(mark, centre + bit * period) < valueAt(space, centre + bit * period)) byte |= 1 << (bit - 1);
  }
  return { byte, start: centre - period / 2 + 0.5 };
}

/** A byte that starts within a sample of the common clock is on it, and the clock is the more exact. */
function onClock(centre: number, { first, period }: BitClock): number {
  const nearest = first + Math.round((centre - first) / period) * period;
  return Math.abs(nearest - centre) < 1 ? Math.max(0, nearest) : centre;
}

export function readByStartBits(residuals: Residuals, clock: BitClock): Transcript {
  const { period } = clock;
  const characters = startBits(residuals, period).map((centre) =>
    characterAt(residuals, onClock(centre, clock), period),
  );
  const frame = findFrame(characters, period);
  const count = Math.max(0, frame.starts.length * BYTE_BITS - 1);
  const [contrasts, leastResiduals] = [new Float64Array(count), new Float64Array(count)];
  let noise = 1e-9;
  for (let at = 0; at < count; at++) {
    const centre = centreOf(frame.starts[(at / BYTE_BITS) | 0], at % BYTE_BITS, period);
    const mark = valueAt(residuals.mark, centre);
    const space = valueAt(residuals.space, centre);
    contrasts[at] = space - mark;
    leastResiduals[at] = Math.min(mark, space);
    noise += leastResiduals[at] / count;
  }
  const alternatives: Alternative[] = [];
  let weakest = count > 0 ? Infinity : 0;
  for (let at = 0; at < count; at++) {
    const bit = at % BYTE_BITS;
    // What the fit leaves has two degrees of freedom, which makes this the likelihood ratio. A bit that fits far
    // worse than the others has been hit by something, and is judged by its own noise.
    const cost = Math.abs(contrasts[at]) / Math.max(noise, leastResiduals[at] / 2);
    const isMisframed = bit === 0 ? contrasts[at] > 0 : bit === STOP && contrasts[at] < 0;
    weakest = Math.min(weakest, isMisframed ? 0 : cost);
    if (bit > 0 && bit < STOP && cost < RELEVANT_COST) {
      alternatives.push({ index: (at - bit) / BYTE_BITS, flips: 1 << (bit - 1), cost });
    }
  }
  // A space between two bytes means that they were cut in the wrong place.
  frame.starts.slice(1).forEach((next, index) => {
    for (let centre = centreOf(frame.starts[index], BYTE_BITS, period); centre < next - period / 2; centre += period) {
      if (valueAt(residuals.mark, centre) > valueAt(residuals.space, centre)) weakest = 0;
    }
  });
  return { ...frame, alternatives, weakest, clock };
}
