const should = require('should');
const { frameFromDigits } = require('../../dist/lib/messages/dtmf');
const { AckDetector } = require('../../dist/lib/signals/dtmf/ack-detector');
const { Chart } = require('../../dist/lib/signals/dtmf/chart');
const { dtmfTones } = require('../../dist/lib/signals/dtmf/generator');
const { measure } = require('../../dist/lib/signals/dtmf/meter');
const { DtmfReceiver } = require('../../dist/lib/signals/dtmf/receiver');
const { KEYS, burst, keyed } = require('../../bench/cases.mjs');
const { FIELD, unevenKeys } = require('../../bench/field.mjs');
const { dtas, dtmf, join, mix, noisy, random, silence, tones } = require('../../bench/signals.mjs');
const { draws } = require('../support/draws');
const { hear, toPcm } = require('../support/sounds');

const NUMBER = 'A1234567890C';
const CLASSIC = { duration: 25, twist: 8, level: -30 };
const CLASSIC_ACK = { duration: 50, twist: 8, level: -30, spurious: -10 };

let rng;
const keys = (digits, shape) => dtmf(rng, digits, shape);
const onLine = (...sounds) => noisy(rng, join(silence(100), ...sounds, silence(300)), -70);
const verdicts = (findings) => findings.map((finding) => finding.error?.code ?? finding.digits);

const numbers = (signal, options) => verdicts(hear(DtmfReceiver, signal, options));

