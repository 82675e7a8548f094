const { buildFrame } = require('../../dist/lib/messages/build');
const { frameFromNtt, nttFromFrame } = require('../../dist/lib/messages/ntt');
const { parseFrame } = require('../../dist/lib/messages/parse');
const { FskReceiver } = require('../../dist/lib/signals/fsk/receiver');
const { fsk, join, noisy, random, silence, text } = require('../../bench/signals.mjs');
const { ANN, hex } = require('../support/calls');
const { draws } = require('../support/draws');
const { hear } = require('../support/sounds');

const TOKYO = hex('90 81 87 90 82 C0 0C 82 0A 30 33 B1 B2 33 B4 35 36 B7 B8 90 03 FB 52');
const WITHHELD = hex('90 81 87 90 82 C0 03 84 81 50 90 03 1E EE');
const NTT = { type: 'call', format: 'NTT' };

const wireOf = (call, callWaiting = false) => nttFromFrame(buildFrame(call, { format: 'NTT' }).frame, { callWaiting });
const callOf = ({ frame }) => parseFrame(frame, { format: 'NTT' }).call;
const ascii = (digits) => [...Buffer.from(digits)];

/** Adds the header, the trailer, parity and the CRC, the last by long division rather than as the product does. */
function sealed(...message) {
  const ones = (byte) => byte.toString(2).replaceAll('0', '').length;
  const bytes = [0x10, 1, 7, 0x10, 2, ...message, 0x10, 3].map((byte) => byte + 128 * (ones(byte) % 2));
  const bits = [...bytes.slice(2), 0, 0].flatMap((byte) => Array.from({ length: 8 }, (_, i) => (byte >> i) & 1));
  for (let at = 0; at < bits.length - 16; at++) if (bits[at]) for (const tap of [0, 4, 11, 16]) bits[at + tap] ^= 1;
  const byteAt = (from) =>
    bits
      .slice(from)
      .slice(0, 8)
      .reduce((sum, bit, i) => sum + (bit << i), 0);
  return Buffer.from([...bytes, byteAt(-16), byteAt(-8)]);
}

const FOURTEEN = '00441632960123';
const LENGTH_SINGLE = sealed(0x40, 0x10, 2, 14, ...ascii(FOURTEEN));
const LENGTH_DOUBLED = sealed(0x40, 0x10, 0x10, 2, 14, ...ascii(FOURTEEN));

function randomCall(rng) {
  const number = () => text(rng, '0123456789', Math.floor(rng.range(1, 21)));
  const numbering = () => ({
    type: rng.pick(['unknown', 'international', 'national', 'network', 'local', 'short-code']),
    plan: rng.pick(['unknown', 'e164', 'data', 'telex', 'national', 'private']),
  });
  const absent = { numberAbsent: rng.pick(['private', 'unavailable', 'payphone', 'service-conflict']) };
  return {
    ...NTT,
    ...rng.pick([absent, { number: number() }, { number: number(), numbering: numbering() }]),
    ...rng.pick([{}, { calledNumber: number() }, { calledNumber: number(), calledNumbering: numbering() }]),
  };
}

const burst = (wire, shape) => fsk(wire, { modulation: 'v23', seizure: 0, marks: 75, ...shape });

function receive(signal, { noise = -60, seed = 'line', size } = {}) {
  const line = noisy(random(seed), join(silence(100), signal, silence(400)), noise);
  return hear(FskReceiver, line, undefined, size);
}

