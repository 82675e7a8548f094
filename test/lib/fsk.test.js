const should = require('should');
const { CarrierDetector } = require('../../dist/lib/signals/fsk/carrier-detector');
const { modulateFsk } = require('../../dist/lib/signals/fsk/modulator');
const { FskReceiver } = require('../../dist/lib/signals/fsk/receiver');
const { doubtOf } = require('../../dist/lib/signals/fsk/transcript');
const { LINES, burst } = require('../../bench/cases.mjs');
const { agc, anyLine, FIELD } = require('../../bench/field.mjs');
const { dtmf, frame, fsk, join, mix, noisy, random, silence, tones } = require('../../bench/signals.mjs');
const { draws } = require('../support/draws');
const { hear, toPcm } = require('../support/sounds');

const MODULATIONS = ['bell202', 'v23'];
const CALL = frame(random('call'));
const LEAD_IN = 800;

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const sealed = (bytes) => Buffer.from([...bytes, -bytes.reduce((a, b) => a + b) & 0xff]);
const onLine = (...sounds) => noisy(random('line'), join(silence(100), ...sounds, silence(300)), -60);
const call = (bytes, shape) => fsk(bytes, { modulation: 'v23', ...shape });
const verdicts = (findings) => findings.map((finding) => finding.error?.code ?? hex(finding.frame));

const receive = (...args) => hear(FskReceiver, ...args);
const detect = (...args) => hear(CarrierDetector, ...args);

/** What receivers make of the signal when one is started each time that the carrier detector fires, as in a flow. */
const behindDetector = (samples) =>
  detect(samples)
    .flatMap(({ position: from }) =>
      receive(samples, { expect: { from, bits: 3600 } })
        .filter(({ position }) => position >= from)
        .slice(0, 1),
    )
    .filter(({ end }, at, all) => end !== all[at - 1]?.end);

/** How many of the drawn calls are read once by the worse of the two routes. A wrong frame fails the test. */
function countRead(seed, trials, shape, draw = (rng) => burst(rng, shape(rng))) {
  const rng = random(seed);
  const read = [0, 0];
  for (let i = 0; i < trials; i++) {
    const { bytes, signal } = draw(rng);
    const samples = toPcm(signal);
    [receive(samples), behindDetector(samples)].forEach((findings, route) => {
      const good = verdicts(findings.filter(({ error }) => !error));
      for (const got of good) got.should.equal(hex(bytes));
      read[route] += good.length === 1;
    });
  }
  return Math.min(...read);
}

