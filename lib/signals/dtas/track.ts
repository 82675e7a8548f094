import { DelayLine } from '../../dsp/delay-line';
import type { Framer } from '../../dsp/framer';
import { radiansPerSample, toSamples } from '../../dsp/rate';
import { ToneFilter } from '../../dsp/tone-filter';
import { TOLERANCE } from './tones';

/** From one frame to the next. */
export const HOP = toSamples(2);
/** It passes some 250 Hz around a tone, and keeps the other tone 40 dB down. */
export const WINDOW = toSamples(6);
/** Frames kept: the longest tone, with the time before and after it. */
export const FRAMES = 128;
/** They are spread across the tolerance about 10 Hz apart, so a tone between two of them loses little. */
const RESONATORS = 8;

/** The neighbourhood of one tone, as a phasor for each frame. */
export class Track {
  readonly filter: ToneFilter;
  readonly re = new DelayLine(FRAMES);
  readonly im = new DelayLine(FRAMES);
  /** From 0 to 1: how well the recent phases follow one sine, whatever their level. */
  steadiness = 0;
  /** Real and imaginary parts in turn. */
  private readonly poles = new Float64Array(2 * RESONATORS);
  private readonly resonators = new Float64Array(2 * RESONATORS);

  /** `memory` is the resonators' time constant in frames. */
  constructor(
    hertz: number,
    private readonly memory: number,
  ) {
    this.filter = new ToneFilter(hertz, WINDOW);
    for (let i = 0; i < RESONATORS; i++) {
      const turn = HOP * radiansPerSample(hertz * (1 + TOLERANCE * ((2 * i + 1) / RESONATORS - 1)));
      this.poles[2 * i] = (1 - 1 / memory) * Math.cos(turn);
      this.poles[2 * i + 1] = (1 - 1 / memory) * Math.sin(turn);
    }
  }

  hear(framer: Framer): void {
    const { filter, poles, resonators } = this;
    filter.read(framer);
    const { re, im } = filter;
    this.re.push(re);
    this.im.push(im);
    const scale = 1 / (this.memory * (filter.amplitude + 1e-5));
    let best = 0;
    for (let i = 0; i < 2 * RESONATORS; i += 2) {
      const x = resonators[i] * poles[i] - resonators[i + 1] * poles[i + 1] + re * scale;
      const y = resonators[i] * poles[i + 1] + resonators[i + 1] * poles[i] + im * scale;
      resonators[i] = x;
      resonators[i + 1] = y;
      if (x * x + y * y > best) best = x * x + y * y;
    }
    this.steadiness = Math.sqrt(best);
  }

  powerAt(age: number): number {
    return this.re.at(age) ** 2 + this.im.at(age) ** 2;
  }

  /** Adds a frame of silence, at no cost. */
  rest(): void {
    this.re.push(0);
    this.im.push(0);
    if (this.steadiness > 0) this.resonators.fill(0);
    this.steadiness = 0;
  }
}
