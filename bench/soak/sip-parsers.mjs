// What a registrar sends, with valid samples of it.
import { createRequire } from 'node:module';
import { KB, pieces } from './mutation.mjs';

const require = createRequire(import.meta.url);
const { sip } = require('../../dist/lib/devices/sip/library');
const { isComplete, readHead } = require('../../dist/lib/devices/sip/message');
const { Ringer } = require('../../dist/lib/devices/sip/ringer');
const { Splitter } = require('../../dist/lib/devices/sip/splitter');
const { request } = require('../../test/support/mock-registrar');

const INVITE = request('INVITE', 1, [
  'P-Asserted-Identity: "Zoë" <sip:+12025550177;verstat=TN-Validation-Passed@example.net>, <tel:+12025550177>',
  'Remote-Party-ID: <sip:5550177@example.net>;party=calling;privacy=off',
  'Diversion: <sip:5550102@example.net>;reason=no-answer',
  'History-Info: <sip:5550101@a?Reason=SIP%3Bcause%3D302>;index=1, <sip:620@a;cause=408>;index=1.1;mp=1',
  'Record-Route: <sip:[2001:db8::1];lr>',
  'Expires: 120',
]);
const CANCEL = request('CANCEL', 1, ['Reason: SIP;cause=200;text="Call completed elsewhere"']);
const WITH_BODY = `${request('NOTIFY', 2, ['Content-Length: 4'])}body\r\n\r\n`;
const ACCOUNT = { user: '620', transport: 'udp', longestRingSeconds: 180 };

export const SIP_TARGETS = [
  {
    parser: 'SIP requests',
    samples: [INVITE, CANCEL, request('INVITE', 1, ['Privacy: id']), request('BYE', 1)].map((text) =>
      Buffer.from(text),
    ),
    read(bytes, _chance, give) {
      const watcher = { rings: (_id, report) => give(report), ended() {}, warn: give };
      const ringer = new Ringer(
        ACCOUNT,
        watcher,
        (response) => give(sip().stringify(response)),
        () => 'sip:620@a',
      );
      try {
        for (const text of [bytes.toString('latin1'), CANCEL]) {
          const message = readHead(text.split('\r\n\r\n')[0]);
          if (message?.method && isComplete(message)) ringer.take(message);
        }
      } finally {
        ringer.close();
      }
    },
    // The raw lines, and two responses that echo them.
    gain: 4,
    spare: 2 * KB,
  },
  {
    parser: 'SIP over TCP',
    samples: [INVITE + CANCEL, WITH_BODY + INVITE].map((text) => Buffer.from(text)),
    read(bytes, chance, give) {
      const splitter = new Splitter(({ lines }) => give(lines));
      for (const piece of pieces(bytes, chance)) splitter.push(piece);
      return splitter;
    },
    refuses: true,
  },
];
