// Whether speech and music are taken for signals, and whether they hide one.
import { open, options, recording, report, seeded, trials } from './harness.mjs';
import { dtas, mix, RATE } from './signals.mjs';
import { SPEEDS, tape } from './tapes.mjs';

export async function speech() {
  const play = await open('receiver', 'dtas');
  const rng = seeded('speech');
  const total = { hours: 0, receiver: 0, dtas: 0, sent: 0, found: 0 };
  for (const voice of options.voices.split(',')) {
    for (const speed of SPEEDS) {
      const talk = tape(voice, { speed, level: -14 });
      total.hours += talk.length / RATE / 3600;
      for (const route of ['receiver', 'dtas']) total[route] += (await play(route, recording(talk))).done.length;
      for (let i = 0; i < trials && voice !== 'moh'; i++, total.sent++) {
        const at = Math.floor(rng.range(0, talk.length - RATE));
        const tone = dtas(rng, {
          level: -22,
          ms: rng.range(75, 85),
          shift: rng.range(0.995, 1.005),
          twist: rng.range(-6, 6),
        });
        total.found +=
          (await play('dtas', recording(mix(talk.subarray(at, at + RATE), tone, RATE / 2)))).done.length === 1;
      }
    }
  }
  const hours = `in ${total.hours.toFixed(1)} h of speech and music`;
  report(total.receiver === 0, { Measure: 'false calls', Result: `${total.receiver} ${hours}` });
  report(total.dtas === 0, { Measure: 'false DT-AS (talk-off)', Result: `${total.dtas} ${hours}` });
  report(total.found >= 0.99 * total.sent, {
    Measure: 'DT-AS 8 dB under speech (talk-down)',
    Result: `${total.found} of ${total.sent} found`,
  });
}
