import { pairBurst } from '../tones';
import { HIGH_HERTZ, LOW_HERTZ } from './tones';

/** DT-AS, also called CAS. `twist` is the high tone over the low one, in dB. */
export const dtasTone = ({ duration, level, twist }: { duration: number; level: number; twist: number }): Int16Array =>
  pairBurst([LOW_HERTZ, HIGH_HERTZ], level, twist, duration);
