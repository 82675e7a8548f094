const fc = require('fast-check');
const { reportLine } = require('../../dist/lib/devices/modem/report-line');
const { ReportGatherer } = require('../../dist/lib/devices/modem/report-gatherer');
const { Splitter } = require('../../dist/lib/devices/modem/splitter');
const { chooseCodec, shield } = require('../../dist/lib/devices/modem/voice');
const { draws } = require('../support/draws');

const SEEDED = { seed: 253, numRuns: 500 };
const bytes = (text) => Buffer.from(text, 'latin1');

function split(data, size = data.length) {
  const parts = { lines: [], codes: [], audio: [] };
  const splitter = new Splitter({
    line(text) {
      parts.lines.push(text);
      if (text === 'CONNECT') splitter.startAudio();
    },
    code: (code) => parts.codes.push(code),
    audio: (audio) => parts.audio.push(...audio),
    audioEnded: () => parts.codes.push('end'),
  });
  for (let at = 0; at < data.length; at += size) splitter.push(data.subarray(at, at + size));
  return parts;
}

function reports(text) {
  const found = [];
  const gatherer = new ReportGatherer({}, (report) => found.push(report));
  for (const line of split(bytes(`${text.replaceAll(' / ', '\r\n')}\r\n`)).lines.map(reportLine)) {
    if (line) gatherer.add(line);
  }
  gatherer.finish();
  return found;
}

describe('modem reports', () => {
  const date = { month: 11, day: 24, hour: 22, minute: 10 };
  const CASES = {
    'DDN_NMBR= 0123 / NAME = O': [{ number: '0123', nameAbsent: 'unavailable' }],
    'DATE TIME=11/24 22:10 / NBR=0123': [{ date, number: '0123' }],
    'DATE=1124 / TIME=22105 / NMBR=0123 / NMBR = O': [{ date, number: '0123' }],
    'NAME = RING TIME=1 / MESG = 110101': [{ name: 'RING TIME=1', callType: 'voice' }],
    'DDN_NMBR = 0123 / NMBR = P': [{ calledNumber: '0123', numberAbsent: 'private' }],
    'MESG = 040150': [{ numberAbsent: 'private' }],
    'MESG = 0B01FF': [{ type: 'message-waiting', messageWaiting: true }],
    'NMBR = 1 / NAME = A / NMBR = 2': [{ number: '1', name: 'A' }, { number: '2' }],
    'NMBR = Restricted': [{ numberAbsent: 'private' }],
    'NMBR = A': [{ numberAbsent: 'private' }],
    'DDN_NMBR = p': [{ numberAbsent: 'private' }],
    'MESG = 040170': [{ numberAbsent: 'private' }],
    'NMBR = / NAME = P': [{ numberAbsent: 'private', nameAbsent: 'private' }],
    'NMBR = 0000000000': [{ numberAbsent: 'unavailable' }],
    'NMBR = 0123 / NMBR = OUT-OF-AREA': [{ number: '0123' }],
    'TIME: 11-24 22:10 / CALLER NUMBER: 0123 / CALLER NAME: A=B': [{ date, number: '0123', name: 'A=B' }],
    'REASON FOR NO CALLER NUMBER: Privacy': [{ numberAbsent: 'private' }],
    'FM:2025550147 TO:5550100': [{ number: '2025550147', calledNumber: '5550100' }],
    'FM: TO:5550100': [{ numberAbsent: 'unavailable', calledNumber: '5550100' }],
    '+CLIP: "+447700900123",145,,,,0': [{ number: '+447700900123' }],
    '+CLIP: "447700900123",145,"",128,"Lee, Ann",0': [{ number: '+447700900123', name: 'Lee, Ann' }],
    '+CLIP: "",128,,,,1 / +CLIP: "",128,,,,2': [{ numberAbsent: 'private' }, { numberAbsent: 'unavailable' }],
    '+CCWA: "0123",129,1 / +CCWA: "",128,1,,1': [{ number: '0123' }, { numberAbsent: 'private' }],
    '+CLIP: 1,1 / +CCWA: 0,1 / +CLIP: (0,1) / +CLIP: "0123': [],
    'NMBR = 55\x1050123': [undefined],
    [`NMBR = ${'5'.repeat(2000)}`]: [],
    800304015: [],
    8003040150: [
      { numberAbsent: 'private', warnings: ['the modem left out the checksum, so the frame could not be checked'] },
    ],
  };
  for (const [text, calls] of Object.entries(CASES)) {
    it(`read ${JSON.stringify(text.slice(0, 50))}`, () => {
      reports(text)
        .map(({ call }) => call)
        .should.eql(calls.map((call) => call && { type: 'call', format: 'MDMF', ...call }));
    });
  }

  it('never throw, grow or give a number that was not sent [draws]', () => {
    const tag = fc.constantFrom('DATE=', 'TIME = ', 'NMBR = ', 'DDN=', 'NAME = ', 'MESG = ', 'MESG = 80', '');
    const unit = fc.constantFrom(...'0123456789', ...'PO F=\x10\x81\r');
    const line = fc.tuple(tag, fc.oneof(fc.string({ unit }), fc.string({ unit, minLength: 240, maxLength: 300 })));
    const check = (lines) => {
      const text = lines.flatMap((parts) => parts.join('')).join(' / ');
      for (const { call, raw } of reports(text)) {
        raw.length.should.be.below(64);
        if (call?.number && !text.includes('MESG')) text.should.containEql(call.number);
      }
    };
    fc.assert(fc.property(fc.array(line, { maxLength: 30 }), check), { ...SEEDED, numRuns: draws(100, 500) });
  });
});

describe('modem voice data', () => {
  const awkward = fc.array(fc.oneof(fc.constantFrom(0x10, 0x03, 0x0a, 0x0d, 0x1a, 0x58, 0x2e), fc.nat(255)), {
    size: 'medium',
  });
  const size = fc.integer({ min: 1, max: 9 });

  it('is sorted into audio, events and text', () => {
    split(bytes('CONNECT\r\na\x10\x10\x10L\x10\x1a\x10XNMBR=1\x10.b\x10\x03\r\nOK\r\n\x10R')).should.eql({
      lines: ['CONNECT', 'NMBR=1', 'OK'],
      codes: ['L', 'end', 'R'],
      audio: [0x61, 0x10, 0x10, 0x10, 0x62],
    });
  });

  it('survives shielding, in reads of any size', () => {
    const check = (audio, read) =>
      void split(Buffer.concat([bytes('CONNECT\r\n'), shield(audio)]), read).audio.should.eql(audio);
    fc.assert(fc.property(awkward, size, check), SEEDED);
  });

  it('gives the same for any bytes, however they are cut', () => {
    const check = (noise, read) => {
      const data = Buffer.from([...bytes('CONNECT\r'), ...noise]);
      split(data, read).should.eql(split(data));
    };
    fc.assert(fc.property(awkward, size, check), SEEDED);
  });

  it('takes its codec by name, not by code', () => {
    chooseCodec(['130,"UNSIGNED PCM",8,0,8000,0,0']).should.eql({ code: 130, encoding: 'u8' });
    chooseCodec(['128,"8-BIT LINEAR",(8000)', '130,"8-BIT ALAW",(8000)']).should.eql({ code: 130, encoding: 'alaw' });
    (chooseCodec(['2,"SIGNED PCM",16,0,8000,0,0', '129,"IMA ADPCM",4,0,8000,0,0']) === undefined).should.be.true();
  });
});