describe('FSK receiver', () => {
  for (const [name, shape] of Object.entries(LINES)) {
    it(`reads a line with: ${name} [draws]`, () => countRead(name, draws(1, 4), shape).should.equal(draws(1, 4)));
  }

  for (const [name, [, draw]] of Object.entries(FIELD).filter(([name]) => !name.startsWith('DTMF'))) {
    it(`reads a line with: ${name} [draws]`, () =>
      countRead(name, draws(1, 2), undefined, draw).should.equal(draws(1, 2)));
  }

  it('reads most calls under random harms, never wrongly, and reports those that it loses', () => {
    const rng = random('harms');
    const outcomes = Array.from({ length: 50 }, () => {
      const { bytes, signal } = anyLine(rng);
      const findings = receive(signal);
      for (const { frame, error } of findings) if (!error) hex(frame).should.equal(hex(bytes));
      return findings.some(({ error }) => !error) ? 'read' : findings.length > 0 ? 'failed' : 'silent';
    });
    outcomes.filter((outcome) => outcome === 'read').length.should.be.aboveOrEqual(40);
    outcomes.should.not.containEql('silent');
  });

  it('reads the shortest frame after ten marks on a line that has long been idle, through a gain control too [draws]', () => {
    const rng = random('idle');
    const lamp = sealed([0x82, 3, 0x0b, 1, 0xff]);
    for (let i = 0; i < draws(5, 20); i++) {
      const after = (signal) => join(silence(rng.range(1500, 2000)), signal);
      const shape = { bytes: lamp, seizure: 0, marks: 10, snr: rng.range(15, 40), after };
      verdicts(receive(burst(rng, shape).signal)).should.eql([hex(lamp)]);
      verdicts(receive(agc(burst(rng, { bytes: CALL, snr: 20, after }).signal))).should.eql([hex(CALL)]);
    }
  });

  for (const modulation of MODULATIONS) {
    it(`reads ${modulation} in noise, and never wrongly [draws]`, () => {
      countRead('5 dB', draws(2, 10), () => ({ modulation, snr: 5 })).should.equal(draws(2, 10));
      countRead('3 dB', draws(3, 20), () => ({ modulation, snr: 3 })).should.be.aboveOrEqual(draws(3, 18));
      countRead('0 dB', draws(2, 15), () => ({ modulation, snr: 0 })).should.be.aboveOrEqual(draws(1, 3));
    });

    it(`measures ${modulation}`, () => {
      const shape = { modulation, level: -26, snr: 18, twist: -5, baud: 1218 };
      const [found] = receive(burst(random('measure'), shape).signal);
      found.modulation.should.equal(modulation);
      found.level.should.be.approximately(-26, 0.5);
      found.snr.should.be.approximately(18, 1);
      found.twist.should.be.approximately(-5, 0.7);
      found.baud.should.be.approximately(1218, 5);
    });
  }

  it('reads each call once beside a whistle at the mark tone [draws]', () => {
    const whistled = (rng) => ({ after: (x) => mix(x, tones(rng, x.length / 8, [rng.range(1180, 1320), -30])) });
    countRead('whistle', draws(3, 10), whistled).should.equal(draws(3, 10));
  });

  it('waits through twenty marks between bytes', () => {
    countRead('gaps', 3, () => ({ gap: () => 20 })).should.equal(3);
  });

  it('follows a nominal rate that it is given', () => {
    verdicts(receive(onLine(call(CALL, { baud: 1100 })), { baud: 1100 })).should.eql([hex(CALL)]);
  });

  it('places the burst, and reports within 4 ms of the frame', () => {
    const end = LEAD_IN + call(CALL, { tail: 0 }).length;
    const [found] = receive(onLine(call(CALL)));
    found.start.should.be.approximately(LEAD_IN, 16);
    found.end.should.be.approximately(end, 4);
    found.position.should.be.within(end, end + 32);
  });

  it('finds the same for any block lengths', () => {
    const rng = random('blocks');
    const samples = toPcm(join(...[25, 3, 0].map((snr) => burst(rng, { snr }).signal)));
    for (const Kind of [FskReceiver, CarrierDetector]) {
      const whole = hear(Kind, samples);
      whole.should.have.length(3);
      for (const size of [() => 1, () => 161, () => Math.ceil(rng.range(0, 5000))]) {
        hear(Kind, samples, undefined, size).should.eql(whole);
      }
    }
  });

  it('delivers any clean frame with a good checksum', () => {
    for (const bytes of [sealed([0x80, 0]), sealed([0x33, 2, 0xff, 0]), sealed([0x80, 4, 7, 0x80, 0x41, 0x42])]) {
      verdicts(receive(onLine(call(bytes)))).should.eql([hex(bytes)]);
    }
  });

  it('reads a frame that ends with the audio', () => {
    verdicts(receive(call(CALL, { tail: 0 }))).should.eql([hex(CALL)]);
  });

  it('reads a frame that follows another, a broken one or padding, behind the detector too', () => {
    const rng = random('after');
    const waiting = sealed([0x82, 3, 0x0b, 1, 0xff]);
    for (let trial = 0; trial < 4; trial++) {
      const broken = call(CALL.subarray(0, Math.floor(rng.range(2, 20))), { tail: 0 });
      for (const sounds of [
        [call(waiting), call(CALL, { seizure: 0, marks: Math.floor(rng.range(80, 200)) })],
        [broken, silence(rng.range(10, 100)), call(CALL)],
        [call(Buffer.concat([Buffer.alloc(3), CALL]))],
      ]) {
        const samples = toPcm(onLine(...sounds));
        for (const findings of [receive(samples), behindDetector(samples)])
          verdicts(findings).at(-1).should.equal(hex(CALL));
      }
    }
  });

  it('says nothing of a seizure, bare marks, keys or noise', () => {
    const rng = random('nothing');
    const seizure = call([], { marks: 0, tail: 0 });
    const sounds = [call([]), seizure, silence(200), dtmf(rng, '1472580'), noisy(rng, silence(2000), -10)];
    receive(onLine(...sounds)).should.eql([]);
  });

  describe('with a damaged frame', () => {
    it('reports a bad checksum with the bytes, and reads the next frame', () => {
      const bad = Buffer.from(CALL);
      bad[20] ^= 1;
      const findings = receive(onLine(call(bad), silence(100), call(CALL)));
      verdicts(findings).should.eql(['CHECKSUM_ERROR', hex(CALL)]);
      findings[0].frame.should.eql(bad);
      findings[0].level.should.be.approximately(-20, 0.5);
    });

    for (const count of [3, 20]) {
      it(`reports a carrier lost after ${count} bytes`, () => {
        const findings = receive(onLine(call(CALL.subarray(0, count))));
        verdicts(findings).should.eql(['CARRIER_LOST']);
        findings[0].frame.should.eql(CALL.subarray(0, count));
      });
    }

    it('reports a length that the sender does not keep to', () => {
      verdicts(receive(onLine(call(CALL.subarray(0, 20), { tail: 400 })))).should.eql(['ILLEGAL_LENGTH']);
    });

    it('reports audio that ends within the frame', () => {
      const findings = receive(call(CALL.subarray(0, 20), { tail: 0 }));
      verdicts(findings).should.eql(['END_OF_AUDIO']);
      findings[0].frame.should.eql(CALL.subarray(0, 20));
    });

    it('refuses errors that cancel in the checksum when the signal is doubtful', () => {
      const bytes = sealed([0x80, 19, 1, 8, ...Buffer.from('06pw0809'), 2, 7, ...Buffer.from('5550123')]);
      verdicts(receive(burst(random('cancel'), { bytes, snr: 8 }).signal)).should.eql(['MALFORMED']);
      verdicts(receive(burst(random('cancel'), { bytes, snr: 30 }).signal)).should.eql([hex(bytes)]);
    });

    it('refuses a number whose two weakest bits could be wrong together', () => {
      const bytes = [...sealed([0x80, 9, 2, 7, ...Buffer.from('5550123')])];
      const trusts = (...indexes) => {
        const alternatives = indexes.map((index) => ({ index, flips: 1, cost: 1 }));
        return doubtOf({ bytes, alternatives }) < 1e-3;
      };
      trusts(4, 7).should.be.false();
      trusts(4, 5).should.be.true();
    });
  });

  describe('when a frame is expected', () => {
    const expect = { from: LEAD_IN + 200, bits: 190 };

    it('times out on endless marks, but not on data that begins in time', () => {
      verdicts(receive(onLine(call([], { seizure: 0, marks: 900 })), { expect })).should.eql(['TIMEOUT']);
      verdicts(receive(onLine(call(CALL, { seizure: 0, marks: 215 })), { expect })).should.eql([hex(CALL)]);
    });

    it('reports marks that end with no data', () => {
      verdicts(receive(onLine(call([], { seizure: 0, marks: 80 })), { expect })).should.eql(['CARRIER_LOST']);
    });
  });
});

