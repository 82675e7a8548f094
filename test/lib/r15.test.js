const should = require('should');
const { buildFrame } = require('../../dist/lib/messages/build');
const { parseFrame } = require('../../dist/lib/messages/parse');
const { frameFromR15, r15FromFrame } = require('../../dist/lib/messages/r15');
const { r15Packet } = require('../../dist/lib/signals/r15/generator');
const { R15Receiver } = require('../../dist/lib/signals/r15/receiver');
const { R15RequestDetector } = require('../../dist/lib/signals/r15/request-detector');
const { dtmf, join, mix, noisy, random, silence, text, tones } = require('../../bench/signals.mjs');
const { draws, seedOf } = require('../support/draws');
const { hear, toPcm } = require('../support/sounds');

const CYCLE = 'S165R5432';
const CALL = { type: 'call', format: 'R15', number: '2345556', category: 1 };
const CLASSIC = { level: -30, spurious: -10 };

/** The two-of-six code counts through the pairs in order; its 11 and 12 are not used here. */
const HERTZ = [700, 900, 1100, 1300, 1500, 1700];
const CODE = HERTZ.flatMap((high, index) => HERTZ.slice(0, index).map((low) => [low, high]));
const pairOf = (symbol) => CODE['1234567890--SR'.indexOf(symbol)];

const frameOf = (call) => buildFrame(call, { format: 'R15' }).frame;
const callOf = (frame) => parseFrame(frame, { format: 'R15' }).call;
const randomCall = (rng) => ({
  ...CALL,
  number: text(rng, rng.pick(['0123456789', '05']), 7),
  category: Number(rng.pick('0123456789')),
});

/** Symbols with a jump of phase at each join. A space is a silent one. */
function packet(rng, symbols, { ms = 40, level = -20, twist = 0, offset = 0 } = {}) {
  const sound = ([low, high]) => tones(rng, ms, [low + offset, level - twist / 2], [high + offset, level + twist / 2]);
  return join(...[...symbols].map((symbol) => (symbol === ' ' ? silence(ms) : sound(pairOf(symbol)))));
}

/** Three seconds of a vowel whose pitch wanders. */
function voice(rng) {
  const [pitch, formant, pace] = [rng.range(100, 260), rng.range(400, 1200), rng.range(1, 4)];
  let phase = 0;
  return silence(3000).map((_, n) => {
    const hertz = pitch * (1 + 0.15 * Math.sin((2 * Math.PI * pace * n) / 8000));
    phase += (2 * Math.PI * hertz) / 8000;
    let sum = 0;
    for (let k = 1; k < 12; k++) sum += (0.1 * Math.sin(k * phase)) / (1 + ((k * hertz - formant) / 200) ** 2);
    return sum;
  });
}

let rng;
const onLine = (signal, noise = -65) =>
  toPcm(noisy(rng, join(silence(rng.range(50, 60)), signal, silence(250)), noise));
const cycles = (signal, options, noise) =>
  hear(R15Receiver, onLine(signal, noise), options).map(({ digits }) => digits);

