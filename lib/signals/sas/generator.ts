import { toneBurst } from '../tones';

/** The call-waiting beep, for the person on the phone. */
export const sasTone = ({ duration, level }: { duration: number; level: number }): Int16Array =>
  toneBurst([{ hertz: 440, level }], duration);
