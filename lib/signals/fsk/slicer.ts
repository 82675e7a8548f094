/**
 * A slicer that is trained on a first reading. Twist, harmonics, marks that outlast spaces and the smear of a long loop
 * all distort the residuals alike at every bit, so a weighted sum of those around a bit undoes the distortion.
 */

import { leastSquares } from '../../dsp/least-squares';
import { clamp } from '../../dsp/statistics';
import type { BitClock } from './bit-clock';
import type { Residuals } from './residuals';
import { bitsOf, type Transcript } from './transcript';
import { readByStartBits } from './uart';

/** Samples from the centre of a bit: as far as the centres of its neighbours. */
const OFFSETS = [-6, -3, 0, 3, 6];
const REACH = 6;
/** With fewer bytes the weights would fit the noise, and make every bit look sure. */
const FEWEST_BYTES = 8;
/** Each round learns from the bytes of the one before. */
const ROUNDS = 2;
/** Gives a wrong bit the same residual as in `residualsOf`, for which the costs in uart.ts are set. */
const SCALE = 0.2;
/** Weights the variance in every residual. 1 would give true likelihoods; more allows for training on wrong bits. */
const VARIANCE_WEIGHT = 1.5;

/** One series for each tone and offset, and one that is constant. */
function featuresOf({ mark, space }: Residuals): Float64Array[] {
  const shifted = [mark, space].flatMap((residual) => {
    // As an amplitude, the noise is alike in a small residual and a large one.
    const padded = new Float64Array(residual.length + 2 * REACH);
    for (let n = 0; n < residual.length; n++) padded[n + REACH] = Math.sqrt(Math.abs(residual[n]));
    return OFFSETS.map((offset) => padded.subarray(REACH + offset, REACH + offset + residual.length));
  });
  return [new Float64Array(mark.length).fill(1), ...shifted];
}

function learntResiduals(features: Float64Array[], reading: Transcript): Residuals {
  const { length } = features[0];
  const bits = bitsOf(reading).filter(({ centre }) => centre >= 0 && centre < length - 1);
  const rows = bits.map(({ centre }) => features.map((feature) => feature[Math.round(centre)]));
  const signs = bits.map(({ value }) => 2 * value - 1);
  const { weights, variance } = leastSquares(rows, signs);
  const residuals = { mark: new Float64Array(length), space: new Float64Array(length) };
  for (let n = 0; n < length; n++) {
    let sum = 0;
    for (let k = 0; k < features.length; k++) sum += weights[k] * features[k][n];
    const sign = clamp(sum, -1, 1);
    residuals.mark[n] = SCALE * ((sign - 1) * (sign - 1) + VARIANCE_WEIGHT * variance);
    residuals.space[n] = SCALE * ((sign + 1) * (sign + 1) + VARIANCE_WEIGHT * variance);
  }
  return residuals;
}

/** The reading by start bits, and then those that have learnt from it. */
export function* readByLearning(residuals: Residuals, clock: BitClock): Generator<Transcript> {
  let reading = readByStartBits(residuals, clock);
  yield reading;
  const features = featuresOf(residuals);
  for (let round = 0; round < ROUNDS && reading.bytes.length >= FEWEST_BYTES; round++) {
    reading = readByStartBits(learntResiduals(features, reading), clock);
    yield reading;
  }
}
