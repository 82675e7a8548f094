import { DelayLine } from '../../dsp/delay-line';
import { toSamples } from '../../dsp/rate';

/** A frame is 1 ms, so frames and milliseconds are counted alike. */
const HOP = toSamples(1);
/** Frames kept: enough to find a ring's start once several of its slowest cycles have been heard. */
export const DEPTH = 512;
/** Frames by which `slope` lags the line. */
export const DELAY = 4;

/** The line below the voice band, where ringing and reversals are. Frames are addressed by age: 0 is the newest. */
export class LineVoltage {
  /** Frames made so far. */
  now = 0;
  private readonly voltages = new DelayLine(DEPTH);
  readonly slopes = new DelayLine(DEPTH);
  private readonly sounds = new DelayLine(DEPTH);
  private filled = 0;
  private sum = 0;
  private ramp = 0;
  private squares = 0;
  private lastRamp = 0;

  constructor(private readonly onFrame: () => void) {}

  push(block: Int16Array): void {
    let { filled, sum, ramp, squares } = this;
    for (let n = 0; n < block.length; n++) {
      const sample = block[n];
      sum += sample;
      ramp += filled * sample;
      squares += sample * sample;
      if (++filled < HOP) continue;
      this.addFrame(sum, ramp, squares);
      filled = sum = ramp = squares = 0;
    }
    this.filled = filled;
    this.sum = sum;
    this.ramp = ramp;
    this.squares = squares;
  }

  /** Samples read so far. */
  get position(): number {
    return this.now * HOP + this.filled;
  }

  voltage(age: number): number {
    return this.voltages.at(age);
  }

  /** The change over 4 ms. Sines, edges and spikes all show in it, while a slowly settling line hardly does. */
  slope(age: number): number {
    return this.slopes.at(age);
  }

  /** The steepest slope among `count` frames, from `age` back. */
  steepest(age: number, count: number): number {
    let most = 0;
    for (let i = age; i < age + count; i++) most = Math.max(most, Math.abs(this.slope(i)));
    return most;
  }

  /** The mean power in the voice band (speech, tones and data) of `count` frames, from `age` back. */
  sound(age: number, count: number): number {
    let sum = 0;
    for (let i = age; i < age + count; i++) sum += this.sounds.at(i);
    return sum / count;
  }

  private addFrame(sum: number, ramp: number, squares: number): void {
    const { voltages, slopes } = this;
    // Decimates through a triangular window two frames long. With a plain mean, the 941 Hz of DTMF would alias to 59 Hz
    // only 24 dB down.
    voltages.push((this.lastRamp + HOP * sum - ramp) / (HOP * HOP));
    // Voltages are multiples of 1/64, so this running sum gathers no rounding error.
    slopes.push(slopes.at(0) + (voltages.at(0) - 2 * voltages.at(DELAY) + voltages.at(2 * DELAY)) / DELAY);
    this.sounds.push((squares - (sum * sum) / HOP) / HOP);
    this.lastRamp = ramp;
    this.now++;
    this.filled = 0;
    this.onFrame();
  }
}
