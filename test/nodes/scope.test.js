const { once } = require('node:events');
const { createServer, request } = require('node:http');
const { json } = require('node:stream/consumers');
const { buildFrame, modulateFsk, writeWav } = require('../../dist/lib');
const { joinSamples } = require('../../dist/lib/audio/samples');
const { explainFrame } = require('../../dist/lib/messages/explain');
const { frameFromHex } = require('../../dist/lib/messages/frame');
const { changed, example } = require('../support/examples');
const { chain, helper, load, stream, unload } = require('../support/flow');
const { linkedUserDir, startNodeRed } = require('../support/node-red');

const MEGABYTE = 2 ** 20;
const OCTETS = { 'Content-Type': 'application/octet-stream' };
const CALL = { number: '5550123', name: 'ANN' };

const SCOPE = { id: 'done', type: 'cid-scope', wires: [] };
const SENDER = chain('build', 'cid-build', 'cid-fskgen');
const PHONE = chain('in', 'cid-audio-in', 'cid-fskdet', 'cid-fsk', 'cid-parse');
const FAILED = { ...SCOPE, id: 'failed' };
const LOOP = [
  ...chain('build', 'cid-build', 'cid-fskgen', { type: 'cid-audio-out', wires: [['in']] }),
  ...PHONE.map((node) => (node.id === 'in' ? { ...node, wires: [['in.1']] } : node)),
  SCOPE,
  FAILED,
];

const SHAPE = { modulation: 'v23', seizure: 300, marks: 180, trailingMarks: 4, stopBits: 1, baud: 1200, level: -20 };
const FSK = modulateFsk(buildFrame(CALL).frame, SHAPE);
const RING = Int16Array.from({ length: 8000 }, (_, at) => 16_000 * Math.sin((2 * Math.PI * 25 * at) / 8000));

/** Sounds, and silences in ms. */
const tape = (...pieces) =>
  pieces.map((piece) => (piece.length ? piece : new Int16Array(8 * piece))).reduce(joinSamples);
const EARLY = tape(500, RING, 300, FSK, 500);

const drop = (name, file) => helper.request().post(`/callerid/recordings?name=${name}`).set(OCTETS).send(file);
const get = (route) => helper.request().get(`/callerid/${route}`);
const runs = async () => (await get('runs')).body;
const newest = async () => (await get(`runs/${(await runs())[0].id}`)).body;
const statesOf = (run) => run.steps.map((step) => step.state);

/** The peaks of the left and right channels, and their length in samples. */
async function audioOf({ id }) {
  const { body } = await get(`runs/${id}/audio`).responseType('blob').expect('Content-Type', 'audio/wav');
  body.readUInt16LE(22).should.equal(2);
  const peaks = [0, 0];
  for (let at = 44; at < body.length; at += 2) {
    const side = ((at - 44) / 2) % 2;
    peaks[side] = Math.max(peaks[side], Math.abs(body.readInt16LE(at)));
  }
  return { peaks, length: (body.length - 44) / 4 };
}

