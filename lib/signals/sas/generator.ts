import { toneBurst } from '../tones';

export const SAS_HERTZ = 440;

/** The call-waiting beep, for the person on the phone. */
export const sasTone = ({ duration, level }: { duration: number; level: number }): Int16Array =>
  toneBurst([{ hertz: SAS_HERTZ, level }], duration);
