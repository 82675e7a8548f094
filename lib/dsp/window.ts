/** Symmetric about its middle, with no sample wasted on a zero. It sums to half its length, and its square to 3/8. */
export const hann = (length: number): Float64Array =>
  Float64Array.from({ length }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / length) ** 2);
