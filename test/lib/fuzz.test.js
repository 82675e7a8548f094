const { fuzz, fuzzOne } = require('../../bench/soak/fuzz.mjs');
const { draws } = require('../support/draws');

describe('fuzzing', () => {
  it('finds no fault in any parser, and gets past the checks of each [draws]', async () => {
    const results = await fuzz({ runs: draws(50, 300), seed: 1 });
    results.filter(({ faults }) => faults.length > 0).should.eql([]);
    results.filter(({ mostOutputPerInputByte }) => mostOutputPerInputByte > 0).should.eql(results);
  });

  const FAULTY = {
    RangeError: (bytes) => void bytes.readUInt32LE(0),
    'not from the library': () => {
      throw new Error('not from the library');
    },
    'it made': (bytes, _chance, give) => give(new Uint8Array(64 * (bytes[0] ?? 0))),
    'it keeps': (bytes) => ({ bytes }),
  };
  for (const [reason, read] of Object.entries(FAULTY)) {
    it(`notices a parser's fault: ${reason}`, async () => {
      const target = { samples: [Buffer.from('sample')], read, refuses: true };
      (await fuzzOne(target, { runs: 200, seed: 1 })).faults[0].reason.should.containEql(reason);
    });
  }
});
