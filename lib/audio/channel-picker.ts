import { BLOCK, CallScorer } from './call-score';
import { joinSamples, NO_SAMPLES } from './samples';

/** A score follows a signal's start within two blocks, */
const RISE = 0.5;
/** and outlasts the pause between two digits. */
const FALL = 0.05;
/** What another channel must win by, so that two with the same call do not take turns. */
const MARGIN = 1;
/** Blocks are scored this far ahead of the output, so that a switch comes before the signal that caused it. */
const LOOK_AHEAD = 2 * BLOCK;
/** Channels that correlate under this are one signal in opposite phase. */
const OPPOSITE = -0.5;

function correlation(first: Int16Array, second: Int16Array, start: number): number {
  let product = 0;
  let firstEnergy = 1;
  let secondEnergy = 1;
  for (let n = start + 1; n < start + BLOCK; n++) {
    // Differences leave out hum, which may be in phase where the call is not.
    const a = first[n] - first[n - 1];
    const b = second[n] - second[n - 1];
    product += a * b;
    firstEnergy += a * a;
    secondEnergy += b * b;
  }
  return product / Math.sqrt(firstEnergy * secondEnergy);
}

/**
 * Follows whichever 8 kHz channel sounds most like Caller ID. Picking, unlike mixing, keeps the call's level, cannot
 * cancel it and leaves out what the other channels carry. Blocks count from the stream's start, whatever the pieces.
 */
export class ChannelPicker {
  private readonly scorer = new CallScorer();
  private readonly scores: number[];
  /** For each channel, the samples from the first that has not been both scored and sent. */
  private held: Int16Array[];
  private scored = 0;
  private sent = 0;
  private channel = 0;
  private sign = 1;

  constructor(channels: number) {
    this.scores = new Array(channels).fill(0);
    this.held = new Array(channels).fill(NO_SAMPLES);
  }

  /** Takes as many samples for each channel. */
  push(channels: Int16Array[]): Int16Array {
    const input = channels.map((samples, channel) => joinSamples(this.held[channel], samples));
    const output = new Int16Array(input[0].length - this.sent);
    let length = 0;
    while (this.scored + BLOCK <= input[0].length) {
      this.choose(input, this.scored);
      this.scored += BLOCK;
      length += this.send(input, this.scored - LOOK_AHEAD, output.subarray(length));
    }
    const done = Math.min(this.scored, this.sent);
    this.held = input.map((samples) => samples.slice(done));
    this.scored -= done;
    this.sent -= done;
    return output.subarray(0, length);
  }

  /** The samples that were waiting for the look-ahead. The stream may go on. */
  flush(): Int16Array {
    const output = new Int16Array(this.held[0].length - this.sent);
    this.send(this.held, this.held[0].length, output);
    return output;
  }

  private choose(input: Int16Array[], start: number): void {
    const { scores } = this;
    input.forEach((samples, channel) => {
      const change = this.scorer.score(samples, start) - scores[channel];
      scores[channel] += change * (change > 0 ? RISE : FALL);
    });
    const best = scores.indexOf(Math.max(...scores));
    if (scores[best] < scores[this.channel] + MARGIN) return;
    // Carrying the phase over makes a switch between two copies of a call harmless.
    this.sign = correlation(input[this.channel], input[best], start) < OPPOSITE ? -this.sign : this.sign;
    this.channel = best;
  }

  private send(input: Int16Array[], end: number, output: Int16Array): number {
    const samples = input[this.channel];
    const count = Math.max(0, end - this.sent);
    for (let n = 0; n < count; n++) output[n] = Math.min(32767, this.sign * samples[this.sent + n]);
    this.sent += count;
    return count;
  }
}
