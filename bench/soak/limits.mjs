// Past each limit there is a clear refusal, and the other lines go on.
import { EventEmitter, once } from 'node:events';
import { truncateSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import path from 'node:path';
import { chain, start } from '../nodered.mjs';
import { wav } from '../signals.mjs';
import { CALL, IDLE, QUICK, ROUTES, report } from './rig.mjs';

const require = createRequire(import.meta.url);
const { freePort, scratch } = require('../../test/support/node-red.js');
const RED = require('node-red');

function header(offset, write, value) {
  const file = wav(CALL);
  file[write](value, offset);
  return [{ payload: file }];
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Resolves with the next warning or error that a node logs. */
function complaintOf(id) {
  const log = new EventEmitter();
  RED.log.addHandler(log);
  return new Promise((resolve) => {
    log.on('log', (entry) => entry.id === id && entry.level <= RED.log.WARN && resolve(String(entry.msg)));
  });
}

async function tooManyConnections(port, most) {
  const complaint = complaintOf('socket');
  const clients = [];
  for (let i = 0; i <= most; i++) {
    clients.push(
      connect(port, '127.0.0.1')
        .on('error', () => {})
        .resume(),
    );
    await once(clients[i], 'connect');
  }
  const said = await complaint;
  for (const client of clients) client.destroy();
  return [said];
}

async function tooBigBook(file) {
  const complaint = complaintOf('call');
  truncateSync(file, 51 * 2 ** 20);
  return [await complaint];
}

export async function limits() {
  const [port, connections, book] = [await freePort(), QUICK ? 20 : 500, path.join(scratch(), 'book.csv')];
  writeFileSync(book, 'Name,Phone\nAnn,5550123\n');
  const play = await start([
    ...ROUTES.receiver,
    { id: 'socket', type: 'cid-audiosocket', port, lines: connections, wires: [] },
    { id: 'call', type: 'cid-call', phoneBook: book, wires: [] },
    { id: 'source', type: 'cid-audio-in', wires: [] },
    ...chain('wait', { type: 'cid-wait', duration: 1000 }),
    { id: 'loop', type: 'cid-wait', wires: [['loop']] },
    { id: 'talker', type: 'cid-sas', duration: 2000, wires: [['talker']] },
    {
      id: 'runs',
      type: 'function',
      outputs: 2,
      func: 'return msg.wait ? [null, msg] : [msg, null];',
      wires: [['source'], ['wait']],
    },
  ]);
  // Untouched pages cost nothing, so these are cheap to make.
  const huge = (megabytes) => Buffer.allocUnsafeSlow(megabytes * 2 ** 20).fill(0, 0, 4096);
  const CASES = {
    'recording size': ['receiver', [{ payload: huge(1025) }], /1024 MB at most/],
    'queued audio': [
      'receiver',
      [{ payload: huge(600) }, { payload: huge(600) }, { reset: true }],
      /at most 1024 MB may wait/,
    ],
    'sample rate': ['receiver', header(24, 'writeUInt32LE', 384_000), /192000/],
    channels: ['receiver', header(22, 'writeUInt16LE', 33), /32/],
    lines: [
      'receiver',
      [
        ...times(2000, (line) => ({ line, payload: IDLE.subarray(0, 320) })),
        ...times(2000, (line) => ({ line, reset: true })),
      ],
      /at most 2000 lines/,
    ],
    runs: [
      'runs',
      [
        { line: 'busy', payload: IDLE },
        ...times(257, () => ({ line: 'busy', wait: true })),
        { line: 'busy', complete: true },
      ],
      /at most 256/,
    ],
    'an endless loop on virtual time': ['loop', [{}], /endless loop/],
    'endless sending': ['talker', [{}], /at most 600 s/],
  };
  const refusalsOf = async (id, messages) => {
    const { thrown } = await play(id, messages, { burst: id === 'runs' ? 1 : Infinity });
    return thrown.map((msg) => msg.error.message);
  };
  const attempts = [
    ...Object.entries(CASES).map(([name, [id, messages, expected]]) => [
      name,
      () => refusalsOf(id, messages),
      expected,
    ]),
    ['connections', () => tooManyConnections(port, connections), new RegExp(`${connections}`)],
    ['phone book size', () => tooBigBook(book), /50 MB/],
  ];
  const half = CALL.length / 4;
  for (const [name, attempt, expected] of attempts) {
    // Another line is in the middle of a call meanwhile.
    await play('receiver', [{ line: 'other', payload: CALL.subarray(0, half) }]);
    const said = await attempt();
    const { done } = await play('receiver', [{ line: 'other', payload: CALL.subarray(half), complete: true }]);
    const holds = said.length === 1 && expected.test(said[0]) && done.length === 1;
    report(name, holds, `${said.join('; ')} (${done.length} of 1 other calls)`);
  }
}
