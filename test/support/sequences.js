// Whole calls from the bench's generators, each with the true place of its signals.
const { dtmf, fsk, join, noisy, silence, tones } = require('../../bench/signals.mjs');
const { ANN } = require('./calls');
const { toPcm } = require('./sounds');

const LEVEL = -20;
const ring = (rng, ms) => ['ring', tones(rng, ms, [25, -6])];
const reversal = () => ['reversal', silence(0)];
const dtas = (rng, { ms, shift = 1, twist = 0, level = LEVEL }) => [
  'dtas',
  tones(rng, ms, [2130 * shift, level - twist / 2], [2750 * shift, level + twist / 2]),
];
const data = (rng, { frame = ANN, ...shape }) => [
  'fsk',
  fsk(frame, { level: LEVEL, phase: rng.range(0, 7), modulation: 'v23', ...shape }),
];

/** Each meets its standard unless `given` changes it. Numbers are ms of silence. */
const SEQUENCES = {
  'between-rings': (rng, { T5 = 800, T6 = 600, ...shape }) => [
    ring(rng, 1000),
    T5,
    data(rng, shape),
    T6,
    ring(rng, 1000),
  ],
  'ring-pulse': (rng, { ringPulse = 250, T3 = 650, T2 = 350, ...shape }) => [
    ring(rng, ringPulse),
    T3,
    data(rng, shape),
    T2,
    ring(rng, 1000),
  ],
  dtas: (rng, { T4 = 200, T2 = 350, tone, ...shape }) => [
    dtas(rng, { ms: 100, ...tone }),
    T4,
    data(rng, shape),
    T2,
    ring(rng, 1000),
  ],
  'reversal-dtas': (rng, { T0 = 200, T1 = 100, T2 = 350, tone, ...shape }) => [
    reversal(),
    T0,
    dtas(rng, { ms: 100, ...tone }),
    T1,
    data(rng, shape),
    T2,
    ring(rng, 1000),
  ],
  'call-waiting': (rng, { T10 = 50, ackDelay = 30, ackLength = 65, ackToFsk = 80, tone, ...shape }) => [
    ['tone', tones(rng, 200, [440, LEVEL])],
    T10,
    dtas(rng, { ms: 80, ...tone }),
    ackDelay,
    ['ack', dtmf(rng, 'D', { on: ackLength, off: 0 })],
    ackToFsk,
    data(rng, { seizure: 0, marks: 80, ...shape }),
  ],
  dtmf: (rng, { on = 70, off = 70, ...shape }) => [
    ['dtmf', dtmf(rng, 'A5550123C', { on, off, twist: 2, ...shape }).subarray(0, -Math.round(8 * off))],
    350,
    ring(rng, 1000),
  ],
};

/** A reversal is the step that a sound card's coupling lets decay. */
function sequence(rng, protocol, { snr = 25, after = (signal) => signal, ...given } = {}) {
  const parts = [rng.range(200, 400), ...SEQUENCES[protocol](rng, given), 300].map((part) =>
    typeof part === 'number' ? [undefined, silence(part)] : part,
  );
  const signal = join(...parts.map(([, sound]) => sound));
  const truth = [];
  let at = 0;
  for (const [kind, { length }] of parts) {
    if (kind) truth.push({ kind, start: at / 8, end: (at + length) / 8 });
    if (kind === 'reversal') for (let n = 0; n < 640; n++) signal[at + n] += 0.5 * Math.exp(-n / 80);
    at += length;
  }
  return { truth, samples: toPcm(noisy(rng, after(signal, truth), LEVEL - snr)) };
}

module.exports = { SEQUENCES, sequence };
