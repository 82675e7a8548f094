const fs = require('node:fs');
const path = require('node:path');
const { deepEqual, equal, ok, throws } = require('node:assert/strict');
const fc = require('fast-check');
const { buildFrame } = require('../../dist/lib/messages/build');
const { isCharset } = require('../../dist/lib/messages/charset');
const { frameFromHex: hex, hexByte, joinParameters, makeFrame } = require('../../dist/lib/messages/frame');
const { PARAMETERS } = require('../../dist/lib/messages/parameters');
const { parseFrame } = require('../../dist/lib/messages/parse');
const words = require('../../dist/lib/messages/words');
const { draws } = require('../support/draws');

const date = { month: 12, day: 25, hour: 10, minute: 30 };
const number = '5550123';
const CALL = { type: 'call', format: 'MDMF' };
const waiting = (format, messageWaiting) => ({ type: 'message-waiting', format, messageWaiting });
const mdmf = (...pairs) =>
  makeFrame(0x80, joinParameters(pairs.map(([code, text]) => ({ code, bytes: Buffer.from(text, 'latin1') }))));
const viaJson = (value) => JSON.parse(JSON.stringify(value));

describe('messages: known frames', () => {
  for (const [text, call] of [
    ['04 0F 31 32 32 35 31 30 33 30 35 35 35 30 31 32 33 FA', { ...CALL, format: 'SDMF', date, number }],
    [
      '80 18 01 08 31 32 32 35 31 30 33 30 02 07 35 35 35 30 31 32 33 07 03 41 4E 4E 7C',
      { ...CALL, date, number, name: 'ANN' },
    ],
    ['06 03 42 42 42 31', waiting('SDMF', true)],
    ['06 03 6F 6F 6F AA', waiting('SDMF', false)],
    ['82 03 0B 01 FF 70', waiting('MDMF', true)],
    ['82 03 0B 01 00 6F', waiting('MDMF', false)],
    ['80 0E 02 07 35 35 35 30 31 30 37 07 03 5A 4F 4F 00', { ...CALL, number: '5550107', name: 'ZOO' }],
    ['80 03 04 01 50 28', { ...CALL, numberAbsent: 'private' }],
    ['80 03 04 01 4F 29', { ...CALL, numberAbsent: 'unavailable' }],
    ['80 0C 02 07 35 35 35 30 31 32 33 06 01 4C B3', { ...CALL, number, qualifier: 'long-distance' }],
  ]) {
    it(`reads and builds ${text}`, () => {
      deepEqual(parseFrame(hex(text)), { call });
      deepEqual(buildFrame(call).frame, hex(text));
    });
  }

  for (const [text, code] of [
    ['80 04 07 80 41 42 72', 'MALFORMED'],
    ['80 03 04 01 50 29', 'CHECKSUM_ERROR'],
    ['80 09 02 07 35 35', 'ILLEGAL_LENGTH'],
    ['04 0F 31 32 32 35 31 30 33 30 35 35', 'ILLEGAL_LENGTH'],
    ['55 01 00 AA', 'UNKNOWN_TYPE'],
  ]) {
    it(`gives ${code} and no part of a number for ${text}`, () => {
      const { call, error } = parseFrame(hex(text));
      deepEqual([error.code, call.number], [code, undefined]);
    });
  }

  it('reads a length of 128 as 128, and builds it again', () => {
    const frame = hex(`80 82 07 80 ${'41'.repeat(128)} F7`);
    const { call, error } = parseFrame(frame);
    deepEqual([error, call.name], [undefined, 'A'.repeat(128)]);
    deepEqual(buildFrame(viaJson(call)).frame, frame);
  });

  it('loses only a bad date, and takes 29 February', () => {
    for (const bad of ['06pw0809', '1?4x2961', '02300815']) {
      const { call } = parseFrame(mdmf([1, bad], [2, number]));
      deepEqual([call.date, call.number, call.warnings.length], [undefined, number, 1]);
    }
    equal(parseFrame(mdmf([1, '02290815'])).call.date.day, 29);
  });

  it('never gives P or O as a number or name', () => {
    deepEqual(parseFrame(mdmf([2, 'P'], [7, 'O '])).call, {
      ...CALL,
      numberAbsent: 'private',
      nameAbsent: 'unavailable',
    });
  });

  it('settles parameter 03 by region, modulation, then contents', () => {
    const frame = mdmf([3, number]);
    equal(parseFrame(frame, { modulation: 'bell202' }).call.number, number);
    equal(parseFrame(frame).call.number, number);
    deepEqual(parseFrame(frame, { modulation: 'v23' }).call, { ...CALL, calledNumber: number });
    equal(parseFrame(frame, { modulation: 'bell202', region: 'etsi' }).call.number, undefined);
    equal(parseFrame(mdmf([3, number], [0x11, '\x01'])).call.number, undefined);
  });

  it('decodes names leniently and keeps their bytes', () => {
    for (const [bytes, charset, name] of [
      ['CAF\x81', 'auto', 'CAF'],
      ['CAF\xc9', 'auto', 'CAFÉ'],
      ['CAF\xc3\x89', 'auto', 'CAFÉ'],
      ['\xc1NN', 'ascii', 'ANN'],
      ['\xd6\xd0\xce\xc4', 'gb2312', '中文'],
    ]) {
      const { call } = parseFrame(mdmf([7, bytes]), { charset });
      deepEqual(call, { ...CALL, name, raw: { name: Buffer.from(bytes, 'latin1') } });
      deepEqual(buildFrame(viaJson(call), { charset }).frame, mdmf([7, bytes]));
      deepEqual(buildFrame({ ...call, name: 'BO' }, { charset }).frame, mdmf([7, 'BO']));
    }
    deepEqual(['koi8-r', 'klingon'].map(isCharset), [true, false]);
  });

  it('reads private codes only in converted frames', () => {
    const { frame, call } = buildFrame({ number, category: 1 }, { format: 'R15' });
    deepEqual(call, { ...CALL, format: 'R15', number, category: 1 });
    deepEqual(parseFrame(frame).call, { ...CALL, number, unknown: [{ code: 0xf0, bytes: Buffer.from('1') }] });
  });

  it('reads and builds call type 7F', () => {
    const frame = mdmf([1, '12251030'], [0x11, '\x7f']);
    const call = { ...CALL, date, callType: 'set-clock' };
    deepEqual(buildFrame(call), { frame, format: 'MDMF', call });
    deepEqual(buildFrame({ date, callType: 'code-7F' }).frame, frame);
  });

  it('warns of a number or name beside the reason for its absence, and keeps both', () => {
    const { call } = parseFrame(mdmf([2, number], [4, 'P'], [7, 'ANN'], [8, 'O']));
    call.should.match({ number, numberAbsent: 'private', name: 'ANN', nameAbsent: 'unavailable' });
    call.warnings.should.match([/^number .* numberAbsent/, /^name .* nameAbsent/]);
    equal(parseFrame(mdmf([2, 'P'], [4, 'P'])).call.warnings, undefined);
  });

  it("keeps an operator's message, whatever its body, and builds it again", () => {
    for (let messageType = 0xf1; messageType <= 0xff; messageType++) {
      for (const body of [hex(`E0 0A ${'31'.repeat(10)} E5 02 01 02`), hex('01 02 03')]) {
        const frame = makeFrame(messageType, body);
        const { call, error } = parseFrame(frame);
        deepEqual([error, call.type, call.messageType], [undefined, 'operator', messageType]);
        deepEqual(buildFrame(viaJson(call)).frame, frame);
      }
    }
    equal(parseFrame(makeFrame(0xf0, hex('01 00'))).error.code, 'UNKNOWN_TYPE');
    throws(() => buildFrame({ type: 'operator', messageType: 0x80 }), /messageType is 128/);
  });

  it('has the euro sign at 60 only where the line is known to be ETSI', () => {
    const frame = mdmf([2, number], [7, '5` SHOP']);
    const nameBy = (options) => parseFrame(frame, options).call.name;
    for (const options of [{ region: 'etsi' }, { modulation: 'v23', charset: 'ascii' }, { charset: 'etsi' }])
      equal(nameBy(options), '5€ SHOP');
    for (const options of [{}, { modulation: 'bell202' }, { region: 'etsi', charset: 'latin1' }, { format: 'NTT' }])
      equal(nameBy(options), '5` SHOP');
    deepEqual(buildFrame({ number, name: '5€ SHOP' }, { region: 'etsi' }).frame, frame);
    deepEqual(buildFrame({ display: '5€' }).frame.subarray(5, -1), Buffer.from('5`'));
    for (const region of ['auto', 'etsi', 'telcordia'])
      for (const name of ['5€', 'CAFÉ 5€']) equal(buildFrame({ number, name }, { region }).call.name, name);
  });

  it('reads hex as people write it', () => {
    deepEqual(hex(' 0x80:0A, ff01 0x3\n'), Buffer.of(0x80, 0x0a, 0xff, 1, 3));
    for (const bad of ['', '80 0', '80 zz']) throws(() => hex(bad), /must be hex/);
  });
});

