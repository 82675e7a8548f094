import { toSamples } from '../../dsp/rate';
import { refuse } from '../../messages/values';
import { pairBurst } from '../tones';
import { tonesOf } from './keypad';

interface DtmfShape {
  /** ms for each key. */
  tone: number;
  /** ms between two keys. None follows the last. */
  pause: number;
  /** dB for each of the two tones. */
  level: number;
  /** dB of the high tone over the low one; `level` is then their mean. */
  twist?: number;
}

export function dtmfTones(digits: string, { tone, pause, level, twist = 0 }: DtmfShape): Int16Array {
  if (!/^[\dA-D*#]+$/.test(digits)) refuse('digits', digits, 'one or more of 0 to 9, A to D, * and #');
  const period = toSamples(tone) + toSamples(pause);
  const samples = new Int16Array(digits.length * period - toSamples(pause));
  for (const [i, key] of [...digits].entries()) samples.set(pairBurst(tonesOf(key), level, twist, tone), i * period);
  return samples;
}
