/** The value that `share` of the others lie under. Of two, the lower. */
export const quantile = (values: ArrayLike<number>, share: number): number =>
  Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);
