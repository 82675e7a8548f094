const { setImmediate: turn } = require('node:timers/promises');
const { hooks } = require('@node-red/util');
const { readPlan, valuesOf } = require('../../dist/nodes/simulator/sweep-plan');
const { deploy, undeploy } = require('../support/deploy');
const { load, unload } = require('../support/flow');

const CALL = { number: '5550123' };

/** A short call in long steps, so that a sweep is quick. `between` stands between cid-build and the sender. */
const bench = ({ between = { type: 'junction' }, sender = 'cid-fskgen', audio = ['phone'] } = {}) => [
  { id: 'line', type: 'cid-simulator', delay: 20, duration: 1500, wires: [['build'], audio, [], ['done']] },
  { id: 'build', type: 'cid-build', wires: [['between'], []] },
  { id: 'between', ...between, wires: [['send']] },
  { id: 'send', type: sender, wires: [[], []] },
  { id: 'phone', type: 'cid-receiver', wires: [['calls', 'scope'], ['scope']] },
  { id: 'scope', type: 'cid-scope', wires: [] },
];
const sweep = (plan, more) => ({ command: 'sweep', sweep: plan, payload: CALL, ...more });
const ONCE = { from: -60, to: -60, seeds: 1 };

describe('a sweep', () => {
  afterEach(unload);
  const figuresOf = async (flow, msg) => (await flow.play('line', msg)).done[0].payload;

  it('counts what the flow delivered, stays out of the scope, and names failures that come again', async () => {
    const flow = await load(bench());
    const plan = { impairment: 'packetLoss', from: 0, to: 10, step: 10, seeds: 4 };
    const figures = await figuresOf(flow, sweep(plan, { settings: { seed: 5 } }));
    figures.should.containDeep({ ...plan, status: 'finished', unit: '%', planned: 8, calls: 8, wrong: 0 });
    figures.points[0].should.containDeep({ value: 0, calls: 4, delivered: 4 });
    figures.delivered.should.equal(flow.at('calls').length);
    const failed = figures.points[1].failures.map(({ seed }) => seed);
    const passed = flow.at('calls').flatMap(({ sweep }) => (sweep.value === 10 ? [sweep.seed] : []));
    failed.should.not.be.empty();
    [...failed, ...passed].sort().should.eql([5, 6, 7, 8]);
    flow.calls('scope', 'status').should.be.empty();

    await flow.play('line', { payload: CALL, settings: { packetLoss: 10, seed: failed[0] } });
    flow.at('calls').should.be.empty();
    flow.calls('scope', 'status').should.not.be.empty();
  });

  it('counts a wrong number by itself, and shows it', async () => {
    const func = 'msg.cid.frame[4]++; msg.cid.frame[msg.cid.frame.length - 1]--; return msg;';
    const flow = await load(bench({ between: { type: 'function', func } }));
    const figures = await figuresOf(flow, sweep(ONCE));
    figures.should.containDeep({ delivered: 0, missed: 0, wrong: 1 });
    figures.points[0].failures.should.eql([{ seed: 1, outcome: 'wrong', sent: CALL, heard: { number: '6550123' } }]);
  });

  it('does not take a call that came twice for delivered', async () => {
    const nodes = bench();
    nodes.find(({ id }) => id === 'send').wires[0] = ['again'];
    const flow = await load([...nodes, { id: 'again', type: 'cid-fskgen', wires: [[], []] }]);
    const figures = await figuresOf(flow, sweep(ONCE, { settings: { duration: 2500 } }));
    flow.at('calls').should.have.length(2);
    figures.should.containDeep({ delivered: 0, repeated: 1 });
  });

  it('does not miss a name that DTMF cannot carry', async () => {
    const flow = await load(bench({ sender: 'cid-dtmfgen' }));
    const msg = sweep(ONCE, { payload: { ...CALL, name: 'ANN' }, settings: { duration: 2500 } });
    (await figuresOf(flow, msg)).delivered.should.equal(1);
  });

  it('stops with the figures so far, and refuses a second one meanwhile', async () => {
    const flow = await load(bench());
    flow.send('line', sweep({ ...ONCE, seeds: 1000 }));
    flow.send('line', sweep(ONCE));
    await flow.until(() => flow.at('calls').length === 2);
    flow.at('thrown')[0].error.message.should.match(/A sweep is running/);
    const figures = await figuresOf(flow, { command: 'stop-sweep' });
    figures.should.containDeep({ status: 'stopped', planned: 1000, calls: 1, delivered: 1 });
  });

  it('says at its first call that there is nothing to count', async () => {
    const deaf = await load(bench({ audio: [] }));
    (await deaf.play('line', sweep({}))).thrown.join().should.match(/Nothing listens/);
    const flow = await load(bench());
    const { thrown } = await flow.play('line', sweep({}, { payload: {} }));
    thrown.should.have.length(2);
    thrown[1].should.match(/exchange cannot make the call \(cid-build\)/);
    const mute = await load(
      bench().map((node) => (node.id === 'build' ? { ...node, type: 'cid-wait', wires: [] } : node)),
    );
    (await mute.play('line', sweep({}, { payload: {} }))).thrown.should.match([/cannot tell what call was sent/]);
  });

  it('refuses a plan that it cannot carry out, and names the cause', () => {
    const causes = [
      ['noise', /must be an object/],
      [{ impairment: 'toString' }, /"impairment" must be one of noise/],
      [{ form: 1 }, /no "form"/],
      [{ from: 5 }, /"from" must be a number from -100 to 0 dB/],
      [{ step: 0 }, /"step"/],
      [{ impairment: 'delay', step: 1.5 }, /"step" must be a whole number/],
      [{ seeds: 0 }, /"seeds"/],
      [{ step: 0.1 }, /101 values/],
      [{ seeds: 500 }, /5000 calls at most, but this has 11 and 5500/],
    ];
    for (const [plan, cause] of causes) (() => readPlan(plan, 1)).should.throw(cause);
    (() => readPlan({}, 2 ** 30)).should.throw(/lower the seed/);
    valuesOf(readPlan({ impairment: 'twist', from: 0.3, to: -0.1, step: 0.1 }, 1)).should.eql([0.3, 0.2, 0.1, 0, -0.1]);
  });
});

describe('a sweep that meets a deploy', () => {
  afterEach(async () => {
    hooks.remove('*.sweep');
    await undeploy();
  });

  for (const type of ['full', 'nodes']) {
    it(`ends, and gives its figures once the flows run again: ${type}`, async () => {
      const flow = await deploy(bench());
      const got = { calls: [], done: [], thrown: [] };
      hooks.add('onReceive.sweep', ({ destination, msg }) => void got[destination.id]?.push(msg));
      flow.send('line', sweep({ ...ONCE, seeds: 1000 }));
      while (got.calls.length < 2) await turn();
      await flow.redeploy(bench({ between: { type: 'change', rules: [] } }), type);
      got.done.should.have.length(1);
      got.done[0].payload.should.containDeep({ status: 'deployed', missed: 0 });
      got.done[0].payload.delivered.should.be.within(1, got.calls.length);
      got.thrown.should.be.empty();
    });
  }
});
