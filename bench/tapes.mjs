// Recorded speech and music from Debian's asterisk-core-sounds-*-wav and asterisk-moh-opsound-wav.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { amplitude } from './signals.mjs';

const SOUNDS = '/usr/share/asterisk';
const NOT_SPEECH = /beep|tone|silence/;
/** Each tape is also played slower and faster, which gives other pitches. */
export const SPEEDS = [0.85, 1, 1.12];

/** Every file of a folder end to end, played at `speed`, at `level` while anything sounds. */
export function tape(folder, { speed = 1, level = -20 } = {}) {
  const dir = path.join(SOUNDS, folder);
  const files = readdirSync(dir, { recursive: true })
    .filter((name) => name.endsWith('.wav') && !NOT_SPEECH.test(name))
    .sort();
  const raw = execFileSync(
    'sox',
    ['-R', '-V1', ...files, '-t', 'f32', '-r', '8000', '-', 'gain', '-6', 'speed', `${speed}`],
    { cwd: dir, maxBuffer: 2 ** 30 },
  );
  const signal = Float64Array.from(new Float32Array(raw.buffer, raw.byteOffset, raw.length / 4));
  const powers = [];
  for (let at = 0; at + 160 <= signal.length; at += 160)
    powers.push(signal.subarray(at, at + 160).reduce((sum, x) => sum + x * x, 0) / 160);
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const floor = mean(powers) / 40;
  const scale = amplitude(level) / Math.sqrt(2 * mean(powers.filter((power) => power > floor)));
  return signal.map((x) => x * scale);
}
