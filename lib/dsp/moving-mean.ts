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