describe('cid-scope', () => {
  let flow;
  // The test helper stops nodes without saying that they were removed.
  async function removeScopes() {
    for (const id of ['done', 'failed']) await flow?.node(id)?.close(true);
  }
  afterEach(async () => {
    await helper.request().delete('/callerid/runs').expect(204);
    await unload();
  });

  it('keeps a received run with its states, bytes, call, measurements and audio', async () => {
    flow = await load(LOOP);
    await flow.play('build', { payload: CALL });
    const run = await newest();
    statesOf(run).should.eql(['cid-fskdet', 'cid-fsk', 'cid-parse']);
    run.should.match({ source: 'line', caller: '5550123 ANN', call: CALL, measurements: { modulation: 'v23' } });
    run.frame.map((part) => part.name).should.eql(['type', 'length', 'number', 'name', 'checksum']);
    (await audioOf(run)).should.match({ peaks: [(left) => left > 3000, 0], length: run.to - run.from });
  });

  it('shows what a run on virtual time sent, on the right channel', async () => {
    flow = await load([...SENDER, SCOPE]);
    await flow.play('build', { payload: CALL });
    const run = await newest();
    run.source.should.equal('virtual');
    (await audioOf(run)).peaks.should.match([0, (right) => right > 3000]);
  });

  it('shows the states and frame of a forgotten run, but no call from a damaged frame', async () => {
    flow = await load([SCOPE]);
    const trace = [{ state: 'cid-fsk', node: 'n', start: 0, end: 800, outcome: 'CARRIER_LOST' }];
    const frame = frameFromHex('80 09 02 01 35 07');
    await flow.play('done', { cid: { line: 'a', run: -1, position: 800, trace, frame, call: { number: '5' } } });
    const run = await newest();
    run.should.match({ source: 'forgotten', caller: '', failure: trace[0] }).and.not.have.property('call');
    run.frame.flatMap((part) => part.bytes).should.have.length(6);
  });

  it('shows the audio in which an entry found nothing', async () => {
    flow = await load(LOOP);
    await flow.play('in', { payload: Buffer.alloc(3 * 16_000), complete: true });
    (await newest()).should.match({ failure: { outcome: 'END_OF_AUDIO' }, heard: { start: 0, end: 24_000 } });
  });

  it('keeps only the last 30 s of a long run', async () => {
    flow = await load([...chain('wait', { type: 'cid-wait', duration: 300_000 }, 'cid-sas'), SCOPE]);
    await flow.play('wait', {});
    const { peaks, length } = await audioOf(await newest());
    (length / 8000).should.be.within(30, 31);
    peaks[1].should.be.above(3000);
  });

  it('replaces a run that has gone on, and lists another branch by itself', async () => {
    flow = await load([
      { id: 'sas', type: 'cid-sas', wires: [['done', 'a', 'b']] },
      { id: 'a', type: 'cid-wait', wires: [['done']] },
      { id: 'b', type: 'cid-dtasgen', wires: [['done']] },
      SCOPE,
    ]);
    await flow.play('sas', {});
    (await runs())
      .map((run) => run.state)
      .sort()
      .should.eql(['cid-dtasgen', 'cid-wait']);
  });

  it('keeps the last 20 runs, until their node is removed', async () => {
    flow = await load([...SENDER, SCOPE]);
    await flow.play(
      'build',
      Array.from({ length: 25 }, (_, index) => ({ payload: String(100 + index) })),
    );
    const kept = await runs();
    kept.map((run) => Number(run.caller)).should.eql(Array.from({ length: 20 }, (_, index) => 124 - index));
    // A redeploy closes a node without removing it.
    await flow.node('done').close(false);
    (await runs()).should.eql(kept);
    await removeScopes();
    (await runs()).should.be.empty();
    await get(`runs/${kept[0].id}`).expect(404, /no longer has/);
  });

  it('says what is wrong with a message that has no run, or a damaged one', async () => {
    flow = await load([SCOPE]);
    const { thrown } = await flow.play('done', [{ payload: 1 }, { cid: { run: 1, position: 0, trace: [null] } }]);
    thrown.should.match([/no run to show/, /has been changed/]);
  });

  it('refuses a source of audio once, and not for every chunk', async () => {
    flow = await load([{ id: 'in', type: 'cid-audio-in', wires: [['done']] }, SCOPE]);
    (await flow.play('in', stream(Buffer.alloc(3200)))).thrown.should.match([/click Live/]).and.have.length(1);
  });

  it('shows the branch that won, and not the one that it cancelled', async () => {
    flow = await load(example('24'));
    await flow.play('cid24.go', {});
    (await newest()).should.match({ end: 'phone' }).and.not.have.property('failure');
  });

  it('keeps a failure, however many runs succeed after it', async () => {
    flow = await load([...SENDER, SCOPE]);
    const trace = [{ state: 'cid-fsk', node: 'n', start: 0, end: 800, outcome: 'TIMEOUT' }];
    await flow.play('done', { cid: { line: 'a', run: -1, position: 800, trace } });
    await flow.play(
      'build',
      Array.from({ length: 21 }, () => ({ payload: CALL })),
    );
    (await runs()).map(({ failure }) => failure).should.eql([...Array(19), trace[0]]);
  });

  describe('with the analyser', () => {
    it('shows all of a dropped file with no flow, by any standard', async () => {
      flow = await load([]);
      await drop('early.wav', writeWav([EARLY])).expect(200);
      const run = await newest();
      run.should.match({ line: 'early.wav', caller: '5550123 ANN', failedChecks: ['T5'], from: 0, to: EARLY.length });
      run.signals.map(({ kind }) => kind).should.eql(['ring', 'fsk']);
      run.frame.map(({ name }) => name).should.containEql('checksum');
      (await get(`runs/${run.id}?standard=telcordia`)).body.reports.should.match([{ standard: 'telcordia' }]);
      await get(`runs/${run.id}?standard=mine`).expect(400, /must be one of/);
      await drop('notes.txt', Buffer.from('Nothing but words. '.repeat(99))).expect(422, /is text/);
    });

    it("keeps the failed checks of a file's calls each with its own caller", async () => {
      flow = await load(LOOP);
      const file = writeWav([tape(500, RING, 800, FSK, 15_000, EARLY)]);
      (await drop('two.wav', file)).body.should.match([{ calls: 2, failedChecks: ['T5'] }]);
      await flow.play('in', { line: 'two.wav', payload: file });
      const heard = (await runs()).filter(({ state }) => state === 'cid-parse');
      heard.map(({ failedChecks }) => failedChecks).should.eql([['T5'], []]);
    });

    it("shows a flow's run on the dropped file, but not on another of that name", async () => {
      flow = await load(LOOP);
      await drop('a.wav', writeWav([EARLY]));
      for (const [samples, source] of [
        [EARLY, 'file'],
        [tape(900, FSK, 500), 'line'],
      ]) {
        await flow.play('in', { line: 'a.wav', payload: writeWav([samples]) });
        (await newest()).should.match({ state: 'cid-parse', source });
      }
    });

    it("shows a cid-analyser's report with its audio, unwired, or with none if only the report comes", async () => {
      flow = await load([{ id: 'in', type: 'cid-analyser', standard: 'bt', wires: [['out'], []] }, SCOPE]);
      await flow.play('in', stream(writeWav([tape(EARLY, 10_000)]).subarray(44), 8000));
      const [{ payload }] = flow.at('out');
      const run = await newest();
      run.reports.should.eql([payload]);
      run.heard.start.should.be.belowOrEqual(8 * payload.start);
      await flow.play('done', { payload });
      (await newest()).should.match({ source: 'forgotten', reports: [{ standard: 'bt' }] });
    });

    it('shows the level and signals of a line while it is open', async () => {
      flow = await load([{ id: 'in', type: 'cid-audio-in', wires: [[]] }]);
      const send = (samples) => flow.play('in', { line: 'hall', payload: writeWav([samples]).subarray(44) });
      await send(tape(500, RING, 300));
      const [line] = (await get('lines')).body;
      line.should.match({ name: 'hall', type: 'cid-audio-in' });
      (await get(`lines/${line.id}`)).body.should.match({ now: 1800, hasEnded: false });
      await send(tape(FSK, 500));
      (await get(`lines/${line.id}`)).body.caller.should.equal('5550123 ANN');
      await flow.play('in', { line: 'hall', complete: true });
      const { body } = await get(`lines/${line.id}`);
      body.should.match({ hasEnded: true, signals: [{ kind: 'ring' }, { kind: 'fsk' }], report: { call: CALL } });
      [body.levels[0], body.levels[40]].should.eql([-99, -20]);
      (await get('lines')).body.should.be.empty();
    });
  });

  describe('advice', () => {
    const DTMF = example('07');
    async function runOf(nodes) {
      flow = await load(nodes);
      await flow.play('cid07.line', { payload: { number: '5550123' } });
      return newest();
    }

    it("says how long a signal outlasted the timeout, with the phone's failure before the exchange's success", async () => {
      const wired = changed(DTMF, 'cid07.x.wait2', { wires: [['cid07.scope'], []] });
      const { end, failure, farSteps, advice } = await runOf(changed(wired, 'cid07.dtmfdet', { timeout: 500 }));
      [end, failure.outcome, advice.key].should.eql(['phone', 'TIMEOUT', 'wentOn']);
      const sender = farSteps.find(({ state }) => state === 'cid-dtmfgen');
      advice.figures.ms.should.be.approximately((sender.end - failure.end) / 8, 100);
    });

    const CASES = {
      otherKind: changed(changed(DTMF, 'cid07.dtmfdet', { type: 'cid-fskdet' }), 'cid07.parse', { type: 'cid-fsk' }),
      lostOnTheWay: changed(DTMF, 'cid07.line', { loss: 80 }),
      late: changed(DTMF, 'cid07.dtmfdet', { timeout: 50 }),
      justOver: changed(DTMF, 'cid07.dtmfdet', { timeout: 1400 }),
      callCutOff: changed(DTMF, 'cid07.line', { duration: 1000 }),
      farEndFailed: changed(DTMF, 'cid07.dtmfgen', { level: 0 }),
      nothingCame: changed(DTMF, 'cid07.build', { wires: [[], []] }),
    };
    for (const [key, nodes] of Object.entries(CASES)) {
      it(`is "${key}" where that is so`, async () => (await runOf(nodes)).advice.key.should.equal(key));
    }

    it("tells the FSK receiver's two limits apart, and a carrier detector that began too late", async () => {
      for (const [id, settings, key] of [
        ['cid02.fsk', { dataWait: 80 }, 'noData'],
        ['cid02.fsk', { timeout: 100 }, 'wentOn'],
        ['cid02.on', { type: 'cid-wait', duration: 1380 }, 'begunEarly'],
      ]) {
        flow = await load(changed(example('02'), id, settings));
        await flow.play('cid02.go', {});
        (await newest()).advice.key.should.equal(key);
      }
    });

    it("shows a sender's error among the states of the far end", async () => {
      (await runOf(CASES.farEndFailed)).farSteps
        .at(-1)
        .should.match({ state: 'cid-dtmfgen', outcome: 'ERROR', message: /clip/ });
    });

    it('does not call a line silent when it has only the end of it', async () => {
      flow = await load(LOOP);
      await flow.play('in', { payload: writeWav([tape(RING, 44_000)]) });
      (await newest()).advice.key.should.equal('partly');
    });
  });

  describe('an upload', () => {
    const post = (route) => helper.request().post(`/callerid/inputs/${route}`);

    /** Writes megabytes with no end, and returns the answer. */
    async function pour(headers, megabytes) {
      const server = createServer(helper._httpAdmin).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const url = `http://127.0.0.1:${server.address().port}/callerid/inputs/in`;
      const outgoing = request(url, { method: 'POST', headers });
      try {
        const piece = Buffer.alloc(MEGABYTE);
        for (let count = 0; count < megabytes; count++) outgoing.write(piece);
        const [answer] = await once(outgoing, 'response');
        return { status: answer.statusCode, ...(await json(answer)) };
      } finally {
        outgoing.destroy();
        server.close();
      }
    }

    beforeEach(async () => {
      flow = await load(LOOP);
    });

    it('reaches the chosen cid-audio-in as one recording, named after its file', async () => {
      const payload = Buffer.alloc(320, 1);
      await post('in?name=my%20call.wav').set(OCTETS).send(payload).expect(204);
      flow.at('in').should.match([{ payload, line: 'my call.wav', complete: true }]);
    });

    it('is refused for any other node, in another type, or empty', async () => {
      for (const id of ['nobody', 'build'])
        await post(id)
          .set(OCTETS)
          .send(Buffer.alloc(2))
          .expect(404, /not running/);
      await post('in')
        .send({ payload: 1 })
        .expect(415, /octet-stream/);
      await post('in').set(OCTETS).send(Buffer.alloc(0)).expect(400, /empty/);
      [...flow.at('in'), ...flow.at('build')].should.be.empty();
    });

    it('is refused past 64 MB, whether it says so or not', async () => {
      const refusal = { status: 413, message: /64 MB at most/ };
      (await pour({ ...OCTETS, 'Content-Length': 64 * MEGABYTE + 1 }, 1)).should.match(refusal);
      (await pour(OCTETS, 65)).should.match(refusal);
      flow.at('in').should.be.empty();
    });
  });
});

