const should = require('should');
const { buildFrame } = require('../../dist/lib/messages/build');
const { DTMF_COUNTRIES, digitsFromFrame, frameFromDigits } = require('../../dist/lib/messages/dtmf');
const { parseFrame } = require('../../dist/lib/messages/parse');
const { random, text } = require('../../bench/signals.mjs');

const send = (call, country) => digitsFromFrame(buildFrame(call, { format: 'DTMF' }).frame, country);

function read(digits, country) {
  const { call, error } = parseFrame(frameFromDigits(digits, country), { format: 'DTMF' });
  should(error).be.undefined();
  const { type, format, ...fields } = call;
  [type, format].should.eql(['call', 'DTMF']);
  return fields;
}

describe('DTMF formats', () => {
  const number = '0555012';
  const bothWays = [
    ['etsi', 'A0555012C', { number }],
    ['etsi', 'B10C', { numberAbsent: 'private' }],
    ['etsi', 'B00C', { numberAbsent: 'unavailable' }],
    ['etsi', 'A0555012D444C', { number, redirectingNumber: '444' }],
    ['etsi', 'A0555012D333D444C', { number, firstCalledNumber: '333', redirectingNumber: '444' }],
    ['etsi', 'D444B10C', { numberAbsent: 'private', redirectingNumber: '444' }],
    ['denmark', 'A0555012#', { number }],
    ['denmark', 'D1#', { numberAbsent: 'private' }],
    ['denmark', 'D2#', { numberAbsent: 'international' }],
    ['denmark', 'D3#', { numberAbsent: 'unavailable' }],
    ['netherlands', 'D0555012C', { number }],
    ['netherlands', 'D0000000000C', { numberAbsent: 'unavailable' }],
    ['taiwan', 'D0555012C', { number }],
    ['taiwan', 'B10C', { numberAbsent: 'private' }],
    ['brazil', 'A40555012C', { number, category: 4 }],
    ['bare', 'B10C', { numberAbsent: 'private' }],
    ['brazil', 'B00C', { numberAbsent: 'unavailable' }],
  ];
  for (const [country, digits, call] of bothWays) {
    it(`sends and reads ${digits} for ${country}`, () => {
      send(call, country).should.equal(digits);
      read(digits, country).should.eql(call);
      if (!call.category) read(digits, 'auto').should.eql(call);
    });
  }

  it('takes either start code with either end code, or with none', () => {
    for (const start of 'AD')
      for (const end of ['C', '#', '']) read(start + number + end, 'auto').should.eql({ number });
  });

  it('reads fields in any order, B01 as withheld, and the first and last of many forwarders', () => {
    read('D444A555C', 'auto').should.eql({ number: '555', redirectingNumber: '444' });
    read('B01C', 'auto').should.eql({ numberAbsent: 'private' });
    read('A555D1D2D3C', 'auto').should.eql({ number: '555', firstCalledNumber: '1', redirectingNumber: '3' });
  });

  it('takes bare digits and # in Denmark only', () => {
    read('55501234#', 'denmark').should.eql({ number: '55501234' });
    should(frameFromDigits('55501234#', 'auto')).be.undefined();
  });

  it('takes an information field of any length, anywhere', () => {
    for (const field of ['B', 'B1', 'B001', 'B1000000'])
      for (const digits of [`A${number}${field}C`, `${field}A${number}C`]) read(digits, 'auto').should.eql({ number });
    read('B001C', 'auto').should.eql({ numberAbsent: 'unavailable' });
  });

  it('takes digits with no start code, or between * and #, as bare only', () => {
    for (const digits of [number, `*${number}#`, `${number}#`, `*${number}`]) {
      read(digits, 'bare').should.eql({ number });
      should(frameFromDigits(digits, 'auto')).be.undefined();
    }
    for (const digits of ['*#', '1#', '55*55', '1'.repeat(21)]) should(frameFromDigits(digits, 'bare')).be.undefined();
    [send(number, 'bare'), send('112', 'bare')].should.eql([number, '*112#']);
  });

  it('makes no frame of what is not a call', () => {
    for (const digits of ['', 'A', 'D', '5550123', '1#', 'A55*5C', 'A1A2C', 'BC', 'A5C5', `A${'1'.repeat(21)}C`]) {
      should(frameFromDigits(digits, 'denmark')).be.undefined();
    }
  });

  it('leaves out what a format cannot carry', () => {
    const call = { number: '(055) 50-12', name: 'ANN', date: { month: 1, day: 2, hour: 3, minute: 4 } };
    send(call, 'etsi').should.equal('A0555012C');
    send({ ...call, redirectingNumber: '444' }, 'brazil').should.equal('A10555012C');
    send({ number, numberAbsent: 'private' }, 'taiwan').should.equal('B10C');
  });

  it('says why a call cannot be sent', () => {
    (() => send({ name: 'ANN' }, 'etsi')).should.throw(/neither number nor numberAbsent/);
    (() => send('+44555', 'etsi')).should.throw(/number is '\+44555'/);
    (() => send(number, 'mars')).should.throw(/country is 'mars'/);
    (() => digitsFromFrame(buildFrame({ messageWaiting: true }).frame, 'etsi')).should.throw(/type is/);
    (() => digitsFromFrame(Buffer.from('800304015000', 'hex'), 'etsi')).should.throw(/checksum/);
  });

  it('reads back random calls in every country', () => {
    const rng = random('formats');
    const digits = () => text(rng, '0123456789', Math.floor(rng.range(2, 16)));
    for (const country of DTMF_COUNTRIES) {
      for (let i = 0; i < 100; i++) {
        const call = { number: digits() };
        if (country === 'brazil') call.category = i % 10;
        if (country === 'etsi' && i % 3 > 0) call.redirectingNumber = digits();
        if (country === 'etsi' && i % 3 > 1) call.firstCalledNumber = digits();
        read(send(call, country), country).should.eql(call);
      }
    }
  });
});
