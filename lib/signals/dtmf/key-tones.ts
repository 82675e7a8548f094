import { toSamples } from '../../dsp/rate';
import { fitSine } from '../../dsp/sine-fit';
import { meanSquare } from '../../dsp/statistics';
import { dtmfTones } from './generator';
import { COLUMNS, ROWS } from './keypad';

/** Long enough for a TE-ACK. With its pause it fits the fastest sender's period, so no key is delayed. */
const KEY = { tone: 55, pause: 25, level: -13 };
/** Well under the shortest key that a detector takes. */
const BLOCK = toSamples(10);
/** How long audio is held back for its digit, which may be reported as late as the end of the key. */
const MOST_HELD = toSamples(200);
/** Of a block's power: in both tones together, and in the weaker one. */
const LEAST_PAIR_SHARE = 0.7;
const LEAST_TONE_SHARE = 0.05;

/** A rough test will do, since a false alarm only makes audio wait. */
function soundsLikeKey(block: Int16Array): boolean {
  const whole = meanSquare(block);
  if (whole === 0 || block.length < BLOCK / 2) return false;
  const strongest = (tones: number[]): number =>
    Math.max(...tones.map((hertz) => fitSine(block, hertz).amplitude ** 2 / 2 / whole));
  const row = strongest(ROWS);
  if (row < LEAST_TONE_SHARE) return false;
  const column = strongest(COLUMNS);
  return column >= LEAST_TONE_SHARE && row + column >= LEAST_PAIR_SHARE;
}

/**
 * Turns out-of-band digits back into tones, at the times when they came, so that a missing one shows in the cadence. A
 * gateway lets the start of a key through before it recognises it, so audio that sounds like a key is held back, and is
 * muted if a digit follows.
 */
export class KeyTones {
  private held = new Int16Array(0);
  /** Samples still to come whose place the last tone has taken. */
  private replaced = 0;

  constructor(private readonly output: (samples: Int16Array) => void) {}

  hear(samples: Int16Array): void {
    const skipped = Math.min(this.replaced, samples.length);
    this.replaced -= skipped;
    const audio = new Int16Array(this.held.length + samples.length - skipped);
    audio.set(this.held);
    audio.set(samples.subarray(skipped), this.held.length);
    let free = Math.max(0, audio.length - MOST_HELD);
    while (free < audio.length && !soundsLikeKey(audio.subarray(free, free + BLOCK))) free += BLOCK;
    this.held = audio.slice(free);
    if (free > 0) this.output(audio.subarray(0, free));
  }

  press(digit: string): void {
    this.replaced = toSamples(KEY.tone + KEY.pause);
    const samples = new Int16Array(this.held.length + this.replaced);
    samples.set(dtmfTones(digit, KEY), this.held.length);
    this.held = new Int16Array(0);
    this.output(samples);
  }

  flush(): void {
    this.output(this.held);
    this.held = new Int16Array(0);
  }
}
