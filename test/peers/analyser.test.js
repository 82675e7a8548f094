// The analyser on spandsp's senders, whose shape is known from its source.
const { Analyser } = require('../../dist/lib');
const { openPrograms } = require('./programs');

describe("the analyser, on spandsp's", () => {
  let programs;
  before(() => {
    programs = openPrograms();
  });
  after(() => programs.close());

  function signalsOf(standard, message) {
    const audio = Buffer.concat([Buffer.alloc(4000), programs.spandspSends(standard, message), Buffer.alloc(8000)]);
    const signals = [];
    const analyser = new Analyser((report) => signals.push(...report.signals));
    analyser.push(new Int16Array(new Uint8Array(audio).buffer));
    analyser.flush();
    return signals;
  }
  const near = (value, accuracy) => (measured) => Math.abs(measured - value) <= accuracy;

  for (const [standard, [mark, space]] of Object.entries({ CLASS: [1200, 2200], CLIP: [1300, 2100] })) {
    it(`${standard}, finds 300 bits of seizure and 80 marks`, () => {
      const shape = {
        markHertz: near(mark, 3),
        spaceHertz: near(space, 3),
        baud: near(1200, 3),
        seizure: near(300, 2),
        marks: near(80, 2),
      };
      signalsOf(standard, [0x80, [2, '5550123']])
        .should.match([{ kind: 'fsk', ...shape, trailingMarks: near(5, 2) }])
        .and.have.length(1);
    });
  }

  it('DTMF, finds keys of 50 ms and pauses of 55', () => {
    const [{ keys, digits }] = signalsOf('CLIP-DTMF', [0x43, [0x41, '5550123']]);
    digits.should.equal('A5550123C');
    keys.map(({ start, end }) => end - start).should.matchEach(near(50, 2));
    keys
      .slice(1)
      .map(({ start }, at) => start - keys[at].end)
      .should.matchEach(near(55, 2));
  });
});