describe('messages: building', () => {
  it('takes a Date or an ISO string as the date', () => {
    const local = new Date(2027, 11, 25, 10, 30, 15);
    const inIndia = `${new Date(+local + 330 * 60_000).toISOString().slice(0, 19)}+05:30`;
    const foreign = require('node:vm').runInNewContext(`new Date(${+local})`);
    for (const given of [local, foreign, local.toISOString(), inIndia, '2027-12-25T10:30', '2027-12-25 10:30:15']) {
      deepEqual(buildFrame({ number, date: given }).call.date, date);
    }
    deepEqual(buildFrame({ number, complementaryDate: local }).call.complementaryDate, { ...date, second: 15 });
    for (const given of [new Date(Number.NaN), '2027-02-30T10:30Z', '2027-12-25T10:30+99', '01/02/2027']) {
      throws(() => buildFrame({ number, date: given }), /^Error: date is .*, but must be .*a valid Date/);
    }
  });

  it('takes a format however it is spelt', () => {
    const formats = ['mdmf', ' Sdmf', 'dtmf', 'R1.5', 'ntt'].map((format) => buildFrame({ number, format }).format);
    deepEqual(formats, ['MDMF', 'SDMF', 'DTMF', 'R15', 'NTT']);
  });

  it('warns of what ETSI forbids', () => {
    const charge = { currency: 'EUR', amount: 1 };
    for (const [call, warning] of [
      [{ number, numberAbsent: 'private' }, /number is on the line/],
      [{ number, numberAbsent: 'private', format: 'DTMF' }, /number is on the line/],
      [{ number, name: 'ANN', nameAbsent: 'private' }, /name is on the line/],
      [{ name: 'ANN' }, /number or numberAbsent is missing/],
      [{ messageCount: 3 }, /messageWaiting is missing/],
      [{ type: 'advice-of-charge' }, /charge is missing/],
      [{ type: 'short-message', number }, /display is missing/],
      [{ charge, additionalCharge: charge }, /alike in accumulated/],
      [{ number, unknown: [{ code: 0xe1, bytes: [1] }] }, /operatorExtension is missing/],
    ])
      buildFrame(call).call.warnings.should.match([warning]).and.have.length(1);
    equal(buildFrame({ name: 'ANN' }, { region: 'telcordia' }).call.warnings, undefined);
  });

  it('takes a bare number, and dates SDMF itself', () => {
    deepEqual(buildFrame(5550123).call, { ...CALL, number });
    deepEqual(Object.keys(buildFrame(number, { format: 'SDMF' }).call.date), Object.keys(date));
  });

  for (const [call, options, message] of [
    [{ number: '55x' }, {}, /number is '55x', but must be digits/],
    [{ name: 'A'.repeat(51) }, {}, /name is .* at most 50 bytes/],
    [{ name: 'Zoë' }, { charset: 'ascii' }, /lacks 'ë'/],
    [{ number, name: 'ANN' }, { format: 'SDMF' }, /name is 'ANN', but SDMF carries only/],
    [{ number, display: 'A'.repeat(250) }, {}, /258 at most/],
    [{ calledNumber: number }, { region: 'telcordia' }, /parameter 03 is the caller/],
    ['P', {}, /set numberAbsent to 'private'/],
    [{ numbr: number }, {}, /the call is/],
  ]) {
    it(`refuses with ${message}`, () => throws(() => buildFrame(call, options), message));
  }
});

