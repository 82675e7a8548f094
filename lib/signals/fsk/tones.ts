import { SAMPLE_RATE } from '../../dsp/rate';

export type Modulation = 'bell202' | 'v23';

/** Hertz. */
export interface Tones {
  mark: number;
  space: number;
}

export const TONES: Record<Modulation, Tones> = {
  bell202: { mark: 1200, space: 2200 },
  v23: { mark: 1300, space: 2100 },
};

export const NOMINAL_BAUD = 1200;
/** Samples in a bit. */
export const NOMINAL_PERIOD = SAMPLE_RATE / NOMINAL_BAUD;

/** Halfway between the two modulations. One bit is too short to tell 50 Hz, so these read both. */
export const EITHER: Tones = { mark: 1250, space: 2150 };

export const scaled = ({ mark, space }: Tones, ratio: number): Tones => ({ mark: mark * ratio, space: space * ratio });

/** Nearer to halfway than a sender gets with each tone 1.5% off. */
export const fitsEither = ({ mark, space }: Tones): boolean =>
  Math.abs(space / mark / (EITHER.space / EITHER.mark) - 1) < 0.025;

/** A wrong clock moves both tones alike, so their ratio tells the modulation even then. */
export const modulationOf = ({ mark, space = EITHER.space }: Partial<Tones> & { mark: number }): Modulation =>
  space / mark > EITHER.space / EITHER.mark ? 'bell202' : 'v23';
