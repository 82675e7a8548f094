const { chanceFrom, pieces } = require('../../bench/soak/mutation.mjs');
const { serverOf } = require('../../dist/lib/devices/sip/account');
const { readInvite, wasAnsweredElsewhere } = require('../../dist/lib/devices/sip/caller');
const { readHead } = require('../../dist/lib/devices/sip/message');
const { Ringer } = require('../../dist/lib/devices/sip/ringer');
const { Splitter } = require('../../dist/lib/devices/sip/splitter');
const { request } = require('../support/mock-registrar');

const read = (method, headers, charset) =>
  readHead(Buffer.from(request(method, 1, headers), charset).toString('latin1'));
const ANN = { number: '5550123', name: 'Ann' };
const WITHHELD = { numberAbsent: 'private' };
const ASSERTED = 'P-Asserted-Identity: <sip:+12025550177@example.net>';
const ANONYMOUS = 'From: "Anonymous" <sip:anonymous@anonymous.invalid>;tag=1';
const party = (params) => `Remote-Party-ID: "Bob" <sip:5550177@example.net>;${params}`;

const CALLS = [
  [ANN],
  [{ number: '5550123' }, 'From: sip:5550123@example.net;tag=1'],
  [{ number: '5550123' }, 'From: "5550123" <sip:5550123@example.net>'],
  [{ number: '+12025550123', name: 'Smith, "A" <x>' }, 'From: "Smith, \\"A\\" <x>" <tel:+1-202-555-0123>;tag=1'],
  [{ number: '**610', name: '李 Voilà' }, 'From: 李 Voilà <SIP:**610@[2001:db8::1]:5060>'],
  [{ number: '+49305550123', name: 'A B' }, 'From: "A\u202e\r\n B"<sips:%2B49305550123;npdi@example.net;user=phone>'],
  [{ number: '5550123', name: '<sip:911@x>' }, 'From: "<sip:911@x>" <sip:5550123@example.net>;tag=1'],
  [{ number: '5550123', name: 'é'.repeat(100) }, `From: "${'é'.repeat(3000)}" <sip:5550123@example.net>`],
  [{ name: 'door' }, 'From: <sip:door@example.net>'],
  [{ numberAbsent: 'unavailable' }, 'From: "Unknown" <sip:unavailable@anonymous.invalid>'],
  [{ numberAbsent: 'unavailable' }, 'From: "asterisk" <sip:asterisk@example.net>'],
  [{ numberAbsent: 'unavailable' }, 'From: <sip:192.0.2.1>'],
  [{ numberAbsent: 'unavailable', name: 'Ann' }, 'From: "Ann" <sip:unknown@example.net>'],

  [{ number: '+12025550177', name: 'Ann' }, ASSERTED, party('party=called')],
  [{ number: '+12025550177', name: 'B, C' }, 'P-Asserted-Identity: "B, C" <sip:bob@example.net>, <tel:+12025550177>'],
  [{ number: '+12025550177' }, ASSERTED, 'From: <sip:unavailable@unknown.invalid>'],
  [{ number: '5550177', name: 'Bob' }, party('party=calling;screen=yes;privacy=off')],
  [{ number: '5550177', nameAbsent: 'private' }, party('privacy=name')],
  [ANN, 'Privacy: none'],
  [ANN, 'Privacy: history'],
  [{ number: '+12025550177' }, ANONYMOUS, ASSERTED, 'Privacy: none'],
  [WITHHELD, ANONYMOUS],
  [WITHHELD, ANONYMOUS, 'Privacy: none'],
  [WITHHELD, ANONYMOUS, ASSERTED],
  [WITHHELD, 'From: <sip:5550177@anonymous.invalid>'],
  [WITHHELD, 'From: "Anonymous" <sip:0000000000@example.net>', ASSERTED],
  [WITHHELD, 'From: <sip:Restricted@example.net>'],
  [WITHHELD, ASSERTED, 'privacy: ID;critical'],
  [WITHHELD, 'From: "Anonymous" <sip:unknown@example.net>'],
  [WITHHELD, 'Privacy: user'],
  [WITHHELD, party('privacy="full"')],

  [{ ...ANN, calledNumber: '5550100' }, 'P-Called-Party-ID: <sip:5550100@example.net>'],
  [{ ...ANN, verstat: 'TN-Validation-Failed' }, 'From: "Ann" <sip:5550123;verstat=TN-Validation-Failed@example.net>'],
  [{ ...ANN, verstat: 'TN-Validation-Passed-B' }, 'P-Asserted-Identity: <tel:5550123;verstat=TN-Validation-Passed-B>'],
  [{ number: '5550123', name: ';verstat=Passed' }, 'From: ";verstat=Passed" <sip:5550123@example.net>'],
  [
    { ...ANN, redirectingNumber: '5550102', forwardReason: 'busy', firstCalledNumber: '5550101' },
    'Diversion: <sip:5550102@example.net>;reason="user-busy"',
    'Diversion: <tel:5550101>;reason=no-answer',
  ],
  [{ ...ANN, forwardReason: 'unknown' }, 'Diversion: <sip:5550102@example.net>;privacy=full'],
  [
    { ...ANN, redirectingNumber: '5550101', forwardReason: 'no-reply' },
    'History-Info: <sip:5550101@a>;index=1, <sip:7@a>;index=1.1, <sip:620@a;cause=408>;index=1.2;mp=1',
  ],
  [
    { ...ANN, redirectingNumber: '5550101', forwardReason: 'unconditional' },
    'History-Info: <sip:5550101@a?Reason=SIP%3Bcause%3D302>;index=1, <sip:620@a>;index=1.1',
  ],
  [{ ...ANN, forwardReason: 'busy' }, 'History-Info: <sip:5550101@a?Privacy=history>;index=1, <sip:620@a;cause=486>'],
  [ANN, 'History-Info: <sip:5550101@a>;index=1, <sip:620@a>;index=1.1'],
];

