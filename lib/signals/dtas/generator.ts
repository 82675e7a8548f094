import { toneBurst } from '../tones';
import { HIGH_HERTZ, LOW_HERTZ } from './tones';

/** DT-AS, also called CAS. `twist` is the high tone over the low one, in dB. */
export const dtasTone = ({ duration, level, twist }: { duration: number; level: number; twist: number }): Int16Array =>
  toneBurst(
    [
      { hertz: LOW_HERTZ, level: level - twist / 2 },
      { hertz: HIGH_HERTZ, level: level + twist / 2 },
    ],
    duration,
  );
