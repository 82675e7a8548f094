import { toSamples } from '../../dsp/rate';

export const REQUEST_HERTZ = 500;
export const SYMBOL_HERTZ = [700, 900, 1100, 1300, 1500, 1700];
export const SYMBOL_SAMPLES = toSamples(40);

/** A Hann window of this length has a null at every other R1.5 tone, so a loud request does not mask a packet. */
export const WINDOW = toSamples(20);
/** Between two windows a tone may be 100 Hz off, half way to the next, before its phase misleads. */
export const HOP = toSamples(5);

/** The two tones of each symbol, the lower first. S is Start and R is Repeat. */
export const PAIRS: Readonly<Record<string, readonly [number, number]>> = {
  1: [700, 900],
  2: [700, 1100],
  3: [900, 1100],
  4: [700, 1300],
  5: [900, 1300],
  6: [1100, 1300],
  7: [700, 1500],
  8: [900, 1500],
  9: [1100, 1500],
  0: [1300, 1500],
  S: [1100, 1700],
  R: [1300, 1700],
};
