/** Tells from the power in the band how far a carrier reaches. */

/** The share of the weaker tone's power below which the carrier counts as gone. An echo can take away more than half. */
const LEAST_POWER = 0.3;
/** How many samples of plain noise it takes to be sure: 20 ms, which also bridges a drop-out. */
const SURE_AFTER = 160;

/** How many of the samples hold the carrier. `amplitude` is that of the weaker tone, and `noise` the mean square of all else. */
export function carrierSpan(band: Float64Array, amplitude: number, noise: number): number {
  const margin = (LEAST_POWER * amplitude * amplitude) / 2;
  let shortfall = 0;
  let span = 0;
  for (let n = 0; n < band.length; n++) {
    shortfall += noise + margin - band[n] * band[n];
    if (shortfall <= 0) {
      shortfall = 0;
      span = n + 1;
    } else if (shortfall > SURE_AFTER * margin) return span;
  }
  return band.length;
}
