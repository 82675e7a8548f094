const { mock } = require('node:test');
const { ANN, ANN_CALL, burst, hex, recording, tape } = require('../support/calls');
const { chain, load, stream, unload } = require('../support/flow');

const STATES = ['cid-fskdet', 'cid-fsk', 'cid-parse'];
const positions = ({ done }) => done.map((msg) => msg.cid.position);
const codes = ({ failed }) => failed.map((msg) => msg.cid.error.code);

describe('wired states', () => {
  afterEach(async () => {
    await unload();
    mock.timers.reset();
  });

  it('turn a recording into a call, with a trace and the properties that came with it', async () => {
    const flow = await load(chain('in', ...STATES));
    const { done, failed } = await flow.play('in', {
      ...recording(300, burst(), 200),
      topic: 'hall',
      mine: 1,
      settings: {},
    });
    failed.should.be.empty();
    done.should.have.length(1);
    const [{ payload, cid, ...rest }] = done;
    payload.should.eql(ANN_CALL);
    cid.should.match({
      line: 'hall',
      state: 'cid-parse',
      frame: ANN,
      format: 'MDMF',
      modulation: 'bell202',
      call: ANN_CALL,
    });
    cid.trace.map((step) => step.state).should.eql(STATES);
    cid.trace[1].start.should.equal(cid.trace[0].end);
    rest.should.have.properties({ topic: 'hall', mine: 1 }).and.not.have.property('settings');
  });

  for (const first of ['cid-fskdet', 'cid-audio-in']) {
    it(`give the same positions for any chunking into ${first}, and leave the input alone`, async () => {
      const source = first === 'cid-audio-in' ? [{ type: first, wires: [['in.1']] }] : [];
      const flow = await load(chain('in', ...source, ...STATES));
      const data = tape(100, burst(), 300, burst(), 100);
      const copy = Buffer.from(data);
      const whole = positions(await flow.play('in', recording(100, burst(), 300, burst(), 100)));
      whole.should.have.length(2);
      for (const size of [3, 161, 4097]) {
        positions(await flow.play('in', stream(data, size), { burst: size === 161 ? 1 : 1e6 })).should.eql(whole);
      }
      data.should.eql(copy);
    });
  }

  for (const steps of [STATES, ['cid-receiver']]) {
    it(`keep many lines apart in one flow, from ${steps[0]}`, async () => {
      const flow = await load(chain('in', ...steps));
      const lines = Array.from({ length: 12 }, (_, i) => [
        ...stream(tape(100 + 20 * i, burst(), 400 - 20 * i), 320, { line: `L${i}` }),
      ]);
      const { done } = await flow.play(
        'in',
        lines[0].flatMap((_, piece) => lines.map((line) => line[piece])),
        { burst: 12 },
      );
      done
        .map(({ cid }) => [cid.line, cid.position - done[0].cid.position])
        .should.eql(lines.map((_, i) => [`L${i}`, 160 * i]));
    });
  }

  it('allow ordinary nodes between them, and a hand-over that comes after the stream has ended', async () => {
    const gate = {
      type: 'function',
      func: 'if (!msg.go) return context.set("held", msg); return context.get("held");',
      outputs: 1,
    };
    const flow = await load(chain('in', 'cid-fskdet', gate, 'cid-fsk', { type: 'change', rules: [] }, 'cid-parse'));
    (await flow.play('in', stream(tape(100, burst(), 60_000)), { burst: 500 })).done.should.be.empty();
    (await flow.play('in.1', { go: true })).done.should.match([{ payload: ANN_CALL }]).and.have.length(1);
  });

  it('fail with OVERRUN when the hand-over is more than 30 s late, but still parse', async () => {
    mock.timers.enable({ apis: ['setInterval'] });
    const flow = await load([
      ...chain('det', 'cid-fskdet'),
      ...chain('fsk', 'cid-fsk'),
      ...chain('parse', 'cid-parse'),
      // A function may send a hand-over on at any time.
      { id: 'done', type: 'function', func: '', outputs: 0, wires: [] },
    ]);
    const [found] = (await flow.play('det', recording(100, burst()))).done;
    const [received] = (await flow.play('fsk', found)).done;
    mock.timers.tick(31_000);
    codes(await flow.play('fsk', found)).should.eql(['OVERRUN']);
    (await flow.play('parse', received)).done[0].payload.should.eql(ANN_CALL);
    codes(await flow.play('fsk', { cid: { ...found.cid, position: 'soon' } })).should.eql(['INVALID_STATE']);
  });

  it('race two branches, and report a frame that both received once', async () => {
    const flow = await load([
      { id: 'in', type: 'cid-fskdet', wires: [['a', 'b', 'slow']] },
      { id: 'a', type: 'cid-fsk', wires: [['parse']] },
      { id: 'b', type: 'cid-fsk', modulation: 'bell202', wires: [['parse']] },
      { id: 'slow', type: 'cid-fsk', timeout: '200', wires: [['parse'], ['failed']] },
      { id: 'parse', type: 'cid-parse', wires: [['done']] },
    ]);
    const seen = await flow.play('in', recording(100, burst(), 100));
    [flow.at('parse').length, seen.done.length].should.eql([2, 1]);
    codes(seen).should.eql(['TIMEOUT']);
    const { start, end } = seen.failed[0].cid.trace[1];
    (end - start).should.equal(1600);
  });

  it("share a source's line between listeners", async () => {
    const flow = await load([
      { id: 'source', type: 'cid-audio-in', wires: [['a', 'b']] },
      ...chain('a', ...STATES),
      ...chain('b', 'cid-receiver'),
    ]);
    const seen = await flow.play('source', stream(tape(100, burst(), 100)));
    positions(seen).should.eql(Array(2).fill(seen.done[0].cid.position));
    codes(await flow.play('source', recording(500))).should.eql(['END_OF_AUDIO', 'END_OF_AUDIO']);
  });

  it('ignore a wire back to the entry, and stop a loop that takes no time', async () => {
    const flow = await load([
      ...chain('in', 'cid-fskdet', { type: 'cid-fsk', wires: [['done', 'in'], ['in']] }),
      { id: 'loop', type: 'cid-wait', duration: 0, wires: [['loop']] },
    ]);
    (await flow.play('in', recording(100, burst(), 300, burst()))).done.should.have.length(2);
    (await flow.play('loop', {})).thrown.should.match([/without any time passing/]);
  });

  it('send a damaged frame to failed with the bytes that arrived, and read the next', async () => {
    const flow = await load(chain('in', ...STATES));
    const damaged = Buffer.concat([ANN.subarray(0, -1), hex('00')]);
    const seen = await flow.play(
      'in',
      recording(100, burst(damaged), 300, burst(), 300, burst().subarray(0, 4000), 300),
    );
    codes(seen).should.eql(['CHECKSUM_ERROR', 'CARRIER_LOST']);
    seen.failed[0].cid.frame.should.eql(damaged);
    seen.failed[1].cid.frame.subarray(0, 10).should.eql(ANN.subarray(0, 10));
    seen.done.should.have.length(1);
  });

  it('keep a refused frame refused, even if its checksum fits and other states come between', async () => {
    const flow = await load([
      ...chain('fsk', 'cid-fsk'),
      ...chain('after', { type: 'cid-signal', action: 'mute' }, 'cid-parse'),
    ]);
    const [good] = (await flow.play('fsk', recording(100, burst(), 100))).done;
    const trace = [{ ...good.cid.trace[0], outcome: 'MALFORMED', message: 'too doubtful' }];
    codes(await flow.play('after', { ...good, cid: { ...good.cid, trace } })).should.eql(['MALFORMED']);
    (await flow.play('after', good)).done[0].payload.should.eql(ANN_CALL);
  });

  it('flush a stalled stream after 5 s, and go on from the same position', async () => {
    mock.timers.enable({ apis: ['setInterval'] });
    const flow = await load(chain('in', ...STATES));
    const half = tape(100, burst().subarray(0, 4000));
    flow.send('in', { payload: half });
    await flow.turns();
    mock.timers.tick(4900);
    await flow.turns();
    flow.open.should.equal(1);
    mock.timers.tick(600);
    await flow.rest();
    flow
      .at('failed')
      .should.match([{ cid: { error: { code: 'END_OF_AUDIO' }, position: half.length / 2 } }])
      .and.have.length(1);
    const [resumed] = positions(await flow.play('in', stream(tape(100, burst()))));
    const [fresh] = positions(await flow.play('in', stream(tape(100, burst()))));
    (resumed - fresh).should.equal(half.length / 2);
  });

  it('forget a half-heard frame on reset', async () => {
    const flow = await load(chain('in', 'cid-receiver'));
    const data = tape(100, burst(), 100);
    const seen = await flow.play('in', [
      { payload: data.subarray(0, 9600) },
      { reset: true },
      { payload: data.subarray(9600) },
      { complete: true },
    ]);
    seen.done.should.be.empty();
    // What comes after the reset is a burst with no start.
    seen.failed.map(({ cid }) => cid.error.code).should.eql(['MALFORMED']);
  });

  it('finish their inputs when they are removed in mid-run', async () => {
    const flow = await load(chain('in', ...STATES));
    flow.send('in', { payload: tape(100, burst().subarray(0, 4000)) });
    await flow.turns();
    flow.open.should.equal(1);
    await flow.node('in.1').close(true);
    flow.open.should.equal(0);
  });
});

