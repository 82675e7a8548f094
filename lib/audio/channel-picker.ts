import { Spectrum } from '../dsp/spectrum';
import { joinSamples, NO_SAMPLES } from './samples';

/** 16 ms at 8 kHz. Its 62.5 Hz bins part the lowest DTMF tone from the pitch of a voice. */
const BLOCK = 128;

/** Up to 190 Hz: hum and ringing, which a line with a call on it may have too. */
const HIGHEST_HUM_BIN = 3;
/** 250 to 500 Hz and 3125 to 3500 Hz: speech and noise are there, but no Caller ID signal is. */
const isGuard = (bin: number): boolean => bin <= 8 || (bin >= 50 && bin <= 56);
/** The energy of rounding noise, so that digital silence has a finite score. */
const FLOOR = 4;
/** White noise has 6 dB more outside the guard bins than in them, and varies by 2 dB. */
const NOISE_PURITY_DB = 8;
/** Clean FSK reaches this. Purer is no better, or a whistle would beat a call. */
const CALL_PURITY_DB = 22;
/** One tone has 1.5, two have 2.25 and noise has 3. The pitch pulses of a vowel give more. */
const STEADY_KURTOSIS = 2.75;
/** Takes an open vowel, whose spectrum can be as pure as a call's, down to noise. */
const PULSING_PENALTY_DB = 10;
/** Level settles only what purity leaves open: a call against its crosstalk, or ringing against silence. */
const LEVEL_WEIGHT = 0.1;

/** The kurtosis of the differences between samples, which leave out hum. */
function kurtosis(samples: Int16Array, start: number): number {
  let squares = FLOOR;
  let fourths = 0;
  for (let n = start + 1; n < start + BLOCK; n++) {
    const step = samples[n] - samples[n - 1];
    squares += step * step;
    fourths += step * step * step * step;
  }
  return ((BLOCK - 1) * fourths) / (squares * squares);
}

/** Scores how much a block is like a Caller ID signal. Only differences between scores mean anything. */
class CallScorer {
  private readonly spectrum = new Spectrum(BLOCK);
  private readonly amplitudes = new Float64Array(BLOCK / 2);

  score(samples: Int16Array, start: number): number {
    const amplitudes = this.spectrum.measure(samples, start, this.amplitudes);
    let [hum, guard, band] = [0, 0, 0];
    for (let bin = 1; bin < amplitudes.length; bin++) {
      // Its share of the windowed block's energy.
      const energy = (BLOCK / 8) * amplitudes[bin] ** 2;
      if (bin <= HIGHEST_HUM_BIN) hum += energy;
      else if (isGuard(bin)) guard += energy;
      else band += energy;
    }
    const pulsing = Math.max(0, kurtosis(samples, start) - STEADY_KURTOSIS);
    const purity = 10 * Math.log10((band + FLOOR) / (guard + FLOOR)) - PULSING_PENALTY_DB * pulsing;
    const level = 10 * Math.log10(hum + guard + band + FLOOR);
    return Math.max(NOISE_PURITY_DB, Math.min(CALL_PURITY_DB, purity)) + LEVEL_WEIGHT * level;
  }
}

/** Smoothing of a rising score: it follows a signal's start within two blocks. */
const RISE = 0.5;
/** Smoothing of a falling score: it outlasts the pause between two digits. */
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