describe("the tabs' routes, in a Node-RED with a login", function () {
  this.timeout(30_000);

  let red;
  before(async () => {
    const flow = [
      { id: 'tab', type: 'tab' },
      { id: 'in', type: 'cid-audio-in', z: 'tab', x: 0, y: 0, wires: [] },
      { id: 'call', type: 'cid-call', z: 'tab', x: 0, y: 0, wires: [] },
    ];
    const adminAuth = {
      type: 'credentials',
      users: [{ username: 'reader', permissions: 'read' }],
      tokens: [{ token: 'reading', user: 'reader', scope: 'read' }],
    };
    const settings = { httpAdminRoot: '/admin', adminAuth };
    red = await startNodeRed({ userDir: linkedUserDir(), flow, settings });
  });
  after(() => red?.stop());

  async function statuses(headers) {
    const reads = ['runs', 'runs/none', 'runs/none/audio', 'calls', 'calls/call', 'lines', 'lines/none', 'sweeps'].map(
      (route) => red.get(`callerid/${route}`, headers),
    );
    const sweeps = ['sweeps/none', 'sweeps/none/stop', 'sweeps/none/replay'];
    const writes = ['inputs/in', 'recordings', 'calls/call', 'calls/call/phonebook', ...sweeps].map((route) =>
      red.post(`callerid/${route}`, Buffer.alloc(2), { ...OCTETS, ...headers }),
    );
    const removal = fetch(`${red.url}callerid/runs`, { method: 'DELETE', headers });
    const answers = await Promise.all([...reads, ...writes, removal]);
    return answers.map((answer) => answer.status);
  }

  it('give a stranger nothing, and let a reader look but change nothing', async () => {
    const [stranger, reader] = await Promise.all([statuses({}), statuses({ Authorization: 'Bearer reading' })]);
    stranger.should.eql(Array(16).fill(401));
    reader.should.eql([200, 404, 404, 200, 200, 200, 200, 200, ...Array(8).fill(401)]);
  });
});

