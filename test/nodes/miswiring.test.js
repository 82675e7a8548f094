const { NODES } = require('../../dist/nodes/table');
const { ANN_CALL, burst, recording } = require('../support/calls');
const { chain, load, stream, unload } = require('../support/flow');

const TAKE_AUDIO = /^cid-(receiver|analyser|audio-in|alert|dtas|fskdet|fsk|dtmfdet|teackdet|tonedet|r15)$/;
const debug = (id, complete = 'payload') => ({ id, type: 'debug', active: true, complete, wires: [] });

describe('a mistake in the wiring', () => {
  let flow;
  afterEach(unload);

  /** Every error that Catch got, and every warning of these nodes. */
  const complaints = (...ids) => [
    ...flow.at('thrown').map(({ error }) => error.message),
    ...ids.flatMap((id) => flow.calls(id, 'warn')),
  ];

  const withInput = NODES.filter(({ inputs }) => inputs !== 0).map(({ type }) => ({ id: type, type, wires: [] }));
  const source = (nodes) => ({ id: 'source', type: 'cid-audio-in', wires: [nodes.map(({ id }) => id)] });
  const complaintsOf = (id) => [
    ...flow.at('thrown').flatMap(({ error }) => (error.source.id === id ? error.message : [])),
    ...flow.calls(id, 'warn'),
  ];

  it("is explained once by each node that takes no audio, when it is wired to a source's", async () => {
    const deaf = withInput.filter(({ type }) => !TAKE_AUDIO.test(type));
    flow = await load([source(deaf), ...deaf]);
    await flow.play('source', stream(Buffer.alloc(32_000)));
    for (const { id } of deaf) [id, ...complaintsOf(id)].should.match([id, /audio/]).and.have.length(2);
  });

  for (const type of ['cid-homeassistant', 'cid-modem', 'cid-sip']) {
    it(`hides no other mistake behind a stream of audio into ${type}`, async () => {
      flow = await load([{ id: 'node', type }]);
      const piece = () => ({ payload: Buffer.alloc(320), cid: { line: 'tap', position: 0, stream: 's' } });
      const { thrown } = await flow.play('node', [...Array.from({ length: 50 }, piece), { payload: 'nonsense' }]);
      thrown.should.match([/takes no audio/, /^(?!This node takes no audio)/]).and.have.length(2);
    });
  }

  it('floods the log from no node, with bare audio or with bad settings', async () => {
    flow = await load([source(withInput), ...withInput]);
    const pieces = Array.from({ length: 40 }, (_, index) => ({ payload: Buffer.alloc(320 + 2 * index) }));
    for (const { id } of withInput) for (const piece of pieces) flow.send(id, { ...piece, settings: { unheardOf: 1 } });
    await flow.turns();
    for (const { id } of withInput) complaintsOf(id).length.should.be.belowOrEqual(10, id);
  });

  it('is reported for every whole recording', async () => {
    flow = await load(chain('in', 'cid-receiver'));
    const files = Array.from({ length: 12 }, () => ({
      payload: Buffer.from('Nothing but words. '.repeat(99)),
      filename: 'a.wav',
    }));
    (await flow.play('in', files)).thrown.should.have.length(12);
  });

  const SENDER = chain('build', 'cid-build', 'cid-fskgen');
  const SIMULATOR_MISTAKES = {
    'audio into the exchange': [[['build'], ['build']], /output 1/],
    'the start of the exchange into a receiver': [[['build', 'receiver'], ['receiver']], /output 2/],
    'the start of the exchange into a listening state': [[['build', 'fskdet'], ['receiver']], /output 2/],
    'no phone': [[['build']], /output 2/],
    'the start of the phone into the exchange': [[[], ['receiver'], ['build']], /output 1/],
  };
  for (const [title, [wires, cure]] of Object.entries(SIMULATOR_MISTAKES)) {
    it(`names the simulated line's right output, for ${title}`, async () => {
      const listeners = ['receiver', 'fskdet'].map((id) => ({ id, type: `cid-${id}`, wires: [] }));
      flow = await load([{ id: 'line', type: 'cid-simulator', duration: 1000, wires }, ...SENDER, ...listeners]);
      await flow.play('line', { payload: ANN_CALL });
      complaints('line').should.match([cure]).and.have.length(1);
    });
  }

  it('is explained once where a debug node would show only raw bytes', async () => {
    flow = await load([...chain('in', 'cid-fskdet', 'cid-fsk'), debug('done'), debug('failed')]);
    for (const _ of [1, 2]) await flow.play('in', [recording(100, burst(), 100), recording(100)]);
    complaints('in', 'in.1')
      .should.match([/msg\.cid\.error/, /cid-parse/])
      .and.have.length(2);
  });

  const node = (id, ...wires) => ({ id, type: `cid-${id}`, wires });
  const SLIPS = {
    'done and failed swapped': [/Output 1, done/, node('fskdet', [], ['fsk']), node('fsk')],
    "a source's audio into a debug node": [/each piece of audio/, node('audio-in', ['debug']), debug('debug')],
    'the sent audio for the received': [/listening node to output 1/, node('audio-in', [], ['fsk']), node('fsk')],
    'a detector before the receiver': [/straight to the source/, node('fskdet', ['receiver']), node('receiver')],
    'a function that drops msg.cid': [
      /Keep msg\.cid/,
      node('fskdet', ['function']),
      { id: 'function', type: 'function', func: 'return { payload: msg.payload };', outputs: 1, wires: [['fsk']] },
      node('fsk'),
    ],
    'the same before the parser': [
      /Keep msg\.cid/,
      node('fsk', ['function']),
      { id: 'function', type: 'function', func: 'return { payload: msg.payload };', outputs: 1, wires: [['parse']] },
      node('parse'),
    ],
  };
  for (const [title, [cure, ...nodes]] of Object.entries(SLIPS)) {
    it(`is explained once for ${title}`, async () => {
      flow = await load(nodes);
      for (const _ of [1, 2]) await flow.play(nodes[0].id, recording(100, burst(), 100));
      complaints(...nodes.map(({ id }) => id))
        .should.match([cure])
        .and.have.length(1);
    });
  }

  it("is explained once for a monitor's events without its calls, and for a recording of nothing", async () => {
    flow = await load([node('monitor', [], ['call']), node('call'), node('build', ['audio-out']), node('audio-out')]);
    await flow.play('monitor', { payload: '24.12.26 18:30:00;RING;0;5550123;999;SIP0;' });
    await flow.play('build', { payload: '5550123' });
    complaints('monitor', 'audio-out')
      .should.match([/output 1 too/, /recording is empty/])
      .and.have.length(2);
  });

  it('is reported once for a file that comes as lines of text', async () => {
    flow = await load(chain('in', 'cid-receiver'));
    const lines = (id) =>
      Array.from({ length: 30 }, (_, index) => ({
        payload: 'x'.repeat(index),
        filename: id,
        parts: { id, index, type: 'string' },
      }));
    (await flow.play('in', [...lines('a'), ...lines('b')])).thrown.should.match([/read file/]).and.have.length(2);
  });

  it('is explained where each simulated call starts the next', async () => {
    const count = { id: 'count', type: 'function', func: 'return ++msg.laps <= 101 ? msg : null;', outputs: 1 };
    const line = { ...node('simulator', ['count'], ['receiver']), duration: 100 };
    flow = await load([line, { ...count, wires: [['simulator']] }, node('receiver')]);
    await flow.play('simulator', { laps: 0 });
    complaints('simulator')
      .should.match([/wire back/])
      .and.have.length(1);
  });

  it('is not seen where the debug nodes show a call and a reason', async () => {
    flow = await load([...chain('in', 'cid-fsk', 'cid-parse'), debug('done'), debug('failed', 'cid.error')]);
    await flow.play('in', [recording(100, burst(), 100), recording(100)]);
    [flow.at('done').length, flow.at('failed').length, complaints('in', 'in.1')].should.eql([1, 1, []]);
  });

  it("makes no caller of an inject's timestamp, but does of a number as long", async () => {
    flow = await load(chain('build', 'cid-build'));
    const payloads = [Date.now(), 4_915_112_345_678, '1797868669152'].map((payload) => ({ payload }));
    const { done, thrown } = await flow.play('build', payloads);
    thrown.should.match([/timestamp/]).and.have.length(1);
    done.map(({ cid }) => cid.call.number).should.eql(['4915112345678', '1797868669152']);
  });
});
