const { mock } = require('node:test');
const fc = require('fast-check');
const { random, tones } = require('../../bench/signals.mjs');
const { ANN_CALL, burst, recording, tape } = require('../support/calls');
const { example } = require('../support/examples');
const { chain, helper, load, stream, unload } = require('../support/flow');

describe('the statuses', () => {
  let flow;
  beforeEach(() => mock.timers.enable({ apis: ['setTimeout'] }));
  afterEach(async () => {
    mock.timers.reset();
    await unload();
  });

  /** What each of these nodes shows, once the limit on the rate of statuses has let the last through. */
  function shown(ids) {
    mock.timers.tick(200);
    const statuses = ids.map((id) => [id, flow.calls(id, 'status').at(-1) ?? {}]);
    return Object.fromEntries(
      statuses.filter(([, { text }]) => text).map(([id, { fill, text }]) => [id, `${fill} ${text}`]),
    );
  }

  it('are those of the latest call alone, whatever calls came before it', async () => {
    const call = fc.record({
      payload: fc.constantFrom(ANN_CALL, { format: 'DTMF', number: '5550199' }, 'no number', 1_797_868_669_152),
      settings: fc.constantFrom({}, { loss: 70 }, { extensionOffHook: true }, { duration: 600 }),
    });
    async function statusesAfter(number, calls) {
      const nodes = example(number);
      flow = await load(nodes);
      for (const msg of calls) await flow.play(`cid${number}.line`, structuredClone(msg));
      return shown(nodes.filter(({ type }) => /^cid-(?!scope)/.test(type)).map(({ id }) => id));
    }
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('06', '07', '12'), call, call, async (number, first, last) => {
        const alone = await statusesAfter(number, [last]);
        Object.keys(alone).should.not.be.empty();
        (await statusesAfter(number, [first, last])).should.eql(alone);
      }),
      { seed: 16, numRuns: 8 },
    );
  });

  it('are cleared on a path that the new run does not take, if it joins the old one', async () => {
    flow = await load(example('13'));
    const senders = ['build', 'fskgen', 'build2', 'dtmfgen'].map((name) => `cid13.${name}`);
    await flow.play('cid13.go', {});
    shown(senders).should.have.only.keys('cid13.build', 'cid13.fskgen');
    await flow.play('cid13.go3', {});
    shown(senders).should.have.only.keys('cid13.build2', 'cid13.dtmfgen');
  });

  const PHONE = chain('in', 'cid-fskdet', 'cid-fsk', 'cid-parse');
  const ids = PHONE.map(({ id }) => id);

  it('stay in a flow that has nothing to do with the new run, until a deploy', async () => {
    flow = await load([...PHONE, { id: 'other', type: 'cid-receiver', wires: [[], []] }]);
    await flow.play('in', recording(100, burst(), 100));
    await flow.play('other', recording(100));
    shown([...ids, 'other']).should.match({ 'in.2': 'green 5550123 ANN', other: /^yellow/ });
    helper._events.emit('flows:stopping');
    helper._events.emit('flows:started');
    shown([...ids, 'other']).should.eql({});
  });

  const RING = tones(random('ring'), 1000, [25, -6]);
  const LINE = [
    { id: 'source', type: 'cid-audio-in', wires: [['ring', 'receiver']] },
    ...chain('ring', 'cid-alert', { type: 'cid-fskdet', timeout: 2000 }, 'cid-fsk', 'cid-parse'),
    { id: 'receiver', type: 'cid-receiver', wires: [] },
    { id: 'scope', type: 'cid-scope', wires: [] },
  ];
  const CALLS = {
    good: [
      burst(),
      { 'ring.3': 'green 5550123 ANN', receiver: 'green 5550123 ANN', scope: 'green common.status.done' },
    ],
    cut: [burst().subarray(0, 4400), { 'ring.2': /^yellow/, receiver: /^yellow/, scope: /^yellow/ }],
    unnamed: [600, { 'ring.1': 'yellow common.status.TIMEOUT' }],
  };

  it('are those of the last call on a line, however often it and the one before it rang', async () => {
    const call = fc.record({ kind: fc.constantFrom(...Object.keys(CALLS)), rings: fc.nat(2) });
    const soundOf = ({ kind, rings }) => [RING, 700, CALLS[kind][0], ...Array(rings).fill([2700, RING]).flat(), 7000];
    await fc.assert(
      fc.asyncProperty(call, call, async (first, last) => {
        flow = await load(LINE);
        await flow.play('source', recording(200, ...soundOf(first), ...soundOf(last)));
        const statuses = shown(LINE.map(({ id }) => id));
        statuses.should.match(CALLS[last.kind][1]);
        if (last.kind !== 'good') Object.values(statuses).should.not.matchAny(/ANN/);
      }),
      { seed: 16, numRuns: 12 },
    );
  });

  it('show the whole path of data that comes after a later ring, and a new call after an answer', async () => {
    const ids = LINE.map(({ id }) => id);
    flow = await load(LINE);
    await flow.play('source', recording(200, RING, 700, CALLS.cut[0], 2700, RING, 700, burst(), 500));
    shown(ids).should.match({ ring: /^green/, 'ring.1': /^green/, 'ring.2': /^green/, ...CALLS.good[1] });
    const answer = [{ event: 'off-hook' }, { event: 'on-hook' }];
    const sounds = [tape(200, RING, 700, burst(), 500), tape(1000, RING, 3000)].map((payload) => ({ payload }));
    await flow.play('source', [sounds[0], ...answer, sounds[1], { complete: true }]);
    shown(ids).should.match(CALLS.unnamed[1]).and.not.have.property('ring.3');
  });

  it('count a call as good in the scope if a fallback has received it', async () => {
    const tone = { id: 'tone', type: 'cid-dtas', timeout: 300, wires: [['ring.1'], ['ring.1']] };
    flow = await load([tone, ...LINE.map((node) => (node.id === 'ring' ? { ...node, wires: [['tone']] } : node))]);
    await flow.play('source', recording(200, RING, 700, burst(), 500));
    shown(['tone', 'scope']).should.match({ tone: /^yellow/, scope: /^green/ });
  });

  it('show no old call beside an input that was refused', async () => {
    flow = await load([...PHONE, { id: 'scope', type: 'cid-scope', wires: [] }]);
    await flow.play('in', recording(100, burst(), 100));
    await flow.play('in', { payload: 'no audio' });
    shown([...ids, 'scope']).should.eql({ in: 'red common.status.error' });
  });

  it('say that an entry listens only while it has a line', async () => {
    flow = await load([{ id: 'source', type: 'cid-audio-in', wires: [['in']] }, ...PHONE]);
    const [first, ...rest] = stream(Buffer.alloc(3200));
    await flow.play('source', first);
    shown(ids).should.eql({ in: 'blue common.status.listening' });
    await flow.play('source', rest);
    Object.values(shown(ids)).should.not.matchAny(/listening/);
  });
});
