// Large phone books in each format, and a long block list: how soon a call just after a deploy is named, and how long
// other flows wait.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { start } from '../nodered.mjs';
import { QUICK, report } from './rig.mjs';

const require = createRequire(import.meta.url);
const { scratch } = require('../../test/support/node-red.js');
const RED = require('node-red');

const PEOPLE = QUICK ? 2000 : 50_000;
const home = (n) => `020 7${String(n).padStart(7, '0')}`;
const mobile = (n) => `+44 7400 ${String(999_999 - n)}`;
const surname = (n) => `M${n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])}`;
const everyone = (write) => Array.from({ length: PEOPLE }, (_, n) => write(n)).join('');

const quoted = (cells) => `"${cells.join('","')}"\r\n`;
const outlook = () =>
  quoted(['First Name', 'Last Name', 'Home Street', 'Home Phone', 'Mobile Phone', ...Array(87).fill('User')]) +
  everyone((n) => quoted(['Zoë', surname(n), `${n} High St`, home(n), mobile(n), ...Array(87).fill('')]));
const card = (n) =>
  `BEGIN:VCARD\r\nVERSION:3.0\r\nN:${surname(n)};Zoë;;;\r\nFN:Zoë ${surname(n)}\r\nEMAIL:z${n}@example.com\r\n` +
  `TEL;TYPE=HOME:${home(n)}\r\nTEL;TYPE=CELL:${mobile(n)}\r\nEND:VCARD\r\n`;
const contact = (n) =>
  `<contact><category>0</category><person><realName>Zoë ${surname(n)}</realName></person><telephony nid="2">` +
  `<number type="home" prio="1" id="0">${home(n)}</number><number type="mobile" id="1">${mobile(n)}</number>` +
  `</telephony><services /><setup /><uniqueid>${n}</uniqueid></contact>\n`;

const BOOKS = {
  'CSV with no headings': () => everyone((n) => `Zoë ${surname(n)},${home(n)},${mobile(n)}\n`),
  'CSV of 92 columns, Windows-1252': () => Buffer.from(outlook(), 'latin1'),
  'CSV of 92 columns, UTF-16': () => Buffer.from(`\ufeff${outlook()}`, 'utf16le'),
  vCard: () => everyone(card),
  'FRITZ!Box XML': () => `<phonebooks><phonebook>${everyone(contact)}</phonebook></phonebooks>`,
};

export async function books() {
  const phoneBook = path.join(scratch(), 'book');
  const node = { id: 'call', type: 'cid-call', country: 'GB', encoding: 'windows-1252', wires: [['done'], ['done']] };
  const play = await start([node]);
  const { flows } = await RED.runtime.flows.getFlows({});
  for (const [name, write] of [...Object.entries(BOOKS), ['a block list']]) {
    if (write) writeFileSync(phoneBook, write());
    const settings = write ? { phoneBook } : { block: everyone((n) => `${home(n)}\n`) };
    globalThis.gc();
    const deployed = new Promise((resolve) => RED.events.once('flows:started', resolve));
    const changed = flows.map((one) => (one.id === 'call' ? { ...one, name, ...settings } : one));
    await RED.runtime.flows.setFlows({ flows: { flows: changed }, deploymentType: 'nodes' });
    await deployed;
    const last = PEOPLE - 1;
    const [delay, started] = [monitorEventLoopDelay({ resolution: 1 }), performance.now()];
    delay.enable();
    const { done } = await play('call', [{ payload: { number: home(last) } }]);
    delay.disable();
    const [ms, longestHold] = [performance.now() - started, delay.max / 1e6];
    const isNamed = write ? done[0]?.payload.contact === `Zoë ${surname(last)}` : done[0]?.payload.blocked;
    const figure = `${isNamed ? 'known' : 'not known'} after ${ms.toFixed(0)} ms; longest hold ${longestHold.toFixed(0)} ms`;
    report(`${PEOPLE} people, ${name}`, isNamed && ms < 2000 && longestHold <= 50, figure);
  }
}