describe('messages: seeded random input', () => {
  const upTo = (max, min = 0) => fc.integer({ min, max });
  const record = (model, requiredKeys) => fc.record(model, { requiredKeys, noNullPrototype: true });
  const word = (list, unlisted = 'code-7E') => fc.constantFrom(...Object.values(list), unlisted);
  const digits = fc.stringMatching(/^[0-9*#]{1,20}$/);
  const text = fc.stringMatching(/^[A-Z][ -_a-~]{0,17}[a-z]$/);
  const when = { month: upTo(12, 1), day: upTo(29, 1), hour: upTo(23), minute: upTo(59) };
  const money = upTo(9999).map((cents) => cents / 100);
  const yes = fc.constant(true);
  const flags = {
    currency: fc.constant('EUR'),
    free: yes,
    subtotal: yes,
    card: yes,
    unavailable: yes,
    accumulated: word(words.ACCUMULATED, 'code-03'),
  };
  const charge = fc.oneof(
    record({ ...flags, amount: money }, []),
    record({ ...flags, units: upTo(99999), pricePerUnit: money }, []),
  );
  const numbering = record({ type: word(words.NUMBER_TYPE, 'code-0F'), plan: word(words.NUMBER_PLAN, 'code-0F') });
  const absence = word(words.ABSENCE);
  const kinds = [
    ['call', 'SDMF', { number: digits, date: record(when) }, ['number', 'date']],
    ['message-waiting', 'SDMF', { messageWaiting: fc.boolean() }],
    [
      'call',
      'MDMF',
      {
        number: digits,
        date: record(when),
        name: text,
        calledNumber: digits,
        networkNumber: digits,
        callType: word(words.CALL_TYPE),
        firstCalledNumber: digits,
        forwardReason: word(words.FORWARD_REASON),
        callerType: word(words.CALLER_TYPE),
        redirectingNumber: digits,
        terminalFunction: fc.oneof(
          record({ connection: word(words.CONNECTION) }),
          record({ msn: digits }),
          record({ subaddress: digits }),
        ),
      },
    ],
    [
      'call',
      'MDMF',
      {
        numberAbsent: absence,
        nameAbsent: absence,
        dialableNumber: digits,
        redirectReason: word(words.REDIRECT_REASON),
        qualifier: word(words.QUALIFIER),
      },
    ],
    [
      'message-waiting',
      'MDMF',
      {
        messageWaiting: fc.boolean(),
        messageCount: upTo(255),
        lastMessageNumber: digits,
        messageId: record({ action: word(words.MESSAGE_ACTION), reference: upTo(65535) }),
        complementaryDate: record({ ...when, second: upTo(59) }, Object.keys(when)),
      },
    ],
    [
      'advice-of-charge',
      'MDMF',
      {
        charge,
        additionalCharge: charge,
        carrier: text,
        networkProvider: text,
        duration: record({ hours: upTo(99), minutes: upTo(59), seconds: upTo(59) }),
      },
    ],
    [
      'short-message',
      'MDMF',
      {
        display: record({ kind: word(words.DISPLAY_KIND), stored: yes, text }, ['kind']),
        service: word(words.SERVICE),
        operatorExtension: fc.constant({ country: '44', operator: '0001', version: '1' }),
      },
    ],
    ['call', 'DTMF', { number: digits, category: upTo(9), redirectingNumber: digits }],
    ['call', 'R15', { number: digits, category: upTo(9) }],
    ['call', 'NTT', { numberAbsent: absence, calledNumber: digits, numbering, calledNumbering: numbering }],
  ];
  for (const [type, format, model, required = Object.keys(model).slice(0, 1)] of kinds) {
    it(`builds then parses a ${type} in ${format} with ${required} [draws]`, () => {
      const property = fc.property(record(model, required), (fields) => {
        const call = { type, format, ...fields };
        const modulation = call.dialableNumber ? 'bell202' : 'v23';
        deepEqual(parseFrame(buildFrame(call).frame, { format, modulation }), { call });
      });
      fc.assert(property, { seed: 1, numRuns: draws(50, 200) });
    });
  }

  it('parses any bytes, and builds again what it accepts [draws]', () => {
    const value = fc.oneof(fc.uint8Array({ maxLength: 22 }), fc.uint8Array({ maxLength: 1 }), digits);
    const parameter = record({
      code: fc.constantFrom(0x77, ...PARAMETERS.map(({ code }) => code)),
      bytes: value.map((bytes) => Buffer.from(bytes)),
    });
    const body = fc.oneof(
      fc.array(parameter, { maxLength: 8 }).map(joinParameters),
      value.map((bytes) => Buffer.from(bytes)),
    );
    const framed = fc
      .tuple(fc.constantFrom(4, 6, 0x80, 0x81, 0x82, 0x86, 0x89), body)
      .map((parts) => makeFrame(...parts));
    const property = fc.property(fc.oneof(framed, framed, fc.uint8Array({ maxLength: 300 })), (frame) => {
      const { call, error } = parseFrame(frame);
      ok(!/\p{Cc}/u.test(call.name ?? '') && !/[^\d*#()+ -]/.test(call.number ?? ''));
      if (error) return;
      const again = buildFrame({ ...viaJson(call), rings: 2 }).call;
      deepEqual([again.number, again.name], [call.number, call.name]);
    });
    fc.assert(property, { seed: 1, numRuns: draws(500, 5000) });
  });
});

describe('docs/messages.md', () => {
  it('names every field with its code, and every word', () => {
    const doc = fs.readFileSync(path.join(__dirname, '../../docs/messages.md'), 'utf8');
    for (const { field, code } of PARAMETERS) doc.should.containEql(`| \`${field}\` | ${hexByte(code)} |`);
    for (const word of Object.values(words).flatMap(Object.values)) doc.should.containEql(`\`${word}\``);
  });
});
