import { SAMPLE_RATE, TURN } from '../../dsp/rate';
import { toAmplitude } from '../levels';
import { type Modulation, TONES } from './tones';

interface FskShape {
  modulation: Modulation;
  baud: number;
  /** Alternating bits, starting with a space. */
  seizure: number;
  /** Mark bits before the first byte. */
  marks: number;
  /** Mark bits after the last stop bit. */
  trailingMarks: number;
  stopBits: number;
  /** dB against a full-scale sine. */
  level: number;
}

/** Samples: keeps the click at each end out of the band. */
const RAMP = 12;
/** Where no spare marks stand beside the data, this leaves most of the outermost bit. */
const SHORT_RAMP = 3;

function bitsOf(bytes: Uint8Array, { seizure, marks, trailingMarks, stopBits }: FskShape): Uint8Array {
  const byteBits = 9 + stopBits;
  const bits = new Uint8Array(seizure + marks + bytes.length * byteBits + trailingMarks).fill(1);
  for (let i = 0; i < seizure; i += 2) bits[i] = 0;
  bytes.forEach((byte, index) => {
    const start = seizure + marks + index * byteBits;
    bits[start] = 0;
    for (let i = 0; i < 8; i++) bits[start + 1 + i] = (byte >> i) & 1;
  });
  return bits;
}

/** One phase-continuous burst. The tone changes at the exact edge of each bit, even between two samples. */
export function modulateFsk(bytes: Uint8Array, shape: FskShape): Int16Array {
  const { baud } = shape;
  const { mark, space } = TONES[shape.modulation];
  const bits = bitsOf(bytes, shape);
  const amplitude = toAmplitude(Math.min(0, shape.level));
  const samples = new Int16Array(Math.round((bits.length * SAMPLE_RATE) / baud));
  const rise = shape.seizure + shape.marks >= 2 ? RAMP : SHORT_RAMP;
  const fall = shape.trailingMarks >= 2 ? RAMP : SHORT_RAMP;
  let turns = 0;
  let n = 0;
  for (let index = 0; index < bits.length; index++) {
    const hz = bits[index] ? mark : space;
    for (; n < samples.length && n * baud < (index + 1) * SAMPLE_RATE; n++) {
      const ramp = Math.min(1, (n + 1) / rise, (samples.length - n) / fall);
      samples[n] = Math.round(ramp * amplitude * Math.sin(TURN * (turns + hz * (n / SAMPLE_RATE - index / baud))));
    }
    turns = (turns + hz / baud) % 1;
  }
  return samples;
}
