/** A symmetric Hann window with no zeros at its ends. It sums to half its length, and its square to 3/8 of it. */
export const hann = (length: number): Float64Array =>
  Float64Array.from({ length }, (_, n) => Math.sin((Math.PI * (n + 0.5)) / length) ** 2);
