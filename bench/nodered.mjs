// Runs a flow in a real Node-RED, with the project loaded the way an installed package is.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';

const PATIENCE_MS = 40_000;
/** Bytes: 20 ms, as telephony sends it. */
const PIECE = 320;

/** Nodes of the given types in a row, output 1 to the next. The first has the id `name`. */
export const chain = (name, ...steps) =>
  steps.map((step, i) => ({
    id: i ? `${name}.${i}` : name,
    ...(typeof step === 'string' ? { type: step } : step),
    wires: [[i + 1 < steps.length ? `${name}.${i + 1}` : 'done'], ['failed']],
  }));

export async function start(nodes) {
  const project = process.cwd();
  const require = createRequire(path.join(project, 'package.json'));
  const { name } = require('./package.json');
  const userDir = mkdtempSync(path.join(tmpdir(), 'callerid-bench-'));
  process.on('exit', () => rmSync(userDir, { recursive: true }));
  const link = path.join(userDir, 'node_modules', name);
  mkdirSync(path.dirname(link), { recursive: true });
  symlinkSync(project, link);
  const ends = ['done', 'failed', 'thrown'];
  const flow = [
    ...nodes,
    ...ends.map((id) => ({ id, type: 'change', rules: [], wires: [[]] })),
    { id: 'catcher', type: 'catch', wires: [['thrown']] },
  ];
  writeFileSync(path.join(userDir, 'package.json'), JSON.stringify({ dependencies: { [name]: '*' } }));
  writeFileSync(
    path.join(userDir, 'flows.json'),
    JSON.stringify([{ id: 'tab', type: 'tab' }, ...flow.map((node) => ({ z: 'tab', x: 0, y: 0, ...node }))]),
  );

  const RED = require('node-red');
  RED.init(createServer(), {
    userDir,
    flowFile: 'flows.json',
    httpAdminRoot: false,
    httpNodeRoot: false,
    credentialSecret: false,
    logging: { console: { level: 'error' } },
  });
  const started = new Promise((resolve, reject) => {
    RED.events.once('flows:started', resolve);
    RED.events.on(
      'runtime-event',
      ({ payload }) => payload?.error === 'missing-types' && reject(new Error(`missing node types: ${payload.types}`)),
    );
  });
  await RED.start();
  await started;

  let open = 0; // messages delivered and not yet done()
  let seen;
  let settled;
  RED.hooks.add('preDeliver', (_event) => void open++); // a hook is synchronous only if it takes one argument
  RED.hooks.add('onComplete', ({ node }) => {
    if (node.id !== 'catcher' && --open === 0) settled?.();
  });
  RED.hooks.add('onReceive', ({ destination, msg }) => void seen?.[destination.id]?.push(msg));

  /** Hands the messages to a node, waits until the flow is still, and returns what reached each end. */
  return async function play(id, messages, { burst = 1 } = {}) {
    seen = Object.fromEntries(ends.map((end) => [end, []]));
    const node = RED.nodes.getNode(id);
    let count = 0;
    for (const msg of messages) {
      open++;
      node.receive(msg);
      if (++count % burst === 0) await turn();
    }
    const patience = setTimeout(() => {
      throw new Error(`${open} messages never had done() called`);
    }, PATIENCE_MS);
    do {
      if (open > 0)
        await new Promise((resolve) => {
          settled = resolve;
        });
      for (let i = 0; i < 4; i++) await turn();
    } while (open > 0);
    clearTimeout(patience);
    return seen;
  };
}

/** Raw samples as a stream of messages on one line, closed by `complete`. */
export function* stream(data, line) {
  for (let at = 0; at < data.length; at += PIECE) yield { line, payload: data.subarray(at, at + PIECE) };
  yield { line, payload: Buffer.alloc(0), complete: true };
}