describe('explainFrame', () => {
  const outline = (hex, call) =>
    explainFrame(frameFromHex(hex), call).map(({ name, bytes, missing }) => `${name} ${bytes.length}+${missing}`);

  it('names the parts of an SDMF frame', () => {
    outline('04 09 3132323531303330 50 00').should.eql([
      'type 1+0',
      'length 1+0',
      'date 8+0',
      'numberAbsent 1+0',
      'checksum 1+0',
    ]);
  });

  it('says what a partial frame lacks', () => {
    outline('80 09 02 07 35 35').should.eql(['type 1+0', 'length 1+0', 'number 4+5', 'checksum 0+1']);
    outline('80').should.eql(['type 1+0', 'length 0+1']);
  });

  it('gives each byte its role, and the checksum that is due', () => {
    const parts = explainFrame(frameFromHex('80 03 04 01 50 00 FF'));
    const roles = parts.flatMap((part) => part.bytes.map((byte) => byte.role));
    roles.should.eql(['type', 'length', 'code', 'size', 'value', 'checksum', 'extra']);
    parts[3].due.should.equal(0x28);
  });

  it('names parameter 03 as the call read it', () => {
    outline('80 03 03 01 35 44', { dialableNumber: '5' })[2].should.equal('dialableNumber 3+0');
    outline('80 03 03 01 35 44', { calledNumber: '5' })[2].should.equal('calledNumber 3+0');
  });
});
