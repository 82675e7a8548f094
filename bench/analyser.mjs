// How true the analyser's measurements are, and what it costs.
import { createRequire } from 'node:module';
import { open, report, seeded, trials } from './harness.mjs';
import { stream } from './nodered.mjs';
import { pcm, TONES, wav } from './signals.mjs';
import { opening, timed, usualLine } from './speed.mjs';
import { tape } from './tapes.mjs';

const { SEQUENCES, sequence } = createRequire(import.meta.url)('../test/support/sequences.js');
const ROUNDS = 5;
const TARGETS = {
  'tone edges, ms': 2,
  'ring edges, ms': 25,
  'frequencies, Hz': 3,
  'bit rate, baud': 3,
  'seizure and marks, bits': 2,
};

/** The errors in one call from a random sender, at 25 dB SNR. A signal that is missing or not measured has NaN. */
async function errorsIn(play, rng, protocol) {
  const whole = (low, high) => Math.round(rng.range(low, high));
  const modulation = rng.pick(['bell202', 'v23']);
  const shape = { modulation, shift: rng.range(0.985, 1.015), baud: rng.range(1180, 1220), twist: rng.range(-6, 6) };
  Object.assign(shape, {
    seizure: rng.pick([0, 2 * whole(40, 160)]),
    marks: whole(50, 220),
    on: rng.range(40, 100),
    off: rng.range(40, 100),
  });
  const tone = { shift: rng.range(0.99, 1.01), twist: rng.range(-6, 6) };
  const { samples, truth } = sequence(rng, protocol, { ...shape, tone });
  const { done } = await play('analyser', [{ payload: wav(Buffer.from(samples.buffer)) }]);
  const signals = done.flatMap(({ payload }) => payload.signals);
  return truth.flatMap(({ kind, start, end }) => {
    const heard = signals.find((signal) => signal.kind === kind && Math.abs(signal.start - start) < 100) ?? {};
    const edges = kind === 'ring' ? 'ring edges, ms' : 'tone edges, ms';
    const errors = [
      [edges, heard.start - start],
      [edges, kind === 'reversal' ? 0 : heard.end - end],
    ];
    const tones = (measured, sent) =>
      errors.push(...sent.map((hertz, at) => ['frequencies, Hz', measured?.[at] - hertz]));
    if (kind === 'dtas') tones(heard.hertz, [2130 * tone.shift, 2750 * tone.shift]);
    if (kind === 'dtmf') tones(heard.keys?.[1].hertz, [770 * shape.shift, 1336 * shape.shift]);
    if (kind === 'fsk') {
      tones(
        [heard.markHertz, heard.spaceHertz],
        TONES[modulation].map((hertz) => hertz * shape.shift),
      );
      errors.push(['bit rate, baud', heard.baud - shape.baud]);
      for (const bits of ['seizure', 'marks']) errors.push(['seizure and marks, bits', heard[bits] - shape[bits]]);
    }
    return errors;
  });
}

async function accuracy(play) {
  const rng = seeded('analyser');
  const errors = [];
  for (const protocol of Object.keys(SEQUENCES))
    for (let i = 0; i < trials; i++) errors.push(...(await errorsIn(play, rng, protocol)));
  for (const [measure, target] of Object.entries(TARGETS)) {
    const sizes = errors.filter(([name]) => name === measure).map(([, error]) => Math.abs(error));
    const [worst, missing] = [Math.max(...sizes.filter((size) => size >= 0)), sizes.filter(Number.isNaN).length];
    report(worst <= target && missing === 0, {
      Measure: measure,
      'Worst error': worst.toFixed(1),
      Of: sizes.length,
      'Not measured': missing,
    });
  }
}

async function cost(play) {
  const talk = tape('sounds/en');
  const usual = pcm(usualLine(seeded('speed'), talk));
  for (const [name, data] of Object.entries({
    'a usual line': usual,
    talk: opening(talk),
    'music on hold': opening(tape('moh')),
  })) {
    const ratios = [];
    for (let round = 0; round < ROUNDS; round++) {
      const seconds = async (route) => (await timed(play, route, [{ payload: wav(data) }])).seconds;
      ratios.push((await seconds('analyser')) / (await seconds('receiver')));
    }
    const ratio = ratios.sort((a, b) => a - b)[ROUNDS >> 1];
    report(ratio <= 5, { Tape: name, "Times cid-receiver's CPU": ratio.toFixed(1) });
  }
  const sizes = [];
  for (let hour = 0; hour < 4; hour++) {
    for (let part = 0; part < 6; part++) await play('analyser', [...stream(usual, 'live')].slice(0, -1));
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    sizes.push((heapUsed + arrayBuffers) / 2 ** 20);
  }
  report(sizes[3] < sizes[1] + 1, {
    'Hours on one live line': '1, 2, 3, 4',
    'Process, MB': sizes.map((size) => size.toFixed(1)).join(', '),
  });
}

export async function analyser() {
  const play = await open('analyser', 'receiver');
  await accuracy(play);
  await cost(play);
}
