// What holds however a flow is wired. `npm run soak -- flows` tries the same on random flows.
const { dtas, random } = require('../../bench/signals.mjs');
const { ANN_CALL, burst, recording, tape } = require('../support/calls');
const { deploy, undeploy } = require('../support/deploy');
const { helper } = require('../support/flow');
const { until } = require('../support/until');

const SECOND = 8000;

/** `done` and `failed` are ids with spaces between them. */
function node(id, type, settings, done = '', failed = '') {
  return { id, type, ...settings, wires: [done, failed].map((ids) => ids.split(' ').filter(Boolean)) };
}
const state = (id, type, ...rest) => node(id, `cid-${type}`, ...rest);
const wait = (id, duration, ...wires) => state(id, 'wait', { duration }, ...wires);
const signal = (id, action, done = '', failed = '') => state(id, 'signal', { action }, `relay ${done}`, failed);
const delay = (id, timeout, next) =>
  node(id, 'delay', { pauseType: 'delay', timeout, timeoutUnits: 'milliseconds' }, next);
const onReversal = (next) => state('in', 'alert', { kind: 'reversal' }, next);
const changed = (nodes, id, change = { name: 'edited' }) =>
  nodes.map((each) => (each.id === id ? { ...each, ...change } : each));
const removed = (nodes, ...ids) =>
  nodes
    .filter(({ id }) => !ids.includes(id))
    .map((each) => ({ ...each, wires: each.wires.map((wires) => wires.filter((id) => !ids.includes(id))) }));

const REVERSAL = { event: 'reversal' };
const END = { complete: true };
const audio = (...parts) => ({ payload: tape(...parts) });
const onLine = (line, ...messages) => messages.map((msg) => ({ ...msg, line }));

const callsOf = (flow) => flow.at('calls').flatMap(({ cid }) => cid.call ?? []);
const actionsOf = (flow) => flow.at('relay').map(({ cid }) => cid.action);
const positionsOf = (flow, action) =>
  flow.at('relay').flatMap(({ cid }) => (cid.action === action ? cid.position : []));
const codesOf = (flow) => flow.at('failed').map(({ cid }) => cid.error.code);
const thrownIn = (flow) => flow.at('thrown').map(({ error }) => error.message);
const waitingIn = (flow) => flow.open.map(({ id }) => id);

/** As a live line comes: each piece once the one before has been dealt with. Then it waits for every state to end. */
async function playToEnd(flow, messages) {
  for (const msg of messages) await flow.play('in', { ...msg });
  await flow.finish();
}

/** Path on, then DTMF against FSK. The tone before the FSK is optional, and the call is taken after path off. */
const race = (afterTone = 'fsk') => [
  onReversal('on'),
  signal('on', 'path-on', 'dtmf tone'),
  state('dtmf', 'dtmfdet', { timeout: 700 }, 'parse', 'off'),
  state('tone', 'dtas', { timeout: 200 }, afterTone, afterTone),
  state('fsk', 'fsk', { timeout: 3000 }, 'parse', 'off'),
  state('parse', 'parse', {}, 'off', 'off'),
  signal('off', 'path-off', 'calls'),
];

/** Something is switched on for a second. */
const timed = (on, off, failed = 'off failed') => [
  onReversal('on'),
  signal('on', on, 'wait'),
  wait('wait', 1000, 'off', failed),
  signal('off', off),
];

