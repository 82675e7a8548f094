const should = require('should');
const { Analyser, buildFrame, r15Packet } = require('../../dist/lib');
const { LIMITS } = require('../../dist/lib/analysis/limits');
const { makeFrame } = require('../../dist/lib/messages/frame');
const { hole, steady } = require('../../bench/field.mjs');
const { dtmf, join, noisy, random, silence, tones } = require('../../bench/signals.mjs');
const { ANN, ANN_CALL, hex } = require('../support/calls');
const { draws } = require('../support/draws');
const { SEQUENCES, sequence } = require('../support/sequences');
const { hear } = require('../support/sounds');

let rng;
const onLine = (...sounds) => noisy(rng, join(silence(200), ...sounds, silence(300)), -50);
const analyse = (signal, standard, block) => hear(Analyser, signal, { standard }, block);
const failed = ({ checks }) => checks.filter(({ pass }) => pass === false).map(({ name }) => name);
const BELL = { modulation: 'bell202' };

describe('the analyser', () => {
  beforeEach(() => {
    rng = random('analyser');
  });

  for (const protocol of Object.keys(SEQUENCES)) {
    it(`labels, places and passes ${protocol} at 25 dB SNR, the same for any chunking`, () => {
      const { samples, truth } = sequence(rng, protocol);
      const reports = analyse(samples);
      reports.should.have.length(1);
      const [report] = reports;
      [report.protocol, report.standard, failed(report), report.pass, report.call.number].should.eql([
        protocol,
        'etsi',
        [],
        true,
        '5550123',
      ]);
      report.signals.map(({ kind }) => kind).should.eql(truth.map(({ kind }) => kind));
      for (const [at, { kind, start, end }] of truth.entries()) {
        report.signals[at].start.should.be.approximately(start, kind === 'ring' ? 25 : 2);
        if (kind !== 'reversal') report.signals[at].end.should.be.approximately(end, kind === 'ring' ? 25 : 2);
      }
      analyse(samples, 'auto', () => Math.ceil(rng.range(0, 1500))).should.eql(reports);
    });
  }

  it('measures a burst of any shape to 3 Hz, 3 baud and 2 bits [draws]', () => {
    for (let trial = 0; trial < draws(3, 8); trial++) {
      const whole = (low, high) => Math.round(rng.range(low, high));
      const shape = {
        modulation: rng.pick(['bell202', 'v23']),
        shift: rng.range(0.98, 1.02),
        baud: rng.range(1170, 1230),
        twist: rng.range(-6, 6),
      };
      Object.assign(shape, { seizure: rng.pick([0, 2 * whole(40, 160)]), marks: whole(40, 220), tail: whole(0, 30) });
      const { signals, call } = analyse(sequence(rng, 'dtas', shape).samples)[0];
      const [mark, space] = shape.modulation === 'v23' ? [1300, 2100] : [1200, 2200];
      const expected = {
        markHertz: [mark * shape.shift, 3],
        spaceHertz: [space * shape.shift, 3],
        baud: [shape.baud, 3],
        seizure: [shape.seizure, 2],
        marks: [shape.marks, 2],
        trailingMarks: [shape.tail, 2],
      };
      for (const [name, [value, accuracy]] of Object.entries(expected))
        should(signals[1][name]).be.approximately(value, accuracy, name);
      call.should.eql(ANN_CALL);
    }
  });

  const pauseOnce = (marks) => {
    let count = 0;
    return () => (count++ === 5 ? marks : 0);
  };
  const spoilt = Buffer.concat([ANN.subarray(0, -1), hex('00')]);
  const named = (name) => buildFrame({ number: '5550123', name }).frame;
  /** Each limit, and what breaks it alone by twice the accuracy. */
  const BROKEN = {
    etsi: [
      ['T0', 'reversal-dtas', { T0: 96 }],
      ['T1', 'reversal-dtas', { T1: 41 }, { T1: 5 }],
      ['T2', 'dtas', { T2: 150 }, { T2: 550 }],
      ['T3', 'ring-pulse', { T3: 450 }, { T3: 850 }],
      ['T4', 'dtas', { T4: 41 }, { T4: 504 }],
      ['T5', 'between-rings', { T5: 450 }, { T5: 2050 }],
      ['T6', 'between-rings', { T6: 150 }],
      ['T7', 'reversal-dtas', { T0: 300, T1: 304 }],
      ['T10', 'call-waiting', { T10: 154 }],
      ['T12', 'call-waiting', { ackToFsk: 18 }, { ackToFsk: 202 }],
      ['T14', 'call-waiting', { ackDelay: 129 }],
      ['ringPulse', 'ring-pulse', { ringPulse: 150 }, { ringPulse: 500 }],
      ['dtasLength', 'dtas', { tone: { ms: 86 } }, { tone: { ms: 114 } }, { tone: { ms: 30 } }],
      ['dtasLowHertz dtasHighHertz', 'dtas', { tone: { shift: 1.008 } }, { tone: { shift: 0.97 } }],
      ['dtasTwist', 'dtas', { tone: { twist: 4 } }],
      ['dtasOverFsk', 'dtas', { tone: { level: -13.5 } }],
      ['seizure', 'dtas', { seizure: 296 }, { seizure: 304 }],
      ['marks', 'dtas', { marks: 151 }, { marks: 109 }, { marks: 209 }, { marks: 51 }],
      ['trailingMarks', 'dtas', { tail: 14 }],
      ['markHertz spaceHertz', 'dtas', { shift: 1.0125 }],
      ['baud', 'dtas', { baud: 1218 }],
      ['twist', 'dtas', { twist: 7 }],
      ['dropOuts', 'dtas', { after: (signal, [, burst]) => hole(signal, 8 * (burst.start + 300), 10) }],
      ['message', 'dtas', { frame: spoilt }],
      [
        'content',
        'dtas',
        { frame: makeFrame(0x80, hex('02 01 35 04 01 50')) },
        { frame: makeFrame(0x82, hex('13 01 02')) },
      ],
      ['dtmfTone', 'dtmf', { on: 61 }, { on: 30 }],
      ['dtmfPause', 'dtmf', { off: 61 }],
      ['dtmfDetuning', 'dtmf', { shift: 1.02 }],
      ['dtmfTwist', 'dtmf', { twist: 0 }, { twist: 5 }],
    ],
    telcordia: [
      ['marks', 'between-rings', { ...BELL, marks: 176 }],
      ['T5', 'between-rings', { ...BELL, T5: 450 }],
      ['longestPause', 'between-rings', { ...BELL, gap: pauseOnce(24) }],
      ['content', 'between-rings', { ...BELL, frame: named('SIXTEEN LETTERS!') }],
      ['ackDelay', 'call-waiting', { ...BELL, ackDelay: 104 }],
      ['ackLength', 'call-waiting', { ...BELL, ackLength: 51 }, { ...BELL, ackLength: 69 }],
      ['ackToFsk', 'call-waiting', { ...BELL, ackToFsk: 504 }],
    ],
    bt: [
      ['seizure', 'reversal-dtas', { seizure: 92 }],
      ['marks', 'reversal-dtas', { marks: 51 }],
    ],
  };
  for (const [standard, rows] of Object.entries(BROKEN)) {
    it(`fails each of ${standard}'s limits when it alone is broken`, () => {
      for (const [names, protocol, ...changes] of rows) {
        for (const change of changes) {
          const reports = analyse(sequence(rng, protocol, change).samples, standard);
          [change, reports.map((report) => failed(report).join(' ')), reports[0].pass].should.eql([
            change,
            [names],
            false,
          ]);
        }
      }
    });
  }

  it('shows what it cannot judge, with the reason, and gives each limit a source', () => {
    const { checks } = analyse(sequence(rng, 'call-waiting').samples)[0];
    const shown = checks.filter((check) => !('pass' in check));
    shown
      .map(({ name, note }) => `${name} ${note}`)
      .should.match([/ackLength .*unconfirmed/, /level .*tap/, /T13 .*tap/]);
    Object.values(LIMITS)
      .flat()
      .filter(({ source }) => !source)
      .should.be.empty();
  });

  it('fails a seizure of any greater length by its true count, and judges none that the audio begins in', () => {
    const seizureOf = (samples) => analyse(samples)[0].checks.find(({ name }) => name === 'seizure');
    for (const least of [310, 600, 900, 2000]) {
      const seizure = 2 * Math.round(rng.range(least, 1.5 * least) / 2);
      const { samples, truth } = sequence(rng, 'between-rings', { seizure });
      seizureOf(samples).should.match({ pass: false, value: (bits) => Math.abs(bits - seizure) <= 2 });
      const cut = Math.round(8 * truth[1].start + ((seizure - rng.range(40, 250)) * 8000) / 1200);
      seizureOf(samples.subarray(cut))
        .should.match({ note: /begins within/ })
        .and.not.have.property('pass');
    }
  });

  it('fails no conforming call for where the recording begins before its data [draws]', () => {
    for (let trial = 0; trial < draws(15, 150); trial++) {
      const protocol = rng.pick(['between-rings', 'dtas', 'dtmf']);
      const { samples, truth } = sequence(rng, protocol);
      const latest = protocol === 'dtmf' ? 40 : 370;
      const data = truth.find(({ kind }) => kind === 'fsk' || kind === 'dtmf');
      const cut = rng.range(truth[0].start, data.start + latest);
      [protocol, cut, ...analyse(samples.subarray(Math.round(8 * cut))).flatMap(failed)].should.eql([protocol, cut]);
    }
  });

  it('says where a value passes only by the accuracy of the measurement', () => {
    const noteOf = (T4) => analyse(sequence(rng, 'dtas', { T4 }).samples)[0].checks.find(({ name }) => name === 'T4');
    noteOf(44).should.match({ pass: true, note: /accuracy of 2 ms/ });
    noteOf(100).should.not.have.property('note');
  });

  it('chooses the standard by what it hears', () => {
    const chosen = (protocol, shape) => analyse(sequence(rng, protocol, shape).samples)[0];
    chosen('between-rings', BELL).should.match({ standard: 'telcordia', pass: true });
    chosen('reversal-dtas', { seizure: 120, marks: 60 }).should.match({ standard: 'bt', pass: true });
  });

  it('names an interfering tone and a drop-out, also in a burst that cannot be read', () => {
    const burstOf = (after) =>
      analyse(sequence(rng, 'between-rings', { after }).samples)[0].signals.find(({ kind }) => kind === 'fsk');
    for (const level of [-40, -20]) {
      burstOf((signal) => steady(rng, signal, [2600, level])).interferer.hertz.should.be.approximately(2600, 3);
    }
    const { error, dropOuts, start } = burstOf((signal, [, burst]) => hole(signal, 8 * (burst.start + 500), 20));
    should.exist(error);
    dropOuts.should.have.length(1);
    (dropOuts[0].start - start).should.be.approximately(500, 2);
    (dropOuts[0].end - start).should.be.approximately(520, 2);
  });

  it('measures the twist after a short preamble, and the preamble of a burst that is cut short', () => {
    const waiting = analyse(sequence(rng, 'call-waiting', { twist: -5, snr: 70, ackToFsk: 100 }).samples)[0];
    waiting.signals.at(-1).twist.should.be.approximately(-5, 0.5);
    const cut = analyse(sequence(rng, 'between-rings', { frame: ANN.subarray(0, 9), tail: 0, snr: 40 }).samples)[0];
    cut.signals[1].should.match({
      error: { code: 'CARRIER_LOST' },
      seizure: 300,
      marks: 180,
      twist: (dB) => Math.abs(dB) < 0.5,
    });
  });

  it('fails a seizure with no data, and keys with no end code', () => {
    for (const marks of [0, 180]) {
      const { samples, truth } = sequence(rng, 'between-rings', {
        frame: Buffer.alloc(0),
        marks,
        tail: 0,
        ...(marks && BELL),
      });
      const [report] = analyse(samples);
      [report.signals.map(({ kind }) => kind), failed(report)].should.eql([['ring', 'fsk', 'ring'], ['message']]);
      report.signals[1].end.should.be.approximately(truth[1].end, 12);
    }
    failed(analyse(onLine(dtmf(rng, 'A5550', { twist: 2 }), silence(1000)))[0]).should.eql(['content']);
  });

  it('labels steady tones, dialled keys and R1.5, whole or not', () => {
    const packet = r15Packet(buildFrame({ number: '2345556', category: 1 }).frame, {
      level: -20,
      category: 1,
      cycles: 3,
    });
    const symbols = Float64Array.from(packet, (sample) => sample / 32767);
    const signals = (...sounds) => analyse(onLine(...sounds)).flatMap((report) => report.signals);
    const [dial, keys, ...others] = signals(tones(rng, 9000, [350, -20], [440, -20]), silence(50), dtmf(rng, '1471'));
    others.should.be.empty();
    [dial.kind, dial.hertz.map(Math.round), Math.round(dial.end - dial.start), keys.digits, keys.error].should.eql([
      'tone',
      [350, 440],
      9000,
      '1471',
      undefined,
    ]);
    analyse(onLine(tones(rng, 100, [500, -20]), silence(50), symbols)).should.match([
      { protocol: 'r15', pass: true, call: { number: '2345556' }, checks: { length: 2 } },
    ]);
    signals(symbols.subarray(0, 8 * 320))
      .should.match([{ kind: 'r15', error: { code: 'MALFORMED' } }])
      .and.have.length(1);
  });

  it("labels the networks' close pairs of tones, at any phase and twist [draws]", () => {
    for (let trial = 0; trial < draws(20, 200); trial++) {
      const [low, high] = rng.pick([
        [480, 620],
        [400, 425],
        [425, 450],
        [400, 450],
        [440, 480],
      ]);
      const [{ signals }] = analyse(onLine(tones(rng, rng.range(300, 1000), [low, -20], [high, rng.range(-23, -17)])));
      signals.map(({ hertz }) => hertz.map(Math.round)).should.eql([[low, high]]);
    }
  });

  it('reports each call by itself, while the line goes on', () => {
    const [first, second] = ['between-rings', 'dtas'].map((protocol) => sequence(rng, protocol).samples);
    const reports = [];
    const analyser = new Analyser((report) => reports.push(report));
    for (const samples of [first, new Int16Array(8000), second, new Int16Array(80_000)]) analyser.push(samples);
    reports.should
      .match([
        { protocol: 'between-rings', pass: true },
        { protocol: 'dtas', pass: true },
      ])
      .and.have.length(2);
    analyser.signals.should.be.empty();
  });

  it('counts a number beside its absence as one fault', () => {
    for (const body of ['02 01 35 04 01 50', '02 01 50 04 01 50']) {
      const [{ checks }] = analyse(sequence(rng, 'dtas', { frame: makeFrame(0x80, hex(body)) }).samples);
      checks.find(({ name }) => name === 'content').should.match({ value: 1, pass: false });
    }
  });
});
