const { setImmediate: turn } = require('node:timers/promises');
const should = require('should');
const { Engine } = require('../../dist/lib/engine/engine');
const { Entry } = require('../../dist/lib/engine/entry');
const { conclude, hasLost } = require('../../dist/lib/engine/hand-over');
const { LIMITS, ticksIn } = require('../../dist/lib/engine/limits');

/** Hears any sample that is not 0, and any event. */
const clicks = (report) => {
  let count = 0;
  const found = (digits, start) => report({ start, end: count, position: count, digits });
  return {
    push(samples) {
      for (const sample of samples) if (++count && sample !== 0) found(String(sample), count - 1);
    },
    event: (name) => found(name, count),
    flush() {},
  };
};

function audio(length, marks = {}) {
  const samples = new Int16Array(length);
  for (const [at, value] of Object.entries(marks)) samples[at] = value;
  return samples;
}

const placeOf = (node, ...path) => ({ state: 'state', node, path: [...(path.length > 0 ? path : ['tab']), node] });
const NOTHING = { lines: 0, runs: 0, states: 0, bytes: 0 };

describe('the engine', () => {
  let engine;
  let line;
  const open = (more) => engine.open({ name: 'test', place: placeOf('source'), kind: 'shared', ...more });
  const startRun = (position = 0) => engine.startRun(line, position, placeOf('source'));
  beforeEach(() => {
    engine = new Engine();
    engine.readers = 1;
    line = open();
  });
  afterEach(() => engine.clear());

  async function ticks(count) {
    for (let i = 0; i < count; i++) engine.tick();
    await turn();
  }

  /** Puts a branch into a state. Once it has left, it has the `outcome` and the `handOver` that it sent. */
  function enter(position, plan, { node = 'node', run = startRun(position), ...more } = {}) {
    const branch = { run };
    const leave = (result) => Object.assign(branch, result, { hasLeft: true });
    const handOver = { ...run.firstHandOver, position, ...more };
    engine.enter({ handOver, place: placeOf(node), plan, leave, warn: () => {} });
    return branch;
  }

  async function outcomeOf(...args) {
    const branch = enter(...args);
    await turn();
    return branch.outcome;
  }

  describe('an entry', () => {
    async function heard(samples, size, plan = {}) {
      line = open();
      const outcomes = [];
      const entry = new Entry(line, placeOf('entry'), { listen: clicks, ...plan }, 0);
      for (let at = 0; at < samples.length; at += size) {
        line.append(samples.subarray(at, at + size));
        entry.read(line.now, ({ outcome }) => outcomes.push(outcome));
      }
      entry.finish('recording');
      await turn();
      return outcomes.map(({ end, reading }) => `${reading.error?.code ?? reading.digits}@${end}`);
    }

    it('finds the same signals and timeouts at the same positions in any chunking', async () => {
      const samples = audio(20_000, { 99: 1, 100: 2, 4095: 3, 19999: 4 });
      for (const size of [1, 7, 160, 4097, 20_000]) {
        (await heard(samples, size, { timeout: 8000 })).should.eql([
          '1@100',
          '2@101',
          '3@4096',
          'TIMEOUT@12096',
          '4@20000',
        ]);
      }
    });

    it('says once that a recording held nothing', async () => {
      (await heard(audio(9000), 160)).should.eql(['END_OF_AUDIO@9000']);
    });

    it('keeps an idle line small, and its positions right past 2^32', async () => {
      const origin = 2 ** 32 - 400_000;
      line = open({ origin });
      const ends = [];
      const entry = new Entry(line, placeOf('entry'), { listen: clicks }, origin);
      for (let second = 0; second < 100; second++) {
        line.append(audio(8000, second === 99 ? { 0: 1 } : {}));
        entry.read(line.now, ({ outcome }) => ends.push(outcome.end));
      }
      await turn();
      ends.should.eql([origin + 99 * 8000 + 1]);
      engine.usage.bytes.should.be.below(120_000);
    });
  });

  describe('a state', () => {
    it('starts at its position, and ignores what its look-back finds', async () => {
      line.append(audio(1000, { 400: 1, 700: 2 }));
      const outcome = await outcomeOf(500, { listen: clicks, lookBack: 500 });
      outcome.should.match({ start: 500, end: 701, reading: { digits: '2' } });
      [...outcome.audio].should.eql([2]);
    });

    it('counts its timeout in samples, and gives the last 5 s with a failure', () => {
      const waiting = enter(0, { listen: clicks, timeout: 50_000 });
      line.append(audio(49_999));
      should.not.exist(waiting.outcome);
      line.append(audio(100, { 1: 1 }));
      waiting.outcome.should.match({ end: 50_000, reading: { error: { code: 'TIMEOUT' } } });
      waiting.outcome.audio.length.should.equal(40_000);
    });

    it('hears events at their place among the samples, however late it comes', async () => {
      line.append(audio(300));
      line.addEvent('off-hook');
      line.append(audio(300, { 5: 1 }));
      (await outcomeOf(0, { listen: clicks })).should.match({ end: 300, reading: { digits: 'off-hook' } });
      (await outcomeOf(0, { listen: clicks, timeout: 300 })).reading.error.code.should.equal('TIMEOUT');
      [299, 300].map((position) => line.received.isOffHook(position)).should.eql([false, true]);
    });

    it('fails when the audio ends, while a wait runs on against silence', async () => {
      const [listening, waiting] = [enter(0, { listen: clicks }), enter(0, { duration: 800 })];
      line.append(audio(100));
      line.end('stream');
      await turn();
      listening.outcome.should.match({ end: 100, reading: { error: { code: 'END_OF_AUDIO' } } });
      waiting.outcome.should.match({ end: 800, reading: {} });
    });

    it('sends no earlier than what has gone out, and takes back what it never began', () => {
      line.append(audio(160));
      line.transmitted.connect(160);
      const sends = [0, 100].map((after) => ({ after, samples: Int16Array.of(5, 6) }));
      const sender = enter(100, { sends, listen: clicks });
      line.append(audio(160, { 50: 1 }));
      sender.outcome.start.should.equal(160);
      [...line.transmitted.take(320).samples].should.eql([5, 6, ...audio(158)]);
    });

    it('runs at once on virtual time, where it cannot wait for ever', async () => {
      const virtual = (plan) => {
        line = open({ kind: 'virtual' });
        return outcomeOf(0, plan);
      };
      (await virtual({ duration: 8000 })).end.should.equal(8000);
      (await virtual({ listen: clicks, timeout: 80 })).should.match({
        end: 80,
        reading: { error: { code: 'TIMEOUT' } },
      });
      (await virtual({ listen: clicks })).reading.error.should.match({
        code: 'END_OF_AUDIO',
        message: /cid-audio-out/,
      });
    });

    it('is refused in a loop that consumes no time, and past the limit for one line', () => {
      const trace = Array(4).fill({ node: 'node', start: 0, end: 0 });
      (() => enter(0, { duration: 0 }, { trace })).should.throw(/without any time passing/);
      for (let i = 0; i < LIMITS.statesOnLine; i++) enter(0, { listen: clicks, timeout: 8000 });
      (() => enter(0, { listen: clicks })).should.throw(/at most 256/);
    });

    it('waits its turn behind a prompt hand-over, but not behind a slow one', async () => {
      const transit = engine.carry(startRun().firstHandOver);
      const waiting = enter(0, { duration: 80 });
      line.append(audio(100));
      await turn();
      should.not.exist(waiting.outcome);
      transit.slow();
      await turn();
      waiting.outcome.end.should.equal(80);
    });
  });

  describe('a late hand-over', () => {
    const later = (seconds) => {
      for (let i = 0; i < seconds; i++) line.append(audio(8000));
    };
    let run;
    let transit;
    beforeEach(() => {
      line.append(audio(8000, { 5000: 1 }));
      run = startRun();
      transit = engine.carry({ ...run.firstHandOver, position: 4000 });
      transit.park();
    });

    it('finds every sample within 30 s', async () => {
      later(600);
      await ticks(ticksIn(30) - 1);
      engine.runOf(run.firstHandOver).should.equal(run);
      (await outcomeOf(4000, { listen: clicks }, { run })).end.should.equal(5001);
    });

    it('is forgotten after that, with its audio', async () => {
      later(600);
      await ticks(ticksIn(30));
      should.not.exist(engine.runOf(run.firstHandOver));
      engine.usage.bytes.should.be.below(120_000);
    });

    it('lets its run and its ended line go as soon as it has arrived', async () => {
      line.end('stream');
      await turn();
      engine.usage.should.match({ lines: 1, runs: 1 });
      transit.end();
      await turn();
      engine.usage.should.eql(NOTHING);
    });

    it('keeps no audio when no node could read it', () => {
      engine.readers = 0;
      later(600);
      engine.usage.should.match({ runs: 1, bytes: (bytes) => bytes < 120_000 });
    });

    it('fails with OVERRUN past the cap in bytes', async () => {
      later(LIMITS.lineBytes / 16_000 + 10);
      (await outcomeOf(4000, { listen: clicks }, { run })).reading.error.code.should.equal('OVERRUN');
      engine.usage.bytes.should.be.below(LIMITS.lineBytes + 40_000);
    });

    it('is the first to lose its audio when memory is short', () => {
      const slow = engine.carry(startRun(line.now).firstHandOver).slow();
      engine.resize(LIMITS.allBytes - 150_000);
      line.append(audio(60_000));
      engine.carry(startRun(line.now).firstHandOver).park();
      engine.transits.has(transit).should.be.true();
      slow.end();
      const kept = engine.carry(startRun(line.now).firstHandOver).slow();
      engine.resize(20_000);
      [transit, kept].map((each) => engine.transits.has(each)).should.eql([false, true]);
    });

    it('catches up over several turns of the event loop', async () => {
      later(60);
      line.append(audio(1, { 0: 9 }));
      const late = enter(6000, { listen: clicks }, { run });
      await turn();
      should.not.exist(late.outcome);
      await new Promise((resolve) => line.whenStill(resolve));
      late.outcome.end.should.equal(line.now);
    });
  });

  describe('overlapping runs', () => {
    const listening = { listen: clicks, timeout: 1e6 };

    it('report one signal once from each node', () => {
      const branches = [enter(0, listening), enter(10, listening), enter(0, listening, { node: 'other' })];
      line.append(audio(100, { 50: 1 }));
      branches
        .map(({ hasLeft, outcome }) => [hasLeft, outcome?.end])
        .should.eql([
          [true, 51],
          [true, undefined],
          [true, 51],
        ]);
    });

    function muted(more = {}) {
      const run = startRun();
      line.actions.take('mute', run, 0);
      return { run, held: ['mute'], ...more };
    }
    const lost = () => muted({ trace: [{ outcome: 'TIMEOUT' }] });
    const unmute = { duration: 0, undoes: 'mute' };

    it('give way to the newest where they would wait for ever, which takes over their actions', () => {
      const [older, newer] = [enter(0, { listen: clicks }, muted()), enter(10, { listen: clicks })];
      line.append(audio(100, { 50: 1 }));
      [older.hasLeft, older.outcome, newer.handOver.held].should.eql([true, undefined, ['mute']]);
    });

    it('do not give way in the middle of a signal', () => {
      const tones = (report) => clicks((finding) => report({ ...finding, start: finding.start - 45 }));
      const [older, newer] = [enter(0, { listen: tones }), enter(10, { listen: () => clicks(() => {}) })];
      line.append(audio(100, { 50: 1 }));
      [older.outcome.end, newer.hasLeft].should.eql([51, undefined]);
    });

    it('leave the unmuting to the run that is receiving, also while it is on its way', async () => {
      const winner = muted();
      const transit = engine.carry({ ...winner.run.firstHandOver, ...winner, run: winner.run.id }).slow();
      line.append(audio(200));
      const loser = enter(100, unmute, lost());
      await turn();
      should.not.exist(loser.hasLeft);
      transit.end();
      (await outcomeOf(151, unmute, winner)).end.should.equal(151);
      [loser.hasLeft, loser.outcome].should.eql([true, undefined]);
    });

    it('unmute where the other ended, if it never does', async () => {
      line.append(audio(300, { 250: 1 }));
      enter(0, listening, muted());
      (await outcomeOf(100, unmute, lost())).end.should.equal(251);
    });

    it('are not held back by a branch that never muted, nor for ever by one that only waits', async () => {
      enter(0, listening);
      line.append(audio(300));
      (await outcomeOf(100, unmute, lost())).end.should.equal(100);
      enter(0, listening, muted());
      const loser = enter(200, unmute, lost());
      line.append(audio(100_000));
      await turn();
      loser.outcome.end.should.equal(80_200);
    });
  });

  it('finds the nearest line of a name', () => {
    const [tab, subflow, elsewhere] = [['one'], ['one', 'sub'], ['two']].map((path) =>
      open({ name: 'A', place: placeOf('source', ...path) }),
    );
    const from = (...path) => engine.nearest('A', placeOf('state', ...path)).map(({ id }) => id);
    from('one', 'sub').should.eql([subflow.id]);
    from('two').should.eql([elsewhere.id]);
    from('three').should.eql([tab.id, subflow.id, elsewhere.id]);
  });

  it('gathers facts along a run, but carries an error only out of the state that failed', () => {
    const error = { code: 'TIMEOUT', message: 'late' };
    const next = (previous, plan, reading) =>
      conclude(previous, placeOf('node'), plan, { start: 0, end: 5, reading }).handOver;
    const first = next({ trace: [] }, {}, { level: -20, error });
    const second = next(first, { facts: { action: 'mute' }, takes: 'mute' }, {});
    first.error.should.eql(error);
    second.should.not.have.property('error');
    second.should.match({
      level: -20,
      action: 'mute',
      held: ['mute'],
      trace: [{ outcome: 'TIMEOUT' }, { outcome: 'done' }],
    });
    next(second, { undoes: 'mute' }, {}).should.not.have.property('held');

    const frame = Buffer.of(1, 2, 3);
    [second, next(second, { facts: { frame } }, {}), next(second, {}, { frame })]
      .map(hasLost)
      .should.eql([true, true, false]);
  });
});
