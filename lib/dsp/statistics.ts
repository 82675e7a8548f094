export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

export function sumOf(values: ArrayLike<number>, from = 0, to = values.length): number {
  let sum = 0;
  for (let n = from; n < to; n++) sum += values[n];
  return sum;
}

export const mean = (values: ArrayLike<number>, from = 0, to = values.length): number =>
  sumOf(values, from, to) / (to - from);

export function meanSquare(samples: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < samples.length; n++) sum += samples[n] * samples[n];
  return sum / samples.length;
}

/** The mean of the values within `reach` of each one. Near an end it is the mean of those that there are. */
export function movingMean(values: Float64Array, reach: number): Float64Array {
  const { length } = values;
  const means = new Float64Array(length);
  let sum = 0;
  let count = 0;
  for (let n = -reach; n < length; n++) {
    if (n + reach < length) {
      sum += values[n + reach];
      count++;
    }
    if (n > reach) {
      sum -= values[n - reach - 1];
      count--;
    }
    if (n >= 0) means[n] = sum / count;
  }
  return means;
}

/** The value that `share` of the others lie under. It never interpolates: between two values it gives the lower. */
export const quantile = (values: ArrayLike<number>, share: number): number =>
  Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);
