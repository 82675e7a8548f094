// What the parts share: the options, the routes through the pack, and the reporting.
import { parseArgs } from 'node:util';
import { chain, start } from './nodered.mjs';
import { pcm, random, wav } from './signals.mjs';

export const { values: options, positionals: parts } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    trials: { type: 'string', default: '100' },
    alone: { type: 'boolean', default: false },
    voices: { type: 'string', default: 'sounds/en,moh' },
    only: { type: 'string', default: '' },
    plot: { type: 'string' },
  },
});
export const trials = Number(options.trials);
const ROUTES = {
  receiver: chain('receiver', 'cid-receiver'),
  states: chain('states', 'cid-fskdet', 'cid-fsk', 'cid-parse'),
  keys: chain('keys', 'cid-dtmfdet', 'cid-parse'),
  dtas: chain('dtas', 'cid-dtas'),
  analyser: chain('analyser', 'cid-analyser'),
  bare: [{ id: 'bare', type: 'change', rules: [], wires: [[]] }],
};
export const open = (...routes) => start(routes.flatMap((route) => ROUTES[route]));
export const seeded = (name) => random(`${options.seed} ${name}`);
export const framesOf = ({ done }) => done.map((msg) => Buffer.from(msg.cid.frame).toString('hex'));
export const recording = (signal) => [{ payload: wav(pcm(signal)) }];

let heading;

/** Prints a row of a Markdown table, which begins anew when the columns change. A missed target fails the run. */
export function report(holds, cells) {
  const row = (texts) => `| ${texts.join(' | ')} |`;
  const columns = Object.keys(cells);
  if (heading !== row(columns)) {
    heading = row(columns);
    console.log(`\n${heading}\n|${'---|'.repeat(columns.length)}`);
  }
  const [name, ...figures] = Object.values(cells);
  console.log(row([holds ? name : `${name} **SHORT**`, ...figures]));
  if (!holds) process.exitCode = 1;
}
