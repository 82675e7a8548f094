// What cid-call reads beside phone books, with valid samples.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { KB } from './mutation.mjs';

const require = createRequire(import.meta.url);
const { CallerList } = require('../../dist/lib/calls/lists');
const { DialPlan } = require('../../dist/lib/calls/numbers');
const { parseStore } = require('../../dist/lib/calls/store');

const PLANS = [new DialPlan(), new DialPlan('GB', '020'), new DialPlan('US', '202')];
const LISTS = [
  '+44 (0)20 7946 0123 # work\r\n0900...,011*;withheld\n',
  'name: Spam*\n５５５０１２３ 5550124\ncontacts\n*1*2?',
];

export const CALL_TARGETS = [
  {
    parser: 'allow and block lists',
    samples: LISTS.map((list) => Buffer.from(list)),
    async read(bytes, { pick }, give) {
      const list = await CallerList.read(bytes.toString(), pick(PLANS));
      give([list.warning, list.has({ number: pick(['02079460123', '5550123']), name: 'Spam?' }, false)]);
    },
    spare: 2 * KB,
  },
  {
    parser: "cid-call's file",
    samples: [readFileSync(new URL('../../test/fixtures/call-store-1.json', import.meta.url))],
    read: (bytes, _chance, give) => give(parseStore(bytes.toString())),
    refuses: true,
  },
];
