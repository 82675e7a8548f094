// Tone patterns against spandsp's supervisory tone generator and detector. Needs gcc and libspandsp-dev.
const { execFileSync } = require('node:child_process');
const path = require('node:path');
const { parsePattern } = require('../../dist/lib/signals/tone/pattern');
const { PRESETS } = require('../../dist/lib/signals/tone/presets');
const { chain, load, unload } = require('../support/flow');
const { scratch } = require('../support/node-red');

/** Its filters are 62 Hz wide, and take these pairs for one tone. */
const UNRESOLVED = ['au dial', 'au stutter', 'de stutter'];

describe("tone patterns and spandsp's", () => {
  let program;
  before(() => {
    program = path.join(scratch(), 'supertone');
    execFileSync('gcc', [path.join(__dirname, 'supertone.c'), '-lspandsp', '-lm', '-o', program]);
  });
  afterEach(unload);

  const wordsOf = (steps, endless) =>
    steps
      .flatMap(({ sound: { hertz }, ms }) => [hertz[0] ?? 0, hertz[1] ?? 0, ms < Infinity ? ms : endless])
      .map(String);
  const theirs = (pattern) => {
    const { lead, cycle } = parsePattern(pattern);
    return execFileSync(program, ['send', lead.length > 0 ? '1' : '3', ...wordsOf([...lead, ...cycle], 600)]);
  };
  const spandspHears = (pattern, input) => {
    const { lead, cycle } = parsePattern(pattern);
    // It remembers 10 steps.
    return execFileSync(program, ['hear', ...wordsOf([...lead, ...cycle].slice(-9), 0)], { input }).includes('heard');
  };
  const ours = async (pattern) => {
    const flow = await load(chain('in', { type: 'cid-tonegen', pattern }, { type: 'cid-audio-out', container: 'raw' }));
    const quiet = Buffer.alloc(4000);
    return Buffer.concat([quiet, (await flow.play('in', {})).done[0].payload, quiet]);
  };
  const weHear = async (pattern, payload) =>
    (await (await load(chain('in', { type: 'cid-tonedet', pattern }))).play('in', { payload, complete: true })).done
      .length;

  for (const pattern of PRESETS.keys()) {
    it(`agree on ${pattern}`, async () => {
      (await weHear(pattern, theirs(pattern))).should.equal(1);
      if (!UNRESOLVED.includes(pattern)) spandspHears(pattern, await ours(pattern)).should.be.true();
    });
  }

  it('agree that busy is not congestion', async () => {
    for (const [sent, awaited] of [
      ['us busy', 'us congestion'],
      ['de congestion', 'de busy'],
    ]) {
      [await weHear(awaited, theirs(sent)), spandspHears(awaited, await ours(sent))].should.eql([0, false]);
    }
  });
});