describe('R1.5', () => {
  beforeEach(function () {
    rng = random(seedOf(this.currentTest));
  });

  describe('symbols', () => {
    it('are Start, the category and the number backwards, with every second twin a Repeat', () => {
      r15FromFrame(frameOf(CALL), 7).should.equal(CYCLE);
      r15FromFrame(frameOf('7777777'), 7).should.equal('S7R7R7R7R');
      callOf(frameFromR15(CYCLE)).should.eql(CALL);
    });

    it('take the last seven digits, and refuse fewer', () => {
      r15FromFrame(frameOf('+7 (495) 234-55-56'), 1).should.equal(CYCLE);
      (() => r15FromFrame(frameOf('12345'), 1)).should.throw(/number is '12345'.*7 or more digits/);
      (() => r15FromFrame(frameOf('123456#'), 1)).should.throw(/7 or more digits/);
      (() => r15FromFrame(frameOf({ numberAbsent: 'private' }), 1)).should.throw(/7 or more digits/);
      (() => r15FromFrame(frameOf('1234567'), 10)).should.throw(/category is 10/);
    });

    it('make no frame in an order that no exchange sends', () => {
      for (const cycle of ['SR1234567', 'S1RR23456', 'S11234567', 'S123S4567', 'S1234567', '123456789']) {
        should.not.exist(frameFromR15(cycle));
      }
    });

    it('give back random calls', () => {
      for (let trial = 0; trial < 500; trial++) {
        const call = randomCall(rng);
        callOf(frameFromR15(r15FromFrame(frameOf(call), 1))).should.eql(call);
      }
    });
  });

  describe('the generator', () => {
    const make = (shape) => r15Packet(frameOf(CALL), { category: 1, level: -12, cycles: 2, ...shape });

    it('sends each pair for 40 ms at its level, and closes with Start', () => {
      const samples = make();
      samples.should.have.length(19 * 320);
      [...`${CYCLE}${CYCLE}S`].forEach((symbol, index) => {
        const part = samples.subarray(320 * index, 320 * (index + 1));
        for (const hertz of HERTZ) {
          const sum = (wave) => part.reduce((total, x, n) => total + x * wave((2 * Math.PI * hertz * n) / 8000), 0);
          const amplitude = Math.hypot(sum(Math.sin), sum(Math.cos)) / 160 / 32767;
          amplitude.should.be.approximately(pairOf(symbol).includes(hertz) ? 0.251 : 0, 0.01);
        }
      });
    });

    it('ramps its ends and never clips', () => {
      const loudest = make({ level: -6 });
      for (const at of [1, -1, -2]) Math.abs(loudest.at(at)).should.be.below(1500);
      const quiet = make({ level: -26 });
      loudest.every((x, n) => Math.abs(x - 10 * quiet[n]) < 100).should.be.true();
      (() => make({ level: -5 })).should.throw(/would clip/);
      (() => make({ cycles: 0 })).should.throw(/cycles is 0/);
    });

    it('is read back, from one cycle up', () => {
      for (let trial = 0; trial < 30; trial++) {
        const call = randomCall(rng);
        const samples = r15Packet(frameOf(call), { category: 1, level: -12, cycles: 1 + (trial % 3) });
        hear(R15Receiver, samples)
          .map(({ frame }) => callOf(frame))
          .should.eql([call]);
      }
    });
  });

  describe('the receiver', () => {
    const THRICE = CYCLE.repeat(3);
    const LIMITS = [
      ['ms', [38, 40, 42], [20, 30, 34, 46, 50, 60, 80]],
      ['offset', [-15, 15], [-100, -65, 65, 100]],
      ['level', [-30, -7], [-33, -40]],
      ['twist', [-8, 8], [-14, 14]],
    ];
    for (const [name, accepted, rejected] of LIMITS) {
      it(`takes ${name} ${accepted.join(', ')} and not ${rejected.join(', ')}`, () => {
        for (const value of [...accepted, ...rejected]) {
          for (let trial = 0; trial < 4; trial++) {
            const heard = cycles(packet(rng, THRICE, { [name]: value }), CLASSIC);
            heard.should.eql(accepted.includes(value) ? [CYCLE] : [], `${name} ${value}`);
          }
        }
      });
    }

    it('keeps to its limits for level and spurious tones, which are wider by default', () => {
      const whistled = (level) => mix(packet(rng, THRICE), tones(rng, 1080, [1500, level]));
      cycles(whistled(-32), CLASSIC).should.eql([CYCLE]);
      cycles(whistled(-28), CLASSIC).should.be.empty();
      cycles(whistled(-28)).should.eql([CYCLE]);
      cycles(packet(rng, THRICE, { level: -45 })).should.eql([CYCLE]);
    });

    it('joins anywhere, and needs ten symbols', () => {
      for (let from = 0; from < 9; from++) {
        for (const count of [9, 10, 13, 18]) {
          cycles(packet(rng, THRICE.slice(from, from + count))).should.eql(count < 10 ? [] : [CYCLE]);
        }
      }
    });

    it('answers after two cycles, once for each packet, alike for any chunking', () => {
      const samples = toPcm(join(silence(100), packet(rng, CYCLE.repeat(6)), silence(300), packet(rng, THRICE)));
      const findings = hear(R15Receiver, samples);
      findings.should.have.length(2);
      const [{ frame, format, level, start, position }] = findings;
      [callOf(frame), format].should.eql([CALL, 'R15']);
      level.should.be.approximately(-20, 0.5);
      start.should.be.approximately(800, 60);
      position.should.be.within(800 + 18 * 320, 800 + 18 * 320 + 200);
      for (const size of [1, 77, 4096]) hear(R15Receiver, samples, {}, size).should.eql(findings);
    });

    it('hears a packet that begins under a request 28 dB louder [draws]', () => {
      for (let trial = 0; trial < draws(6, 30); trial++) {
        const request = join(tones(rng, 160, [rng.range(495, 505), -2]), silence(1100));
        const answer = packet(rng, THRICE.slice(0, 19), { level: -30, ms: rng.range(38, 42) });
        cycles(mix(request, answer, Math.round(rng.range(200, 1200))), CLASSIC).should.eql([CYCLE]);
      }
    });

    it('lets later cycles mend a wrong or lost symbol, and says nothing while they disagree', () => {
      const wrong = 'S165R5932';
      cycles(packet(rng, wrong + THRICE)).should.eql([CYCLE]);
      cycles(packet(rng, `S16  5432${CYCLE}${CYCLE}`)).should.eql([CYCLE]);
      for (const symbols of [wrong + CYCLE, CYCLE + wrong + CYCLE, 'S16 R5432S1', 'S165R432S165R5432S']) {
        cycles(packet(rng, symbols)).should.be.empty();
      }
    });

    it('reads in noise as strong as a tone, and never wrongly in worse [draws]', () => {
      for (let trial = 0; trial < draws(12, 60); trial++) {
        const cycle = r15FromFrame(frameOf(randomCall(rng)), 1);
        const snr = -3 * (trial % 4);
        const heard = cycles(packet(rng, cycle.repeat(3), { level: -30 }), {}, -30 - snr);
        if (snr === 0 || heard.length > 0) heard.should.eql([cycle]);
      }
    });

    it('hears nothing in DTMF, a voice or noise', () => {
      cycles(dtmf(rng, '1235A69D#'.repeat(6), { on: 40, off: 0 })).should.be.empty();
      for (let trial = 0; trial < 5; trial++) cycles(voice(rng)).should.be.empty();
      cycles(silence(5000), {}, -15).should.be.empty();
    });
  });

  describe('the request detector', () => {
    const request = ({ hertz = 500, ms = 90, level = -20 } = {}) => tones(rng, ms, [hertz, level]);
    const count = (signal, options, noise) => hear(R15RequestDetector, onLine(signal, noise), options).length;
    const LIMITS = [
      ['hertz', [495, 500, 505], [300, 425, 480, 520, 700]],
      ['ms', [90, 160, 3000], [20, 40, 60]],
      ['level', [-30, 0], [-32, -40]],
    ];
    for (const [name, accepted, rejected] of LIMITS) {
      it(`takes ${name} ${accepted.join(', ')} once, and not ${rejected.join(', ')}`, () => {
        for (const value of [...accepted, ...rejected]) {
          for (let trial = 0; trial < 6; trial++) {
            count(request({ [name]: value }), { level: -30 }).should.equal(
              +accepted.includes(value),
              `${name} ${value}`,
            );
          }
        }
      });
    }

    it('answers while each request still sounds, alike for any chunking', () => {
      const samples = toPcm(join(silence(100), request(), silence(50), request(), silence(100)));
      const findings = hear(R15RequestDetector, samples);
      findings.should.have.length(2);
      findings[0].position.should.be.within(800 + 560, 800 + 720);
      findings[0].level.should.be.approximately(-20, 0.5);
      for (const size of [1, 77]) hear(R15RequestDetector, samples, {}, size).should.eql(findings);
    });

    it('bears noise 12 dB down', () => {
      for (let trial = 0; trial < 20; trial++) count(request({ hertz: rng.range(495, 505) }), {}, -32).should.equal(1);
    });

    it('hears nothing in dial tones, a packet or a voice', () => {
      count(tones(rng, 1000, [350, -13], [440, -13])).should.equal(0);
      count(tones(rng, 1000, [440, -19], [480, -19])).should.equal(0);
      count(packet(rng, CYCLE.repeat(3))).should.equal(0);
      for (let trial = 0; trial < 5; trial++) count(voice(rng)).should.equal(0);
    });
  });
});
