import { radiansPerSample } from '../../dsp/rate';
import { r15FromFrame, START } from '../../messages/r15';
import { asInteger } from '../../messages/values';
import { FULL_SCALE, toAmplitude } from '../levels';
import { checkHeadroom, ramp, toneBurst } from '../tones';
import { PAIRS, REQUEST_HERTZ, SYMBOL_SAMPLES } from './tones';

interface R15Shape {
  /** Sent when the frame has none. */
  category: number;
  /** dB against a full-scale sine, per tone. */
  level: number;
  cycles: number;
}

/** 36 seconds, far beyond any exchange. */
const MOST_CYCLES = 100;

/** What a Russian phone sends to ask for the caller's number. */
export const r15Request = ({ duration, level }: { duration: number; level: number }): Int16Array =>
  toneBurst([{ hertz: REQUEST_HERTZ, level }], duration);

/** Whole cycles and a closing Start. Every tone fits a symbol a whole number of times, so the joins need no ramp. */
export function r15Packet(frame: Uint8Array, { category, level, cycles }: R15Shape): Int16Array {
  checkHeadroom([level, level]);
  const symbols = r15FromFrame(frame, category).repeat(asInteger('cycles', cycles, 1, MOST_CYCLES)) + START;
  const peak = Math.min(toAmplitude(level), FULL_SCALE / 2);
  const length = symbols.length * SYMBOL_SAMPLES;
  return Int16Array.from({ length }, (_, n) => {
    const [low, high] = PAIRS[symbols[Math.floor(n / SYMBOL_SAMPLES)]];
    const sum = Math.sin(radiansPerSample(low) * n) + Math.sin(radiansPerSample(high) * n);
    return Math.round(peak * sum * ramp(n, length));
  });
}