describe('DTMF', () => {
  beforeEach(() => {
    rng = random('dtmf');
  });

  describe('generator', () => {
    it('makes every key at its level, with a pause between keys and none after', () => {
      const samples = dtmfTones('123A456B789C*0#D', { tone: 70, pause: 50, level: -12 });
      samples.length.should.equal(8 * (16 * 70 + 15 * 50));
      const found = new Chart(Float64Array.from(samples)).spans();
      found.map(({ key }) => key).should.eql([...'123A456B789C*0#D']);
      for (const span of found) measure(Float64Array.from(samples), span).level.should.be.approximately(-12, 0.2);
    });

    it('refuses what is no key, and a level that would clip', () => {
      (() => dtmfTones('12E', { tone: 70, pause: 70, level: -12 })).should.throw(/digits is '12E'/);
      (() => dtmfTones('1', { tone: 70, pause: 70, level: -3 })).should.throw(/clip/);
    });
  });

  describe('receiver', () => {
    it('gives two decoders a single 5 each from one long key, and leaves the audio alone', () => {
      const samples = toPcm(onLine(keys('A12'), keys('5', { on: 400 }), keys('34C')));
      const before = samples.slice();
      [numbers(samples), numbers(samples)].should.eql([['A12534C'], ['A12534C']]);
      samples.should.eql(before);
    });

    it('measures a known signal, and answers within 40 ms of the end code', () => {
      const signal = noisy(rng, join(silence(100), keys(NUMBER, { level: -25, twist: 4 }), silence(300)), -40);
      const [finding] = hear(DtmfReceiver, signal);
      finding.should.have.properties({ format: 'DTMF', digits: NUMBER, frame: frameFromDigits(NUMBER, 'auto') });
      finding.level.should.be.approximately(-25, 0.3);
      finding.twist.should.be.approximately(4, 0.3);
      finding.snr.should.be.approximately(15, 1);
      finding.start.should.be.approximately(800, 16);
      finding.end.should.be.approximately(800 + 23 * 560, 16);
      (finding.position - finding.end).should.be.within(0, 320);
    });

    for (const [name, shape] of Object.entries(KEYS)) {
      it(`reads numbers on a line that is: ${name} [draws]`, () => {
        for (let i = 0; i < draws(2, 8); i++) {
          const { signal, digits } = keyed(rng, shape(rng));
          numbers(signal).should.eql([digits]);
        }
      });
    }

    const limits = [
      ['frequency', {}, 'shift', [0.985, 0.993, 1.007, 1.015], [0.95, 0.965, 1.035, 1.05]],
      ['duration', {}, 'on', [25, 40, 100, 300], [10], [20]],
      ['pause', {}, 'off', [40, 100, 300], []],
      ['level', {}, 'level', [-6.1, -28, -50], [-52, -58]],
      ['twist', {}, 'twist', [-10, 10], [], [-13, 13]],
      ['classic duration', CLASSIC, 'on', [25, 30], [], [20, 22]],
      ['classic level', CLASSIC, 'level', [-30, -29], [-31, -36]],
      ['classic twist', CLASSIC, 'twist', [-8, 8], [], [-9, 9]],
      ['a longer duration', { duration: 80 }, 'on', [80, 90], [], [70, 76]],
    ];
    for (const [name, options, property, accepted, ignored, refused = []] of limits) {
      it(`keeps to its limits of ${name}`, () => {
        const heard = (value) => numbers(onLine(keys(NUMBER, { [property]: value })), options);
        for (const value of accepted) [value, heard(value)].should.eql([value, [NUMBER]]);
        for (const value of ignored) [value, heard(value)].should.eql([value, []]);
        for (const value of refused) [value, heard(value)].should.eql([value, ['MALFORMED']]);
      });
    }

    it('reads any lawful cadence and any levels [draws]', () => {
      for (let i = 0; i < draws(6, 30); i++) {
        const shape = () => ({ on: rng.range(45, 200), off: rng.range(45, 250), level: rng.range(-26, -14) });
        const { digits, signal } = unevenKeys(rng, shape);
        numbers(signal).should.eql([digits]);
      }
    });

    it('gives the number or a failure when packets are lost [draws]', () => {
      for (let i = 0; i < draws(8, 40); i++) {
        const { digits, signal } = FIELD['DTMF, three packets lost'][1](rng);
        `${numbers(signal)}`.should.be.oneOf(digits, 'MALFORMED');
      }
    });

    it("gives this line's number or none, with another line's keys behind it", () => {
      for (const [, [, draw]] of Object.entries(FIELD).filter(([name]) => name.includes('neighbour'))) {
        const drawn = Array.from({ length: 6 }, () => draw(rng));
        const heard = drawn.map(({ signal }) => hear(DtmfReceiver, signal).filter(({ error }) => !error));
        for (const [n, findings] of heard.entries()) verdicts(findings).should.matchEach(drawn[n].digits);
        heard.flat().length.should.be.aboveOrEqual(5);
      }
    });

    it('reads a start code that is sent twice', () => {
      verdicts(hear(DtmfReceiver, onLine(keys('DD5550123C')))).should.eql(['D5550123C']);
    });

    it('reads short messages, and bare digits in Denmark', () => {
      for (const digits of ['D1#', 'B10C', 'A555D444C']) numbers(onLine(keys(digits))).should.eql([digits]);
      numbers(onLine(keys('55501234#')), { country: 'denmark' }).should.eql(['55501234#']);
    });

    it('says nothing of a TE-ACK, dialled digits, FSK or noise', () => {
      const sounds = [keys('A'), keys('D'), keys('5550123'), keys('*21*5550123#'), burst(rng).signal];
      for (const sound of [...sounds, noisy(rng, silence(3000), -15)]) numbers(onLine(sound)).should.eql([]);
    });

    it('reads a number after a TE-ACK or dialled digits, and two in a row', () => {
      for (const before of ['D', '555'])
        numbers(onLine(keys(before), silence(300), keys('D5550123C'))).should.eql(['D5550123C']);
      numbers(onLine(keys(NUMBER + NUMBER))).should.eql([NUMBER, NUMBER]);
    });

    it('bridges a lost packet wherever it falls in a key', () => {
      const signal = onLine(keys('A555C'));
      for (let at = 800 + 2 * 1120 - 160; at < 800 + 2 * 1120 + 560; at += 24) {
        [at, numbers(signal.slice().fill(0, at, at + 160))].should.eql([at, ['A555C']]);
      }
    });

    const faults = {
      missing: () => [silence(140)],
      split: () => [keys('5', { on: 28, off: 34 }), keys('5', { on: 28, off: 50 })],
      'run into its twin': () => [keys('5', { on: 210 })],
      'off tune': () => [keys('5', { shift: 1.035 })],
      'two keys at once': () => [mix(keys('5'), tones(rng, 70, [852, -21]))],
    };
    for (const [name, sounds] of Object.entries(faults)) {
      it(`refuses a number with a digit that is ${name}`, () => {
        const [finding, ...others] = hear(DtmfReceiver, onLine(keys('A1234'), ...sounds(), keys('6789C')));
        [finding.error.code, others].should.eql(['MALFORMED', []]);
        finding.digits.should.match(/^A1234.*6789C$/);
        should(finding.frame).be.undefined();
      });
    }

    it('reads a digit that is stretched over its pause, or far weaker than the rest', () => {
      for (const shape of [{ on: 135, off: 5 }, { level: -35 }])
        numbers(onLine(keys('A1234'), keys('5', shape), keys('6789C'))).should.eql(['A123456789C']);
    });

    it('refuses a start or end code that is long enough to hide a digit', () => {
      numbers(onLine(keys('A', { on: 210 }), keys('5550123C'))).should.eql(['MALFORMED']);
      numbers(onLine(keys('A5550123'), keys('C', { on: 210 }))).should.eql(['MALFORMED']);
    });

    it('does not take a forwarder for the caller when the start code is lost', () => {
      numbers(onLine(keys('5550123D444C'))).should.eql(['MALFORMED']);
    });

    it('does not double the digits under a late, strong echo', () => {
      const signal = onLine(keys('D5550123C', { on: 50, off: 150 }));
      const echo = signal.map((x) => x / 2);
      numbers(mix(signal, echo, 800)).should.eql(['D5550123C']);
    });

    it('ends a number with no end code after a quiet time, unless its last key was refused', () => {
      const [finding] = hear(DtmfReceiver, onLine(keys('D5550123'), silence(2000)));
      verdicts([finding]).should.eql(['D5550123']);
      (finding.position - finding.end).should.be.within(6400, 6400 + 320);
      numbers(onLine(keys('D5550123'))).should.eql(['D5550123']);
      numbers(onLine(keys('D555012'), keys('3', { shift: 1.035 }), silence(2000))).should.eql(['MALFORMED']);
    });

    it('never drops a last key that is off tune [draws]', () => {
      for (let i = 0; i < draws(6, 30); i++) {
        const last = keys(rng.pick([...'0123456789']), { shift: 1 + rng.pick([-1, 1]) * rng.range(0.03, 0.045) });
        numbers(onLine(keys('D555012'), last, silence(1000))).should.not.containEql('D555012');
      }
    });

    it('never gives a short number when the audio ends in it', () => {
      const signal = keys(NUMBER);
      for (let end = 1680; end < 11 * 1120; end += 170) numbers(signal.subarray(0, end)).should.eql(['END_OF_AUDIO']);
    });

    it('reads a number that fills the audio from the first sample to the last', () => {
      const samples = dtmfTones(NUMBER, { tone: 40, pause: 40, level: -10 });
      const [finding] = hear(DtmfReceiver, samples);
      finding.should.have.properties({ digits: NUMBER, position: samples.length });
      should(finding.error).be.undefined();
    });

    it('gives up on keys that never end', () => {
      const findings = [];
      new DtmfReceiver((finding) => findings.push(finding)).push(toPcm(keys(`A${'1'.repeat(220)}`)));
      verdicts(findings).should.eql(['MALFORMED']);
    });

    it('finds the same for any chunking', () => {
      const signal = join(keyed(rng, { snr: 0 }).signal, onLine(keys('D5550123'), silence(900), keys('A123')));
      const whole = hear(DtmfReceiver, signal);
      whole.length.should.equal(3);
      for (const size of [() => 1, () => 160, () => Math.ceil(rng.range(0, 5000))]) {
        hear(DtmfReceiver, signal, {}, size).should.eql(whole);
      }
    });

    it('counts positions past 2^32', () => {
      const samples = toPcm(onLine(keys(NUMBER)));
      const [early] = hear(DtmfReceiver, samples);
      const findings = [];
      const receiver = new DtmfReceiver((finding) => findings.push(finding));
      // Six days of silence would take too long to play, so the counters are wound forward.
      const skipped = 2 ** 32 - 4096;
      receiver.cursor += skipped;
      receiver.done += skipped;
      for (const counter of ['origin', 'end']) receiver.history[counter] += skipped;
      receiver.push(samples);
      const moved = Object.fromEntries(['start', 'end', 'position'].map((place) => [place, early[place] + skipped]));
      findings.should.eql([{ ...early, ...moved }]);
    });
  });

  describe('TE-ACK detector', () => {
    const acks = (signal, options) => verdicts(hear(AckDetector, signal, options));

    it('reports once, within 13 ms of the least duration, wherever the tone starts', () => {
      for (const duration of [40, 50, 80]) {
        for (let lead = 0; lead < 16; lead++) {
          const signal = join(silence(lead), keys('D', { on: lead % 2 ? duration : 400, level: -18, twist: -3 }));
          const [finding, ...others] = hear(AckDetector, signal, { duration });
          [finding.digits, others].should.eql(['D', []]);
          (finding.position / 8 - lead).should.be.within(duration - 2, duration + 13);
          finding.level.should.be.approximately(-18, 0.3);
          finding.twist.should.be.approximately(-3, 0.3);
        }
      }
    });

    it('takes only its symbol', () => {
      const signal = onLine(keys('ABCD0#'));
      acks(signal).should.eql(['D']);
      acks(signal, { symbol: 'A' }).should.eql(['A']);
      acks(signal, { symbol: 'any' }).should.eql([...'ABCD']);
    });

    const limits = [
      ['frequency', {}, 'shift', [0.985, 1.015], [0.965, 1.035]],
      ['duration', {}, 'on', [40, 55, 90], [20, 35]],
      ['level', {}, 'level', [-6.1, -45], [-47]],
      ['twist', {}, 'twist', [-10, 10], [-12, 12]],
      ['classic duration', CLASSIC_ACK, 'on', [50, 55], [40, 46]],
      ['classic level', CLASSIC_ACK, 'level', [-30], [-31]],
      ['classic twist', CLASSIC_ACK, 'twist', [-8, 8], [-9, 9]],
    ];
    for (const [name, options, property, accepted, refused] of limits) {
      it(`keeps to its limits of ${name}`, () => {
        const heard = (value) => acks(onLine(keys('D', { [property]: value })), options);
        for (const value of accepted) [value, heard(value)].should.eql([value, ['D']]);
        for (const value of refused) [value, heard(value)].should.eql([value, []]);
      });
    }

    it('keeps to its limit of spurious sound', () => {
      // The two tones together are at -17 dB.
      const beside = (level) => acks(onLine(mix(keys('D'), tones(rng, 70, [2400, level]))), CLASSIC_ACK);
      [beside(-28), beside(-26)].should.eql([['D'], []]);
    });

    it('hears through a loud echo of DT-AS, also one that ends during the tone', () => {
      for (const ms of [20, 40, 60, 120]) {
        const signal = onLine(mix(join(silence(10), keys('D', { on: 60, level: -30 })), dtas(rng, { ms, level: -8 })));
        const [finding] = hear(AckDetector, signal, { ...CLASSIC_ACK, throughDtas: true });
        finding.position.should.be.belowOrEqual(8 * (110 + 50 + 13));
        if (ms >= 60) acks(signal, CLASSIC_ACK).should.eql([]);
      }
      acks(onLine(dtas(rng, { level: -7 })), { symbol: 'any', throughDtas: true }).should.eql([]);
    });

    it('finds the same for any chunking', () => {
      const signal = onLine(keys('DD'));
      hear(AckDetector, signal, {}, () => 1)
        .should.eql(hear(AckDetector, signal))
        .and.have.length(2);
    });
  });
});