describe('making a call', () => {
  afterEach(unload);

  it('runs on virtual time, and is heard again through cid-audio-out', async () => {
    const flow = await load(
      chain('in', 'cid-build', { type: 'cid-wait', duration: '800' }, 'cid-fskgen', 'cid-audio-out', ...STATES),
    );
    (await flow.play('in', { payload: ANN_CALL })).done[0].payload.should.eql(ANN_CALL);
    const [{ cid, payload }] = flow.at('in.3');
    cid.trace.should.match([
      { start: 0, end: 0 },
      { start: 0, end: 6400 },
      { start: 6400, end: 6400 + payload.length / 2 },
    ]);
    flow.at('in.4')[0].payload.length.should.equal(44 + 2 * cid.position);
  });

  it('makes 600 bits into 4000 samples, and refuses a timeout that would cut them', async () => {
    const flow = await load(chain('in', { type: 'cid-fskgen', seizure: 240, marks: 80 }));
    (await flow.play('in', { payload: ANN })).done[0].payload.length.should.be.approximately(8000, 2);
    (await flow.play('in', { payload: ANN, settings: { timeout: 400 } })).thrown.should.match([
      /400 ms would cut off this signal of 500 ms/,
    ]);
  });

  it('tells a listening state on virtual time to loop back', async () => {
    const flow = await load(chain('in', 'cid-build', 'cid-fskgen', 'cid-fskdet'));
    (await flow.play('in', { payload: '5550123' })).failed[0].cid.error.should.match({
      code: 'END_OF_AUDIO',
      message: /cid-audio-out/,
    });
  });

  it('joins the live line that msg.line names, and goes out in step with its input', async () => {
    const flow = await load([
      { id: 'source', type: 'cid-audio-in', wires: [[], ['far']] },
      { id: 'make', type: 'cid-build', wires: [['send']] },
      { id: 'send', type: 'cid-fskgen', wires: [['sent']] },
      ...chain('far', 'cid-receiver'),
    ]);
    flow.send('source', { line: 'A', payload: tape(500) });
    flow.send('make', { line: 'A', payload: ANN_CALL });
    await flow.turns();
    flow.at('sent').should.be.empty();
    const { done } = await flow.play('source', stream(tape(1000), 320, { line: 'A' }));
    done[0].payload.should.eql(ANN_CALL);
    flow.at('sent')[0].cid.trace[1].start.should.equal(4000);
    flow
      .at('far')
      .slice(0, 50)
      .should.matchEach((msg) => msg.payload.length.should.equal(320));
  });
});
