import { radiansPerSample, toSamples } from '../../dsp/rate';
import { clamp } from '../../dsp/statistics';
import { FULL_SCALE, toAmplitude } from '../levels';
import { checkHeadroom, ramp } from '../tones';
import { parsePattern, unrolled } from './pattern';

interface ToneShape {
  pattern: string;
  /** How many times the part that repeats is sent. */
  repeats: number;
  /** ms for which a tone with no length is sent. */
  duration: number;
  /** dB, of each tone. */
  level: number;
}

const LONGEST_MS = 600_000;
/** Of a modulated tone, as indications.conf describes it. */
const DEPTH = 0.9;

/** A tone that goes on from one step into the next keeps its phase, and is not ramped there. */
export function patternTones({ pattern, repeats, duration, level }: ToneShape): Int16Array {
  const steps = unrolled(parsePattern(pattern), repeats).map(({ sound, ms }) => ({
    ...sound,
    ms: ms < Infinity ? ms : duration,
  }));
  const edges = [0];
  for (const { ms } of steps) edges.push(edges[edges.length - 1] + ms);
  if (edges[steps.length] > LONGEST_MS) throw new Error(`These tones would last over ${LONGEST_MS / 1000} s, the most`);
  const samples = new Int16Array(toSamples(edges[steps.length]));
  const peak = toAmplitude(level);
  for (const [index, { hertz, modulation }] of steps.entries()) {
    checkHeadroom(modulation ? [level, level] : hertz.map(() => level));
    const [from, to] = [toSamples(edges[index]), toSamples(edges[index + 1])];
    const swing = radiansPerSample(modulation ?? 0);
    for (const tone of hertz) {
      const start = steps[index - 1]?.hertz.includes(tone) ? 0 : from;
      const end = steps[index + 1]?.hertz.includes(tone) ? samples.length : to;
      const step = radiansPerSample(tone);
      for (let n = from; n < to; n++) {
        const gain = ramp(n - start, end - start) * (modulation ? 1 + DEPTH * Math.sin(swing * n) : 1);
        samples[n] = clamp(samples[n] + Math.round(peak * gain * Math.sin(step * n)), -FULL_SCALE, FULL_SCALE);
      }
    }
  }
  return samples;
}
