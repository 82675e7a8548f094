export const LOW_HERTZ = 2130;
export const HIGH_HERTZ = 2750;
/** As a fraction of each tone. The standards' widest tolerance is 1.1%. */
export const TOLERANCE = 0.015;
