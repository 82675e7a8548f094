import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { r15FromFrame, START } from '../../messages/r15';
import { asInteger } from '../../messages/values';
import { toAmplitude } from '../levels';
import { checkHeadroom } from '../tones';
import { PAIRS, SYMBOL_SAMPLES } from './tones';

export interface R15Shape {
  /** Sent when the frame has none. */
  category: number;
  /** dB against a full-scale sine, per tone. */
  level: number;
  cycles: number;
}

/** Keeps the click at each end out of the band. */
const RAMP = toSamples(1.5);
/** 36 seconds, far beyond any exchange. */
const MOST_CYCLES = 100;

/** Whole cycles and a closing Start. Every tone fits a symbol a whole number of times, so the joins need no ramp. */
export function r15Packet(frame: Uint8Array, { category, level, cycles }: R15Shape): Int16Array {
  checkHeadroom([level, level]);
  const symbols = r15FromFrame(frame, category).repeat(asInteger('cycles', cycles, 1, MOST_CYCLES)) + START;
  const peak = Math.min(toAmplitude(level), 32767 / 2);
  const length = symbols.length * SYMBOL_SAMPLES;
  return Int16Array.from({ length }, (_, n) => {
    const [low, high] = PAIRS[symbols[Math.floor(n / SYMBOL_SAMPLES)]];
    const angle = (2 * Math.PI * n) / SAMPLE_RATE;
    const edge = Math.min(1, (Math.min(n, length - 1 - n) + 0.5) / RAMP);
    return Math.round(peak * (Math.sin(low * angle) + Math.sin(high * angle)) * Math.sin((Math.PI * edge) / 2) ** 2);
  });
}
