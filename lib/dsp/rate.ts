/** Every signal is heard and made as signed 16-bit samples at this rate. */
export const SAMPLE_RATE = 8000;

/** Radians. */
export const TURN = 2 * Math.PI;

/** Rounds a value and clips it to 16 bits. */
export const toInt16 = (value: number): number => Math.max(-32768, Math.min(32767, Math.round(value)));

export const toSamples = (ms: number): number => Math.round((ms * SAMPLE_RATE) / 1000);
export const toMs = (samples: number): number => (samples * 1000) / SAMPLE_RATE;
export const radiansPerSample = (hertz: number): number => (TURN * hertz) / SAMPLE_RATE;
export const toHertz = (radians: number): number => (radians * SAMPLE_RATE) / TURN;
