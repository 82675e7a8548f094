// Compares the built pack, inside a real Node-RED, with spandsp, minimodem and multimon-ng. See docs/performance.md.
import { spawnSync } from 'node:child_process';
import { analyser } from './analyser.mjs';
import { parts } from './harness.mjs';
import { dtmf, field, lines, mixed, noise, unseen } from './reading.mjs';
import { speech } from './speech.mjs';
import { speed } from './speed.mjs';
import { tones } from './tones.mjs';

const PARTS = { lines, noise, dtmf, field, mixed, unseen, speech, tones, analyser, speed };

if (parts.length > 1 || (parts.length === 1 && !PARTS[parts[0]])) {
  console.error(
    `usage: npm run bench -- [${Object.keys(PARTS).join('|')}] [--seed S] [--trials N] [--only NAME] [--voices FOLDERS] [--alone] [--plot FILE]`,
  );
  process.exitCode = 2;
} else if (parts.length === 1) {
  console.log(`\n## ${parts[0]}`);
  await PARTS[parts[0]]();
} else {
  // A process holds only one Node-RED, so each part gets its own.
  for (const part of Object.keys(PARTS)) {
    const { status } = spawnSync(process.execPath, [...process.argv.slice(1), part], { stdio: 'inherit' });
    if (status !== 0) process.exitCode = 1;
  }
}
process.exit();
