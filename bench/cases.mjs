// What telephone lines do to a burst. Each case draws one signal, with the answer that it must give.
import { amplitude, dtmf, frame, frameWith, fsk, join, mix, noisy, RATE, silence, text, tones } from './signals.mjs';

const LEVEL = -20;
export const either = (rng, size) => rng.pick([-size, size]);
export const gain = (signal, db) => signal.map((x) => x * amplitude(db));
export const clip = (signal, most = 1) => signal.map((x) => Math.max(-most, Math.min(most, x)));

function biquad(signal, [b0, b1, b2], [a0, a1, a2]) {
  let [x1, x2, y1, y2] = [0, 0, 0, 0];
  return signal.map((x) => {
    const y = (b0 * x + b1 * x1 + b2 * x2 - a1 * y1 - a2 * y2) / a0;
    [x2, x1, y2, y1] = [x1, x, y1, y];
    return y;
  });
}

export function filter(signal, kind, hz, q = Math.SQRT1_2) {
  const cos = Math.cos((2 * Math.PI * hz) / RATE);
  const a = Math.sin((2 * Math.PI * hz) / RATE) / (2 * q);
  const top = {
    low: [(1 - cos) / 2, 1 - cos, (1 - cos) / 2],
    high: [(1 + cos) / 2, -1 - cos, (1 + cos) / 2],
    all: [1 - a, -2 * cos, 1 + a],
  };
  return biquad(signal, top[kind], [1 + a, -2 * cos, 1 - a]);
}

function longFrame(rng) {
  const body = frame(rng).subarray(2, -1);
  const length = Math.floor(rng.range(90, 213));
  return frameWith([...body, 0xe1, length, ...Buffer.from(text(rng, 'ABCDEFGHIJ', length))]);
}

export function hum(rng, signal) {
  const hz = rng.pick([50, 60]);
  return mix(signal, tones(rng, signal.length / 8, [hz, -6], [3 * hz, -20], [5 * hz, -28]));
}

function ring(rng, signal) {
  const burst = clip(tones(rng, 1000, [rng.pick([17, 20, 25, 50]), 6]));
  const settling = signal.map((_, n) => 0.6 * Math.exp(-n / 3000));
  return join(burst, mix(signal, settling));
}

const companded = (signal) =>
  signal.map(
    (x) =>
      (Math.sign(x) * (256 ** (Math.round((Math.log1p(255 * Math.abs(x)) / Math.log(256)) * 127) / 127) - 1)) / 255,
  );
export const clicks = (rng, signal) => signal.map((x) => (rng.range(0, RATE) < 6 ? x + either(rng, 0.4) : x));
export const longLoop = (signal) =>
  filter(filter(filter(filter(signal, 'high', 300), 'low', 1900), 'all', 2400, 1.5), 'all', 900, 1);

/** A sound between two silences, distorted by `after`, with noise at `level` over it all. */
export const onLine = (rng, sound, level, after = (x) => x) =>
  noisy(rng, after(join(silence(rng.range(250, 450)), sound, silence(200))), level);

/** One FSK burst between stretches of line noise. `after` distorts the signal before the noise is added. */
export function burst(rng, options = {}) {
  const { modulation = rng.pick(['bell202', 'v23']), bytes = frame(rng), ...rest } = options;
  const { snr = 25, level = LEVEL, after, ...shape } = rest;
  const sound = fsk(bytes, { modulation, level, phase: rng.range(0, 7), ...shape });
  return { modulation, bytes, signal: onLine(rng, sound, level - snr, after) };
}

export const LINES = {
  clean: () => ({}),
  'quiet, -50 dB': () => ({ level: -50 }),
  'tones 1.5% off, baud 1% off': (rng) => ({ shift: 1 + either(rng, 0.015), baud: 1200 + either(rng, 12) }),
  'clock 3% off': (rng, off = 1 + either(rng, 0.03)) => ({ shift: off, baud: 1200 * off }),
  'twist 6 dB': (rng) => ({ twist: either(rng, 6) }),
  'twist 10 dB': (rng) => ({ twist: either(rng, 10) }),
  'mains hum 24 dB above': (rng) => ({ level: -30, after: (x) => hum(rng, x) }),
  'after a ring, DC settling': (rng) => ({ level: -30, after: (x) => ring(rng, x) }),
  'clipped by 15 dB': () => ({ after: (x) => clip(gain(x, 35)) }),
  'G.711 at -40 dB': () => ({ level: -40, after: companded }),
  'up to 10 marks between bytes': (rng) => ({ gap: () => Math.floor(rng.range(0, 11)) }),
  'no seizure, 55 marks': () => ({ seizure: 0, marks: 55 }),
  '400 marks': () => ({ marks: 400 }),
  'carrier cut at the stop bit': () => ({ tail: 0 }),
  'frame of 130 to 255 bytes': (rng) => ({ bytes: longFrame(rng) }),
  'echo at -8 dB': (rng) => ({ after: (x) => mix(x, gain(x, -8), Math.round(rng.range(4, 40))) }),
  'long loop': () => ({ after: longLoop }),
  'whistle in band at -10 dB': (rng) => ({
    after: (x) => mix(x, tones(rng, x.length / 8, [rng.range(600, 3000), LEVEL - 10])),
  }),
  'dial tone 6 dB above': (rng) => ({
    after: (x) => mix(x, tones(rng, x.length / 8, [350, LEVEL + 6], [440, LEVEL + 6])),
  }),
  'clicks 12 dB above': (rng) => ({ after: (x) => clicks(rng, x) }),
  'every tolerance at once, 12 dB SNR': (rng) => ({
    snr: 12,
    shift: 1 + rng.range(-0.015, 0.015),
    baud: rng.range(1188, 1212),
    twist: rng.range(-6, 6),
  }),
};

/** One DTMF number between a start and an end code. */
export function keyed(rng, { snr = 25, level = LEVEL, after = (x) => x, ...shape } = {}) {
  const number = text(rng, '0123456789', 10);
  const [first, last] = rng.pick(['AC', 'DC', 'D#']);
  const digits = first + number + last;
  const sound = join(silence(rng.range(250, 450)), dtmf(rng, digits, { level, ...shape }), silence(600));
  return { number, digits, signal: noisy(rng, after(sound), level - snr) };
}

export const KEYS = {
  clean: () => ({}),
  'quiet, -42 dB': () => ({ level: -42 }),
  '40 ms on, 40 ms off': () => ({ on: 40, off: 40 }),
  'tones 1.5% off': (rng) => ({ shift: 1 + either(rng, 0.015) }),
  'twist 6 dB': (rng) => ({ twist: either(rng, 6) }),
  'mains hum 24 dB above': (rng) => ({ level: -30, after: (x) => hum(rng, x) }),
  'echo at -12 dB, 20 ms': () => ({ after: (x) => mix(x, gain(x, -12), 160) }),
  'each tone 3 dB above the noise': () => ({ snr: 3 }),
  'each tone 3 dB below the noise': () => ({ snr: -3 }),
};
