import { toInt16 } from '../dsp/rate';
import { clamp } from '../dsp/statistics';

/** The quantiser steps of the IMA standard. */
// biome-ignore format: a table reads best in rows
const STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107,
  118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963,
  1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894,
  6484, 7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794,
  32767,
];
const STEP_CHANGES = [-1, -1, -1, -1, 2, 4, 6, 8];
const LAST_STEP = STEPS.length - 1;

/**
 * The channels are interleaved in words of four bytes. Each one's first word in a block is its header: a sample, a step
 * index and a spare byte.
 */
export const WORD_BYTES = 4;
const WORD_SAMPLES = 2 * WORD_BYTES;

/** Decodes the IMA ADPCM of a WAV file byte by byte, so a block may be cut or end anywhere. */
export class ImaAdpcmReader {
  private readonly samples: Int16Array;
  private readonly stepIndexes: Uint8Array;
  /** The interleaved samples of one word from each channel, which wait for the last channel. */
  private readonly round: Int16Array;
  private offsetInBlock = 0;

  constructor(
    private readonly channels: number,
    private readonly blockBytes: number,
  ) {
    this.samples = new Int16Array(channels);
    this.stepIndexes = new Uint8Array(channels);
    this.round = new Int16Array(channels * WORD_SAMPLES);
  }

  /** Interleaved samples, as many for each channel. */
  push(bytes: Uint8Array): Int16Array {
    const { channels, round, samples } = this;
    const output = new Int16Array(2 * bytes.length + round.length);
    let length = 0;
    for (const byte of bytes) {
      const word = Math.floor(this.offsetInBlock / WORD_BYTES);
      const place = this.offsetInBlock % WORD_BYTES;
      const channel = word % channels;
      const isLastChannel = channel === channels - 1;
      if (word < channels) {
        this.readHeaderByte(channel, place, byte);
        if (isLastChannel && place === WORD_BYTES - 1) for (const sample of samples) output[length++] = sample;
      } else {
        const pair = 2 * place * channels;
        round[pair + channel] = this.nextSample(channel, byte & 15);
        round[pair + channels + channel] = this.nextSample(channel, byte >> 4);
        if (isLastChannel) for (let i = 0; i < 2 * channels; i++) output[length++] = round[pair + i];
      }
      this.offsetInBlock = (this.offsetInBlock + 1) % this.blockBytes;
    }
    return output.subarray(0, length);
  }

  private readHeaderByte(channel: number, place: number, byte: number): void {
    if (place === 0) this.samples[channel] = byte;
    else if (place === 1) this.samples[channel] |= byte << 8;
    else if (place === 2) this.stepIndexes[channel] = Math.min(byte, LAST_STEP);
  }

  private nextSample(channel: number, code: number): number {
    const index = this.stepIndexes[channel];
    const step = STEPS[index];
    const change = (step >> 3) + (code & 1 ? step >> 2 : 0) + (code & 2 ? step >> 1 : 0) + (code & 4 ? step : 0);
    const sample = toInt16(this.samples[channel] + (code & 8 ? -change : change));
    this.samples[channel] = sample;
    this.stepIndexes[channel] = clamp(index + STEP_CHANGES[code & 7], 0, LAST_STEP);
    return sample;
  }
}