describe('wiring', () => {
  afterEach(undeploy);

  describe('a call is delivered once', () => {
    it('though an optional state has failed, and the call is taken after the cleanup', async () => {
      const flow = await deploy(changed(race(), 'dtmf', { timeout: 3000 }));
      await flow.play('in', [{ ...REVERSAL }, audio(400)]);
      await flow.play('in', audio(burst(), 100));
      const atOnce = callsOf(flow);
      await playToEnd(flow, [audio(3000), END]);
      callsOf(flow).should.eql([ANN_CALL]);
      atOnce.should.eql([ANN_CALL]);
    });

    it('though two receivers lead through one action to the parser', async () => {
      const flow = await deploy([
        state('in', 'fskdet', {}, 'a b'),
        state('a', 'fsk', {}, 'off'),
        state('b', 'fsk', { modulation: 'bell202' }, 'off'),
        signal('off', 'unmute', 'parse'),
        state('parse', 'parse', {}, 'calls'),
      ]);
      await playToEnd(flow, [recording(100, burst(), 100)]);
      callsOf(flow).should.eql([ANN_CALL]);
    });

    it('though two runs reach the receiver, and again when the caller calls again', async () => {
      const flow = await deploy([
        onReversal('fsk'),
        state('fsk', 'fsk', {}, 'parse'),
        state('parse', 'parse', {}, 'calls'),
      ]);
      const call = [REVERSAL, audio(100), REVERSAL, audio(300, burst(), 300)];
      await playToEnd(flow, [...call, ...call, END]);
      callsOf(flow).should.eql([ANN_CALL, ANN_CALL]);
    });

    it('though its branch is in a delay node while another, later in the recording, ends it', async () => {
      const flow = await deploy([
        state('in', 'dtas', {}, 'slow wait'),
        delay('slow', 50, 'fsk'),
        state('fsk', 'fsk', {}, 'parse'),
        state('parse', 'parse', {}, 'calls'),
        wait('wait', 2000, 'end'),
        state('end', 'signal', { action: 'end-branches' }),
      ]);
      await playToEnd(flow, [recording(100, dtas(random(1)), 100, burst(), 2000)]);
      callsOf(flow).should.eql([ANN_CALL]);
    });

    it('after a sender that stamps positions has started again at 0, with one warning', async () => {
      const flow = await deploy([state('in', 'fsk', {}, 'parse'), state('parse', 'parse', {}, 'calls')]);
      function* stamped(data, size) {
        for (let at = 0; at < data.length; at += size) {
          yield { payload: data.subarray(at, at + size), cid: { position: at / 2 } };
        }
      }
      await flow.play('in', stamped(tape(60_000), 16_000));
      await flow.play('in', stamped(tape(2000, burst(), 200), 320));
      [callsOf(flow), flow.warnings.length].should.eql([[ANN_CALL], 1]);
    });
  });

  describe('every run ends', () => {
    const runs = async () => (await helper.request().get('/callerid/runs')).body;
    const scope = (z) => ({ id: 'scope', type: 'cid-scope', z, wires: [] });
    const PHONE = [
      state('in', 'fskdet', {}, 'switch'),
      node('switch', 'switch', { property: 'cid', rules: [{ t: 'nnull' }] }, 'fsk'),
      state('fsk', 'fsk', {}, 'parse'),
      state('parse', 'parse', {}, 'calls'),
    ];

    it('and an unwired scope on its tab then has it', async () => {
      const flow = await deploy([...PHONE, scope('tab')]);
      await flow.play('in', { line: 'hall', ...audio(100, burst(), 100) });
      (await runs()).should.match([{ line: 'hall', state: 'cid-parse', caller: '5550123 ANN' }]).and.have.length(1);
    });

    it('also by an output that leads nowhere', async () => {
      const flow = await deploy([...changed(PHONE, 'fsk', { timeout: 50 }), scope('tab')]);
      await flow.play('in', audio(100, burst(), 100));
      (await runs()).should.match([{ failure: { outcome: 'TIMEOUT' } }]).and.have.length(1);
    });

    it('but a scope on another tab does not', async () => {
      const flow = await deploy([...PHONE, scope('tab2')]);
      await flow.play('in', audio(100, burst(), 100));
      [callsOf(flow), await runs()].should.eql([[ANN_CALL], []]);
    });

    it('but not while a function may yet give its hand-over back', async () => {
      const func = 'if (!msg.go) return context.set("held", msg); return context.get("held");';
      const flow = await deploy(changed(PHONE, 'switch', { type: 'function', func, outputs: 1 }));
      await flow.play('in', [audio(100, burst(), 20_000), { ...END }]);
      await flow.play('switch', { go: true });
      callsOf(flow).should.eql([ANN_CALL]);
    });

    it('so the simulator waits for a delay node, with no more grace', async () => {
      async function traceWith(afterTone) {
        const flow = await deploy([
          { id: 'line', type: 'cid-simulator', wires: [['build'], ['in'], []] },
          state('build', 'build', {}, 'alert'),
          state('alert', 'dtasgen', {}, 'hear'),
          state('hear', 'teackdet', { timeout: 400 }, 'send'),
          state('send', 'fskgen', {}),
          state('in', 'dtas', {}, afterTone),
          delay('slow', 300, 'ack'),
          state('ack', 'teack', {}, 'fsk'),
          state('fsk', 'fsk', {}, 'parse'),
          state('parse', 'parse', {}, 'calls'),
        ]);
        flow.send('line', { payload: ANN_CALL });
        await flow.finish();
        callsOf(flow).should.eql([ANN_CALL]);
        return flow.at('calls')[0].cid.trace;
      }
      (await traceWith('slow')).should.eql(await traceWith('ack'));
    });
  });

  describe('an action stays on', () => {
    it('until the frame is over, though the winning branch is in a delay node when the other loses', async () => {
      const flow = await deploy([...race('slow'), delay('slow', 300, 'fsk')]);
      const messages = [REVERSAL, audio(50, dtas(random(1)), 270, burst(), 100), END];
      for (const msg of messages) flow.send('in', { ...msg });
      await flow.finish();
      positionsOf(flow, 'path-off').should.eql([flow.at('parse')[0].cid.position]);
      callsOf(flow).should.eql([ANN_CALL]);
    });

    it('under another run, when a false alarm times out in its frame', async () => {
      const flow = await deploy(changed(race(), 'fsk', { timeout: 1500 }));
      await playToEnd(flow, [REVERSAL, audio(1000), REVERSAL, audio(400, burst(), 2000), END]);
      positionsOf(flow, 'path-off').should.eql([flow.at('parse')[0].cid.position]);
    });

    it('until the last branch has lost', async () => {
      const flow = await deploy(race());
      await playToEnd(flow, [REVERSAL, audio(1000), audio(3000), END]);
      new Set(positionsOf(flow, 'path-off')).should.eql(new Set([3.2 * SECOND]));
    });

    it('for 10 s at most under a branch that only waits', async () => {
      const flow = await deploy(changed(race(), 'fsk', { type: 'cid-fskdet', timeout: 0 }));
      await flow.play('in', [{ ...REVERSAL }, audio(10_000)]);
      actionsOf(flow).should.eql(['path-on']);
      await flow.play('in', audio(2000));
      positionsOf(flow, 'path-off').should.eql([10.7 * SECOND]);
    });

    it('no longer than its run, though that comes late to a frame that another run has read', async () => {
      const flow = await deploy([
        onReversal('slow'),
        node('slow', 'delay', { pauseType: 'delayv', timeout: 0, timeoutUnits: 'milliseconds' }, 'on'),
        signal('on', 'path-on', 'fsk'),
        state('fsk', 'fsk', {}, 'off', 'off'),
        signal('off', 'path-off'),
      ]);
      await flow.play('in', [{ ...REVERSAL }, audio(100)]);
      await flow.play('in', [{ ...REVERSAL, delay: 100 }, audio(300, burst(), 100)]);
      await playToEnd(flow, [END]);
      actionsOf(flow).at(-1).should.equal('path-off');
    });

    it('inside a subflow too', async () => {
      const inner = race().map((each) => ({
        ...each,
        z: 'phone',
        wires: each.wires.map((ids) => ids.filter((id) => !['relay', 'calls'].includes(id))),
      }));
      const port = (...ids) => ({ wires: ids.map((id) => ({ id, port: 0 })) });
      const flow = await deploy([
        { id: 'phone', type: 'subflow', in: [port('in')], out: [port('on', 'off'), port('parse')] },
        ...inner,
        node('instance', 'subflow:phone', {}, 'relay', 'calls'),
      ]);
      await flow.play('instance', [{ ...REVERSAL }, audio(400, burst(), 100), { ...END }]);
      await flow.finish();
      callsOf(flow).should.eql([ANN_CALL]);
      positionsOf(flow, 'path-off').should.eql([flow.at('calls')[0].cid.position]);
    });
  });

  describe('a deploy', () => {
    async function underWay(nodes) {
      const flow = await deploy(nodes);
      await flow.play('in', [{ ...REVERSAL }, audio(300)]);
      return flow;
    }

    for (const type of ['nodes', 'flows', 'full']) {
      it(`of ${type} makes a state leave by failed, so that the ringing stops`, async () => {
        const nodes = timed('ring-start', 'ring-end');
        const flow = await underWay(nodes);
        await flow.redeploy(changed(nodes, 'wait', { duration: 900 }), type);
        await playToEnd(flow, [audio(2000), END]);
        [actionsOf(flow), codesOf(flow), flow.warnings].should.eql([['ring-start', 'ring-end'], ['CANCELLED'], []]);
      });
    }

    it('starts a wait again if nothing else would stop the ringing', async () => {
      const nodes = timed('ring-start', 'ring-end', '');
      const flow = await underWay(nodes);
      await flow.redeploy(changed(nodes, 'wait', { duration: 900 }), 'nodes');
      await playToEnd(flow, [audio(2000), END]);
      actionsOf(flow).should.eql(['ring-start', 'ring-end']);
    });

    it('sends a removed state along its old wires', async () => {
      const nodes = timed('mute', 'unmute');
      const flow = await underWay(nodes);
      await flow.redeploy(removed(nodes, 'wait'), 'nodes');
      [actionsOf(flow), codesOf(flow), flow.warnings].should.eql([['mute', 'unmute'], ['CANCELLED'], []]);
    });

    for (const [on, off, name] of [
      ['mute', 'unmute', /mute/],
      ['off-hook', 'on-hook', /hook/],
      ['ring-start', 'ring-end', /ringing/],
    ]) {
      it(`that removes the cleanup too warns of ${on}`, async () => {
        const nodes = timed(on, off, 'off');
        const flow = await underWay(nodes);
        await flow.redeploy(removed(nodes, 'wait', 'off'), 'nodes');
        flow.warnings.should.have.length(1);
        flow.warnings[0].should.match(/left on/).and.match(name);
      });
    }

    it('warns of what a hand-over had on, if a trigger was keeping it', async () => {
      const nodes = [
        ...changed(timed('mute', 'unmute'), 'on', { wires: [['relay', 'slow']] }),
        node('slow', 'trigger', { op1type: 'nul', op2type: 'payl', duration: '20', units: 's' }, 'wait'),
      ];
      const flow = await underWay(nodes);
      await flow.redeploy(nodes, 'full');
      await until(() => flow.warnings.length > 0);
      flow.warnings.should.match([/left on: mute/]);
    });

    it('loses no hand-over that is in a delay node', async () => {
      const nodes = [
        ...changed(timed('mute', 'unmute'), 'on', { wires: [['relay', 'slow']] }),
        delay('slow', 100, 'wait'),
      ];
      const flow = await deploy(nodes);
      flow.send('in', { ...REVERSAL });
      await until(() => flow.at('slow').length > 0);
      await flow.redeploy(nodes, 'full');
      await flow.finish();
      actionsOf(flow).should.eql(['mute', 'unmute']);
    });

    it('draws nothing from an entry', async () => {
      const nodes = [state('in', 'fsk', {}, 'done', 'failed')];
      const flow = await deploy(nodes);
      await flow.play('in', audio(100, burst().subarray(0, 4000)));
      await flow.redeploy(nodes, 'full');
      [...flow.at('done'), ...flow.at('failed')].should.be.empty();
    });

    it('that wires output 2 of cid-audio-in makes it work', async () => {
      const nodes = [state('in', 'audio-in', {}), state('beep', 'sas', {})];
      const flow = await deploy(nodes);
      await flow.play('in', onLine('A', audio(500)));
      await flow.redeploy(changed(nodes, 'in', { wires: [[], ['sent']] }), 'nodes');
      await flow.play('beep', { line: 'A' });
      await flow.play('in', onLine('A', audio(250), audio(250)));
      const sent = Buffer.concat(flow.at('sent').map(({ payload }) => payload));
      [sent.length / 2, sent.some(Boolean)].should.eql([SECOND / 2, true]);
    });
  });

  describe('nothing piles up or spins', () => {
    it('in 55 calls of six rings, with a race that has no timeouts', async () => {
      const flow = await deploy([
        state('in', 'alert', { kind: 'ring' }, 'carrier dtmf'),
        state('carrier', 'fskdet', {}, 'fsk'),
        state('fsk', 'fsk', {}, 'parse'),
        state('dtmf', 'dtmfdet', {}, 'parse'),
        state('parse', 'parse', {}, 'calls'),
      ]);
      const [pause, data] = [tape(20), tape(burst(undefined, { seizure: 60, marks: 80 }), 20)];
      const ring = (payload) => [{ event: 'ring-start' }, { event: 'ring-end' }, { payload }];
      for (let call = 0; call < 55; call++) await flow.play('in', [data, ...Array(5).fill(pause)].flatMap(ring));
      [callsOf(flow).length, thrownIn(flow).length].should.eql([55, 0]);
      // A run that is replaced may have half heard a signal, so it can stay for 5 s.
      await flow.play('in', audio(5100));
      waitingIn(flow).sort().should.eql(['carrier', 'dtmf']);
    });

    it('as a newer run takes over the actions of the one that it replaces', async () => {
      const flow = await deploy([
        onReversal('on'),
        signal('on', 'mute', 'carrier'),
        state('carrier', 'fskdet', {}, 'off', 'off failed'),
        signal('off', 'unmute'),
      ]);
      await playToEnd(flow, [REVERSAL, audio(500), REVERSAL, audio(500), END]);
      [actionsOf(flow), codesOf(flow)].should.eql([['mute', 'mute', 'unmute'], ['END_OF_AUDIO']]);
    });

    for (const [when, ms] of [
      ['in a ring', 6500],
      ['between rings', 9000],
    ]) {
      it(`when the stream under a ring cadence ends ${when}`, async () => {
        const flow = await deploy([
          onReversal('on'),
          signal('on', 'ring-start', 'ringing', 'failed'),
          wait('ringing', 1000, 'off', 'failed'),
          signal('off', 'ring-end', 'pause', 'failed'),
          wait('pause', 4000, 'on', 'failed'),
        ]);
        await playToEnd(flow, [REVERSAL, audio(ms - 1000), END]);
        actionsOf(flow).length.should.be.within(4, 6);
        [actionsOf(flow).at(-1), codesOf(flow), thrownIn(flow)].should.eql(['ring-end', ['END_OF_AUDIO'], []]);
      });
    }

    it('but a loop of 20 ms waits reaches the end of a 4-minute recording', async () => {
      const flow = await deploy([state('in', 'dtas', {}, 'loop'), wait('loop', 20, 'loop', 'failed')]);
      await playToEnd(flow, [recording(100, dtas(random(1)), 239_820)]);
      [thrownIn(flow), codesOf(flow)].should.eql([[], ['END_OF_AUDIO']]);
      flow.at('failed')[0].cid.position.should.be.approximately(240 * SECOND, 320);
    });

    it('but a sequence is finished past the end of the audio', async () => {
      const flow = await deploy(timed('mute', 'unmute'));
      await playToEnd(flow, [REVERSAL, audio(100), END]);
      [positionsOf(flow, 'unmute'), codesOf(flow)].should.eql([[SECOND], []]);
    });

    it('but a counted loop goes round on virtual time', async () => {
      const func = 'msg.rings = (msg.rings ?? 0) + 1; return msg.rings < 6 ? msg : null;';
      const flow = await deploy([signal('ring', 'ring', 'count'), node('count', 'function', { func }, 'ring')]);
      await flow.play('ring', {});
      positionsOf(flow, 'ring').should.eql([1, 2, 3, 4, 5, 6].map((rings) => rings * SECOND));
    });
  });

  describe('the name of a line', () => {
    /** The line A of the first tab is at 1 s, and that of the second at 2 s. Returns where a state on `z` starts. */
    async function startOn(z, sources = ['tab', 'tab2']) {
      const flow = await deploy([
        ...sources.map((tab, index) => state(`in${index}`, 'audio-in', { z: tab })),
        { ...signal('act', 'mute'), z },
      ]);
      for (const index of sources.keys()) await flow.play(`in${index}`, onLine('A', audio(1000 * (index + 1))));
      await flow.play('act', { line: 'A' });
      return [positionsOf(flow, 'mute')[0] / SECOND, flow.warnings];
    }

    it('means the one on the same tab', async () => {
      (await startOn('tab')).should.eql([1, []]);
      (await startOn('tab2')).should.eql([2, []]);
    });

    it('reaches the only one, on another tab', async () => {
      (await startOn('tab3', ['tab'])).should.eql([1, []]);
    });

    it('draws a warning if it is still ambiguous', async () => {
      for (const [, warnings] of [await startOn('tab3'), await startOn('tab', ['tab', 'tab'])]) {
        warnings.should.match([/more than one line/i]).and.have.length(1);
      }
    });
  });

  describe('cid-signal', () => {
    const WAITING = [
      state('in', 'audio-in', {}, 'alert'),
      state('alert', 'alert', { kind: 'reversal' }, 'on'),
      signal('on', 'mute', 'short long'),
      wait('short', 1000, 'end', 'failed'),
      state('long', 'dtmfdet', { timeout: 5000 }, '', 'failed off'),
      signal('off', 'unmute'),
    ];
    const ending = (action) => state('end', 'signal', { action }, 'done');
    const TWO_RUNS = [REVERSAL, audio(500), REVERSAL, audio(600)];
    const cancelled = (flow) =>
      flow.at('failed').map(({ cid }) => [cid.trace.at(-1).node, cid.error.code, cid.run === flow.at('on')[0].cid.run]);

    async function started(action) {
      const flow = await deploy([...WAITING, ending(action)]);
      for (const msg of onLine('A', ...TWO_RUNS)) await flow.play('in', msg);
      return flow;
    }

    it('ends the other branches of its run, and no other run', async () => {
      const flow = await started('end-branches');
      cancelled(flow).should.eql([['long', 'CANCELLED', true]]);
      [flow.at('done').length, waitingIn(flow).includes('short'), actionsOf(flow)].should.eql([
        1,
        true,
        ['mute', 'mute'],
      ]);
    });

    it('ends a branch that is in a delay node', async () => {
      const flow = await deploy([
        onReversal('slow end'),
        delay('slow', 20, 'long'),
        wait('long', 5000, '', 'failed'),
        ending('end-branches'),
      ]);
      await flow.play('in', [{ ...REVERSAL }, audio(100)]);
      [codesOf(flow), waitingIn(flow)].should.eql([['CANCELLED'], []]);
    });

    it('ends the other runs on its line', async () => {
      const flow = await started('end-runs');
      cancelled(flow).should.containDeep([
        ['short', 'CANCELLED', false],
        ['long', 'CANCELLED', false],
      ]);
      flow.at('done').should.have.length(1);
    });

    it('ends every run on the line that a plain message names, and their cleanup runs', async () => {
      const flow = await deploy([...WAITING, ending('end-runs')]);
      for (const line of ['A', 'B']) await flow.play('in', onLine(line, REVERSAL, audio(300)));
      await flow.play('end', { line: 'A' });
      await flow.play('in', onLine('A', audio(100)));
      flow.at('failed').should.matchEach({ cid: { line: 'A', error: { code: 'CANCELLED' } } });
      [codesOf(flow).length, actionsOf(flow)].should.eql([2, ['mute', 'mute', 'unmute']]);
      flow.open.map(({ msg }) => msg.cid.line).should.eql(['B', 'B']);
    });

    it('spares a cleanup that takes time', async () => {
      const flow = await deploy([
        ...changed(WAITING, 'long', { wires: [[], ['settle']] }),
        wait('settle', 40, 'off'),
        ending('end-runs'),
      ]);
      await flow.play('in', onLine('A', REVERSAL, audio(300)));
      await flow.play('end', { line: 'A' });
      await flow.play('in', onLine('A', audio(100)));
      [actionsOf(flow), flow.warnings].should.eql([['mute', 'unmute'], []]);
    });

    it('warns of an action that nothing undoes, and of a line that is not there', async () => {
      const flow = await deploy([...changed(WAITING, 'long', { wires: [[], []] }), ending('end-runs')]);
      await flow.play('in', onLine('A', REVERSAL, audio(300)));
      for (const line of ['A', 'B']) await flow.play('end', { line });
      flow.warnings.should.match([/left on: mute/, /No line named "B"/]);
    });

    it('stops a ring and a tone where it ends them', async () => {
      const flow = await deploy([
        wait('in', 10, 'ring tone short'),
        state('ring', 'signal', { action: 'ring' }),
        state('tone', 'sas'),
        wait('short', 100, 'end'),
        state('end', 'signal', { action: 'end-branches' }, 'rest'),
        wait('rest', 2000, 'out'),
        state('out', 'audio-out', {}, 'done', 'relay'),
      ]);
      await flow.play('in', {});
      const sound = flow.at('done')[0].payload.subarray(44);
      const lastSound = sound.findLastIndex((byte) => byte !== 0) >> 1;
      lastSound.should.be.within(870, 880);
    });

    it('says which states are active on a line, and does not act', async () => {
      const flow = await deploy([...WAITING, ending('end-runs')]);
      for (const line of ['A', 'B']) await flow.play('in', onLine(line, audio(100), REVERSAL, audio(300)));
      await flow.play('end', { command: 'states', line: 'A' });
      const common = { run: flow.at('on')[0].cid.run, line: 'A', start: 800 };
      flow
        .at('done')[0]
        .payload.toSorted((a, b) => a.node.localeCompare(b.node))
        .should.eql([
          { state: 'cid-dtmfdet', node: 'long', ...common },
          { state: 'cid-wait', node: 'short', ...common },
        ]);
      codesOf(flow).should.be.empty();
    });
  });
});
