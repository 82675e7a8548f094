// Levels are dB against a full-scale sine, for each tone.
export const FULL_SCALE = 32767;

export const toLevel = (amplitude: number): number => 20 * Math.log10(amplitude / FULL_SCALE);
export const toAmplitude = (level: number): number => FULL_SCALE * 10 ** (level / 20);

/** Measurements are reported no finer than they are true. */
export const toTenths = (value: number): number => Math.round(value * 10) / 10;