describe('FSK carrier detector', () => {
  for (const modulation of MODULATIONS) {
    it(`reports ${modulation} once, within 25 ms of the marks`, () => {
      const findings = detect(onLine(call(CALL, { modulation, tail: 60 })));
      findings.should.have.length(1);
      findings[0].position.should.be.within(LEAD_IN + 2000, LEAD_IN + 2200);
      findings[0].modulation.should.equal(modulation);
      findings[0].level.should.be.approximately(-20, 0.5);
    });
  }

  it('finds 55 marks at 2 dB SNR', () => {
    const rng = random('short');
    for (let i = 0; i < 20; i++) detect(burst(rng, { seizure: 0, marks: 55, snr: 2 }).signal).should.have.length(1);
  });

  it('keeps to its least level and its most spurious power', () => {
    const fires = (shape) => detect(burst(random('limits'), shape).signal, { level: -35, spurious: -10 }).length;
    should([fires({ level: -34 }), fires({ level: -36 }), fires({ snr: 12 }), fires({ snr: 4 })]).eql([1, 0, 1, 0]);
  });

  it('ignores DTMF digits whose high tone is near a mark', () => {
    detect(onLine(dtmf(random('keys'), '147*2580'))).should.eql([]);
  });
});

describe('FSK modulator', () => {
  const SHAPE = { modulation: 'v23', baud: 1200, seizure: 300, marks: 180, trailingMarks: 4, stopBits: 1, level: -20 };

  it('makes 4000 samples of 600 bits', () => {
    modulateFsk(new Uint8Array(12), { ...SHAPE, trailingMarks: 0 }).should.have.length(4000);
  });

  for (const modulation of MODULATIONS) {
    it(`matches the reference ${modulation} generator between its ramps`, () => {
      const made = modulateFsk(CALL, { ...SHAPE, modulation, stopBits: 2 });
      const reference = toPcm(call(CALL, { modulation, gap: () => 1 }));
      made.length.should.be.approximately(reference.length, 1);
      Math.max(...reference.subarray(12, -12).map((x, n) => Math.abs(x - made[n + 12]))).should.be.belowOrEqual(1);
    });
  }
});
