// The long checks of docs/reliability.md. `--quick` runs a short form, which is what the tests use.
import { spawnSync } from 'node:child_process';
import { books } from './books.mjs';
import { flows } from './flows.mjs';
import { fuzz } from './fuzz.mjs';
import { limits } from './limits.mjs';
import { idle, many, week } from './lines.mjs';
import { recordings } from './recordings.mjs';
import { redeploys } from './redeploys.mjs';
import { QUICK, report } from './rig.mjs';

async function parsers() {
  for (const { parser, runs, faults } of await fuzz({ runs: QUICK ? 500 : 25_000, seed: 1 })) {
    report(
      parser,
      faults.length === 0,
      `${faults.length} faults in ${runs} runs ${faults.map(({ reason }) => reason)}`,
    );
  }
}

const PARTS = { week, many, idle, recordings, redeploys, flows, limits, books, parsers };
const flags = process.argv.slice(2).filter((word) => word.startsWith('--'));
const names = process.argv.slice(2).filter((word) => !word.startsWith('--'));

if (names.some((name) => !PARTS[name])) {
  console.error(`usage: npm run soak -- [${Object.keys(PARTS).join('|')}]... [--quick] [--cases=N] [--seed=N]`);
  process.exitCode = 2;
} else if (globalThis.gc) {
  await PARTS[names[0]]();
} else {
  // A process holds only one Node-RED, so each part gets its own, with a small heap.
  for (const name of names.length > 0 ? names : Object.keys(PARTS)) {
    const words = ['--expose-gc', '--max-old-space-size=256', process.argv[1], name, ...flags];
    if (spawnSync(process.execPath, words, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
}
process.exit();