describe('SIP', () => {
  it('reads who calls whom, and never passes a withheld number on', () => {
    for (const [expected, ...headers] of CALLS) {
      const report = readInvite(read('INVITE', headers), '620');
      report.call.should.eql({ type: 'call', calledNumber: '620', ...expected }, String(headers));
      if (expected === WITHHELD) JSON.stringify(report).should.not.match(/55501/);
    }
  });

  it('reads short header names, a Latin-1 name, and a called number in the place of the user', () => {
    const head = 'INVITE sip:5550100@a SIP/2.0\r\nf :\t"Zo\xeb" <sip:5550123@a>\r\nno header\r\nt:<sip:620@a>';
    readInvite(readHead(head), '620').call.should.eql({
      type: 'call',
      number: '5550123',
      name: 'Zoë',
      calledNumber: '5550100',
    });
  });

  it('tells a call that was answered elsewhere', () => {
    const reasons = ['SIP ; cause=200', 'Q.850;cause=16, sip;text="a, b";cause=200', 'Q.850;cause=26'];
    const others = ['SIP;cause=487', 'Q.850;cause=16', 'SIP;cause=26', ''];
    [...reasons, ...others]
      .filter((reason) => wasAnsweredElsewhere(read('CANCEL', [`Reason: ${reason}`])))
      .should.eql(reasons);
  });

  it('finds the same messages however a stream is cut, and refuses one that it cannot follow', () => {
    const body = `é${request('BYE', 2)}`;
    const stream = `\r\n${request('INVITE', 1, [`Content-Length: ${body.length + 1}`])}${body}\r\n\r\n${request('CANCEL', 1)}`;
    const chance = chanceFrom(1);
    for (let run = 0; run < 20; run++) {
      const methods = [];
      const splitter = new Splitter(({ method }) => methods.push(method));
      for (const piece of pieces(Buffer.from(stream), chance)) splitter.push(piece);
      methods.should.eql(['INVITE', 'CANCEL']);
    }
    const push = (text) => () => new Splitter(() => {}).push(Buffer.from(text));
    push(request('INVITE', 1, ['Content-Length: many'])).should.throw(/Content-Length/);
    push('HTTP/1.1 400 Bad Request\r\n\r\n').should.throw(/not SIP/);
    push('a'.repeat(20_000)).should.throw(/16384 bytes/);
  });

  it('is not held up by a header that makes patterns backtrack', () => {
    const start = performance.now();
    for (const part of [' ', '\xa0', '<', '"', '<sip:']) {
      readInvite(
        read('INVITE', [`From: <${part.repeat(2000 / part.length)}x`, `Contact: <${' '.repeat(12_000)}x`], 'latin1'),
        '620',
      );
    }
    (performance.now() - start).should.be.below(2000);
  });

  it('is busy past its limit of calls, and says so', () => {
    const [statuses, warnings] = [[], []];
    const watcher = { rings() {}, ended() {}, warn: (text) => warnings.push(text) };
    const ringer = new Ringer(
      { user: '620', longestRingSeconds: 9 },
      watcher,
      ({ status }) => statuses.push(status),
      () => 'sip:620@a',
    );
    for (let n = 0; n <= 1000; n++) ringer.take(readHead(request('INVITE', n)));
    ringer.close();
    statuses.slice(999, 1002).should.eql([180, 486, 480]);
    warnings.should.match([/1000 are ringing/]);
  });

  it('reads a server as people write it', () => {
    ['pbx', 'sip:pbx:5070', 'sip:5070', '::1', '[::1]:5070']
      .map((text) => Object.values(serverOf(text)).join(' ').trim())
      .should.eql(['pbx', 'pbx 5070', 'sip 5070', '::1', '::1 5070']);
    for (const text of ['pbx:0', 'pbx:70000', 'http://pbx', 'a b', '[pbx]'])
      (() => serverOf(text)).should.throw(/host:port/);
  });
});
