const { execFile } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const path = require('node:path');
const { bin } = require('../../package.json');
const { writeWav } = require('../../dist/lib');
const { random } = require('../../bench/signals.mjs');
const { scratch } = require('../support/node-red');
const { sequence } = require('../support/sequences');

const FIXTURES = path.join(__dirname, '../fixtures/recordings');

describe('the callerid command', () => {
  const run = (cwd, words) =>
    new Promise((resolve) => {
      execFile(process.execPath, [path.resolve(bin.callerid), ...words.split(' ')], { cwd }, (error, out, said) =>
        resolve({ status: error?.code ?? 0, out, said }),
      );
    });

  it('prints the calls of files in any format, and says which it cannot read', async () => {
    const { status, out, said } = await run(FIXTURES, 'call.ulaw id3.flac rtp.pcap ../call-log-1.json');
    out.should.match(
      /^call.ulaw: [\d.]+ s {2}5550123.*\nid3.flac: .*5550123.*\nrtp.pcap: 127.0.0.1:\d+\/00000001 .*5550123.*\n$/,
    );
    [status, /call-log-1.json" is text/.test(said)].should.eql([2, true]);
  });

  it('exits with 1 on a failed check, when it is asked for the checks', async () => {
    const folder = scratch();
    for (const [name, T5] of Object.entries({ good: 800, early: 300 })) {
      writeFileSync(path.join(folder, name), writeWav([sequence(random(name), 'between-rings', { T5 }).samples]));
    }
    const [calls, text, json] = await Promise.all(
      ['early', '--report early', '--json good'].map((words) => run(folder, words)),
    );
    [calls.status, text.status, json.status].should.eql([0, 1, 0]);
    text.out.should.match(/^5550123 ANN, between-rings, ETSI: FAIL\n.* ring .*FAIL +T5 +\d{3}(\.\d)? ms +500 to 2000/s);
    JSON.parse(json.out).should.match([{ file: 'good', pass: true, signals: { length: 3 } }]);
  });

  it("takes from a file's name what the options leave open", async () => {
    const { status, out } = await run(FIXTURES, '--rate 8000 call.ulaw');
    [status, out].should.match([0, /5550123/]);
    (await run(FIXTURES, '--rate 8000 ../call-log-1.json')).said.should.match(/call-log-1.json" is text/);
  });
});
