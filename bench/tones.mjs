// Each preset of cid-tonedet in noise, and whether speech or music is taken for one.
import { createRequire } from 'node:module';
import { options, report, seeded, trials } from './harness.mjs';
import { join, noisy, pcm, RATE, silence, tones as sines } from './signals.mjs';
import { SPEEDS, tape } from './tapes.mjs';

const require = createRequire(import.meta.url);
const { ToneDetector } = require('../dist/lib/index.js');
const { parsePattern, unrolled } = require('../dist/lib/signals/tone/pattern.js');
const { PRESETS } = require('../dist/lib/signals/tone/presets.js');

/** Presets with one pattern are tried once. */
const NAMES = [...new Map([...PRESETS].map(([name, { pattern }]) => [pattern, name])).values()].filter((name) =>
  name.includes(options.only),
);
const samplesOf = (signal) => new Int16Array(new Uint8Array(pcm(signal)).buffer);

function count(pattern, samples) {
  let found = 0;
  const detector = new ToneDetector(() => found++, { pattern });
  for (let at = 0; at < samples.length; at += 2048) detector.push(samples.subarray(at, at + 2048));
  detector.flush();
  return found;
}

/** Only as many cycles as must be heard, 1% off tune and 5% off time at most, each tone 10 dB above the noise. */
function played(rng, pattern) {
  const shift = rng.range(0.99, 1.01);
  const sounds = unrolled(parsePattern(pattern), 2).map(({ sound, ms }) => {
    const length = (ms < Infinity ? ms : 1200) * rng.range(0.95, 1.05);
    return sound.hertz.length > 0
      ? sines(rng, length, ...sound.hertz.map((hertz) => [hertz * shift, -20]))
      : silence(length);
  });
  return samplesOf(noisy(rng, join(silence(rng.range(100, 300)), ...sounds, silence(100)), -30));
}

export function tones() {
  const rng = seeded('tones');
  const voices = options.voices.split(',');
  const tapes = voices.flatMap((voice) => SPEEDS.map((speed) => samplesOf(tape(voice, { speed, level: -14 }))));
  const hours = (tapes.reduce((sum, { length }) => sum + length, 0) / RATE / 3600).toFixed(1);
  for (const name of NAMES) {
    const heard = Array.from({ length: trials }, () => count(name, played(rng, name))).filter(
      (found) => found === 1,
    ).length;
    const wrong = tapes.reduce((sum, samples) => sum + count(name, samples), 0);
    report(heard >= 0.99 * trials && wrong === 0, {
      Preset: name,
      'Heard once, %': Math.round((100 * heard) / trials),
      [`In ${hours} h of speech and music`]: wrong,
    });
  }
}