describe('the NTT frame', () => {
  it('is built byte for byte', () => {
    sealed(0x40, 3, 4, 1, 0x50).should.eql(WITHHELD);
    wireOf('0312345678').should.eql(TOKYO);
    wireOf({ numberAbsent: 'private' }).should.eql(WITHHELD);
    wireOf({ number: '1', calledNumber: '2' }, true).should.eql(sealed(0x41, 6, 2, 1, 0x31, 9, 1, 0x32));
  });

  it('doubles a 10 among the parameters and counts it, but not a length of 10', () => {
    const number = `${FOURTEEN}45`;
    const numbering = { type: 'international', plan: 'unknown' };
    wireOf({ number, numbering }).should.eql(sealed(0x40, 23, 2, 0x10, 0x10, ...ascii(number), 0x21, 1, 0x10, 0x10));
    wireOf(FOURTEEN).should.eql(LENGTH_SINGLE);
  });

  it('leaves out what it cannot carry, and refuses what is no call', () => {
    wireOf({ number: '0312345678', name: 'ANN', category: 1 }).should.eql(TOKYO);
    callOf(frameFromNtt(wireOf({ name: 'ANN' }))).should.eql({ ...NTT, numberAbsent: 'unavailable' });
    (() => nttFromFrame(buildFrame({ messageWaiting: true }).frame, {})).should.throw(/type is 82/);
    (() => nttFromFrame(ANN.subarray(0, 9), {})).should.throw(/has 9 bytes/);
  });

  it('is read with a length of 10 single or doubled, even if a code of 10 follows it', () => {
    for (const wire of [LENGTH_SINGLE, LENGTH_DOUBLED]) callOf(frameFromNtt(wire)).number.should.equal(FOURTEEN);
    const body = [0x10, 0x10, 1, 0x41, 2, 10, ...ascii('0312345678')];
    for (const length of [[0x10], [0x10, 0x10]]) {
      callOf(frameFromNtt(sealed(0x40, ...length, ...body))).should.eql({ ...NTT, number: '0312345678' });
    }
  });

  it('reads a three-byte number type, and takes no name for a number', () => {
    const call = callOf(frameFromNtt(sealed(0x40, 12, 0x21, 3, ...ascii('215'), 2, 1, 0x37, 3, 2, ...ascii('42'))));
    call.should.match({ number: '7', numbering: { type: 'national' } }).and.not.have.property('calledNumber');
  });

  it('reads the plan of three bytes, the date, the name and the redirecting number', () => {
    const body = [1, 8, ...ascii('12251030'), 2, 1, 0x37, 7, 3, ...ascii('ANN'), 0x0b, 1, 0x38];
    body.push(0x21, 3, 2, 0, 1, 0x22, 3, ...ascii('409'));
    callOf(frameFromNtt(sealed(0x40, body.length, ...body))).should.eql({
      ...NTT,
      date: { month: 12, day: 25, hour: 10, minute: 30 },
      number: '7',
      name: 'ANN',
      redirectingNumber: '8',
      numbering: { type: 'national', plan: 'e164' },
      calledNumbering: { type: 'local', plan: 'private' },
    });
    callOf(frameFromNtt(sealed(0x40, 3, 8, 1, 0x50))).nameAbsent.should.equal('private');
  });

  it('is refused with any one bit wrong, cut short, of another type, or overrun', () => {
    for (let bit = 0; bit < 8 * TOKYO.length; bit++) {
      const wire = TOKYO.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit % 8)) : byte));
      frameFromNtt(wire).should.have.only.keys('error');
    }
    frameFromNtt(TOKYO.subarray(0, 20)).error.code.should.equal('ILLEGAL_LENGTH');
    frameFromNtt(sealed(0x42, 3, 4, 1, 0x50)).error.code.should.equal('UNKNOWN_TYPE');
    frameFromNtt(sealed(0x40, 3, 2, 5, 0x31)).error.code.should.equal('MALFORMED');
  });

  it('gives back random calls', () => {
    const rng = random('calls');
    for (let trial = 0; trial < 500; trial++) {
      const call = randomCall(rng);
      callOf(frameFromNtt(wireOf(call, trial % 2 === 0))).should.eql(call);
    }
  });
});

describe('the FSK receiver, given NTT', () => {
  it('hears it unasked, with 1 to 4 stop bits, off frequency and off rate [draws]', () => {
    const rng = random('senders');
    for (let trial = 0; trial < draws(8, 40); trial++) {
      const call = randomCall(rng);
      const shape = { shift: rng.range(0.985, 1.015), baud: rng.range(1188, 1212), twist: rng.range(-6, 6) };
      const findings = receive(burst(wireOf(call), { ...shape, level: rng.range(-36, -10), gap: () => trial % 4 }));
      findings.should.match([{ format: 'NTT', modulation: 'v23' }]).and.have.length(1);
      callOf(findings[0]).should.eql(call);
    }
  });

  it('answers within 5 ms of the frame, for any chunking', () => {
    for (const wire of [WITHHELD, LENGTH_SINGLE, LENGTH_DOUBLED]) {
      for (const gap of [0, 3]) {
        const signal = burst(wire, { gap: () => gap, tail: 0 });
        const findings = receive(signal);
        findings[0].frame.should.eql(frameFromNtt(wire).frame);
        findings[0].position.should.be.below(800 + signal.length + 40);
        for (const size of [1, 161]) receive(signal, { size }).should.eql(findings);
      }
    }
  });

  it('reports bad parity or a bad CRC anywhere, with the bytes that arrived', () => {
    for (let at = 0; at < TOKYO.length; at++) {
      for (const flip of [0x80, 0x20]) {
        const wire = Buffer.from(TOKYO);
        wire[at] ^= flip;
        receive(burst(wire))
          .map(({ frame, format, error }) => [frame, format, error.code])
          .should.eql([[wire, 'NTT', 'CHECKSUM_ERROR']]);
      }
    }
  });

  it('reports a frame that is cut short', () => {
    receive(burst(TOKYO.subarray(0, 12)))[0].should.match({ format: 'NTT', error: { code: 'CARRIER_LOST' } });
  });

  it('reads it in noise, and never wrongly [draws]', () => {
    const heardAt = (snr) =>
      Array.from({ length: draws(4, 20) }, (_, seed) => receive(burst(TOKYO), { noise: -20 - snr, seed }))
        .flat()
        .filter(({ error }) => !error)
        .map((finding) => callOf(finding).number);
    heardAt(8).should.eql(Array(draws(4, 20)).fill('0312345678'));
    for (const snr of [4, 2, 0])
      heardAt(snr)
        .filter((number) => number !== '0312345678')
        .should.be.empty();
  });
});
