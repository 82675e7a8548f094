/** Learns a sender's clock and tones from its data alone, so that no preamble is needed. */
import { toHertz } from '../../dsp/rate';
import { type BitClock, findBitClock } from './bit-clock';
import { Correlator } from './correlator';
import { type Residuals, residualsOf } from './residuals';
import { EITHER, scaled, type Tones } from './tones';

export interface Timing {
  clock: BitClock;
  /** Rough tones, good enough to tell the bits apart, and their residuals. */
  tones: Tones;
  residuals: Residuals;
}

/** A clock that is off by more than this has probably moved the tones too, by enough to matter. */
const NEAR = 0.03;
/** A weaker clock may be chance, or a sender with uneven gaps, and the nominal rate is then the better guess. */
const LEAST_CLOCK = 8;

export function timingOf(band: Float64Array, nominalPeriod: number): Timing {
  const residuals = residualsOf(band, EITHER, nominalPeriod);
  const clock = findBitClock(residuals, nominalPeriod);
  const speed = nominalPeriod / clock.period;
  if (Math.abs(speed - 1) < NEAR) return { clock, tones: EITHER, residuals };
  if (clock.strength < LEAST_CLOCK) return { clock: { ...clock, period: nominalPeriod }, tones: EITHER, residuals };
  const tones = scaled(EITHER, speed);
  return { clock, tones, residuals: residualsOf(band, tones, clock.period) };
}

export interface Tone {
  hertz: number;
  amplitude: number;
}

/** A tone's frequency and amplitude, from the bits at these centres and how its phase moves between neighbours. */
export function toneAt(correlator: Correlator, centres: number[], period: number): Tone {
  const phasors = centres.map((centre) => {
    const amplitude = correlator.measure(centre, period);
    return { re: correlator.re, im: correlator.im, amplitude };
  });
  let step = 0;
  // Neighbours leave no doubt of how many turns lie between them; bits further apart then give it more exactly.
  for (const apart of [1, 3, 9]) {
    let [re, im, pairs] = [0, 0, 0];
    for (let at = apart; at < centres.length; at++) {
      if (Math.abs((centres[at] - centres[at - apart]) / period - apart) > 0.2) continue;
      const [a, b] = [phasors[at - apart], phasors[at]];
      re += b.re * a.re + b.im * a.im;
      im += b.im * a.re - b.re * a.im;
      pairs++;
    }
    if (apart > 1 && pairs < 20) break;
    const surplus = Math.atan2(im, re) - step * apart * period;
    step += Math.atan2(Math.sin(surplus), Math.cos(surplus)) / (apart * period);
  }
  // Weighting by power keeps silence from counting.
  let [weighted, weights] = [0, 1e-30];
  for (const { amplitude } of phasors) {
    weights += amplitude * amplitude;
    weighted += amplitude * amplitude * amplitude;
  }
  return { hertz: correlator.hertz + toHertz(step), amplitude: weighted / weights };
}

/** The space and the mark, in the order of the bits' values. */
export function tonesOf(band: Float64Array, { clock, tones, residuals }: Timing): Tone[] {
  const centres: number[][] = [[], []];
  for (let centre = clock.first; centre < band.length - 1; centre += clock.period) {
    centres[Number(residuals.mark[Math.round(centre)] < residuals.space[Math.round(centre)])].push(centre);
  }
  return [tones.space, tones.mark].map((near, bit) => toneAt(new Correlator(band, near), centres[bit], clock.period));
}
