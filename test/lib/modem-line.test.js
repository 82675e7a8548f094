// A modem's dealings with the line, on a clock that the test moves.
const { EventEmitter } = require('node:events');
const { mock } = require('node:test');
const { setImmediate: turn } = require('node:timers/promises');
const fc = require('fast-check');
const { Blocker } = require('../../dist/lib/devices/modem/blocker');
const { hangsUp } = require('../../dist/lib/devices/modem/commands');
const { Modem } = require('../../dist/lib/devices/modem/modem');
const { MockModem } = require('../support/mock-modem');

const [SPAM, FRIEND] = ['09005550199', '5550123'];

async function pass(ms) {
  await turn();
  for (let left = ms; left > 0; left -= 100) {
    mock.timers.tick(100);
    await turn();
  }
}

describe('a modem on the line', () => {
  let device;
  let modem;
  let seen;

  async function connect(make, { commands = [], ...quirks } = {}) {
    await modem?.close();
    device = Object.assign(new MockModem(make), quirks);
    seen = { calls: [], events: [], unknown: [], states: [], troubles: [] };
    const input = new EventEmitter();
    device.attach(input, { writable: true, on() {}, write: (bytes) => queueMicrotask(() => modem.hear(bytes)) });
    const user = {
      report({ call }) {
        seen.calls.push(call?.number);
        if (call?.number === SPAM) queueMicrotask(() => modem.block({ ...call, id: 1 }).catch(user.trouble));
      },
      event: (event, pattern) => seen.events.push(pattern ? `${event} ${pattern}` : event),
      hook: (offHook) => seen.events.push(offHook ? 'lift' : 'drop'),
      abandoned: () => seen.events.push('abandoned'),
      unknown: (lines) => seen.unknown.push(...lines),
      trouble: (error) => seen.troubles.push(error),
    };
    const options = { commands, reports: 'formatted', voice: false, dialect: {} };
    modem = new Modem(
      (bytes) => input.emit('data', bytes),
      options,
      user,
      ({ state }) => seen.states.push(state),
    );
    await turn();
  }

  /** A figure is so many seconds, and `over` is cid-call's word that the blocked call has ended. */
  async function play(script) {
    for (const step of script.split(' / ')) {
      if (/^[\d.]+$/.test(step)) await pass(step * 1000);
      else if (step === 'over') modem.withdraw(1);
      else if (step === 'tap') modem.block({ number: SPAM }).catch(() => {});
      else
        device.write(
          `\r\n${{ spam: `NMBR = ${SPAM}`, friend: `NMBR = ${FRIEND}`, up: '\x10H', down: '\x10h' }[step] ?? step}\r\n`,
        );
      await turn();
    }
  }

  const sent = (pattern) => device.commands.filter((command) => pattern.test(command));

  beforeEach(() => mock.timers.enable({ apis: ['setTimeout'] }));
  afterEach(async () => {
    await modem?.close();
    modem = undefined;
    mock.timers.reset();
  });

  // The line is left alone until the last step, and then lifted or not.
  const BLOCKS = {
    'RING / 3 / spam / 0.5': true,
    'RING / 0.6 / RING / 3 / tap': true,
    'spam / 2 / RING': true,
    'spam / 2 / DRON=4': true,
    'RING / 6 / RING / 3 / spam / 3 / RING': true,
    'RING / 1 / friend / 2 / spam / 3 / RING': true,
    'spam / 7 / RING / 6 / RING': true,
    'spam / 7 / RING / 1 / friend / 5 / RING': false,
    'RING / 6 / RING / 0.5 / spam / 7 / RING / 1 / friend': false,
    'friend / 1 / RING / 3 / spam / 1': false,
    'RING / 5 / spam / 20': false,
    'RING / 1 / up / 1 / spam / 1': false,
    'up / RING / 2 / spam / 1': false,
    'up / spam / 20 / down / 2 / RING': true,
    'up / spam / 20 / RING': false,
    'up / spam / 40 / down / 2 / RING': false,
    'spam / 12 / RING': false,
    'spam / 2 / over / RING': false,
    'spam / 2 / friend / RING': false,
    'spam / 2 / DATE = 1225 / RING': false,
    'spam / 1 / up / 1 / down / RING': false,
    'RING / 1 / friend / 1 / tap / 4 / RING': false,
  };
  for (const [script, lifts] of Object.entries(BLOCKS)) {
    it(`${lifts ? 'hangs up' : 'lets be'}: ${script}`, async () => {
      await connect();
      const last = script.lastIndexOf(' / ');
      await play(script.slice(0, last));
      sent(/^ATH1/).should.be.empty();
      await play(script.slice(last + 3));
      sent(/^ATH1/).should.have.length(Number(lifts));
    });
  }

  it('never cuts into a conversation or hangs up on a friend, however late the verdicts', () => {
    const call = fc.record({
      isSpam: fc.boolean(),
      isNamedFirst: fc.boolean(),
      rings: fc.integer({ min: 1, max: 4 }),
      talk: fc.option(fc.record({ after: fc.integer({ min: 0, max: 20 }), waiter: fc.integer({ min: 1, max: 40 }) })),
      lateness: fc.constantFrom(0, 0, 0, 3, 20, 90),
      pause: fc.integer({ min: 21, max: 60 }),
    });
    let lifts = 0;
    const check = (calls) => {
      const blocker = new Blocker();
      let ringer;
      const act = (step) => {
        step();
        if (!blocker.isDue) return;
        String(ringer).should.equal(SPAM);
        lifts++;
        blocker.endRinging();
      };
      const wait = (halfSeconds) => {
        for (let n = 0; n < halfSeconds; n++) mock.timers.tick(500);
      };
      const timers = [];
      const name = (number, lateness) => {
        act(() => blocker.report({ number }));
        if (number === SPAM) timers.push(setTimeout(() => act(() => blocker.block({ number })), lateness * 500));
      };
      for (const { isSpam, isNamedFirst, rings, talk, lateness, pause } of calls) {
        ringer = isSpam ? SPAM : FRIEND;
        if (isNamedFirst) name(ringer, lateness);
        for (let ring = 0; ring < rings; ring++) {
          wait(ring === 0 ? 2 : 6);
          act(() => blocker.ring());
          wait(6);
          if (ring === 0 && !isNamedFirst) name(ringer, lateness);
        }
        if (talk && !isSpam) {
          ringer = undefined;
          wait(talk.waiter);
          name(SPAM, lateness);
          wait(talk.after);
        }
        wait(pause);
      }
      for (const timer of timers) clearTimeout(timer);
      blocker.close();
    };
    fc.assert(fc.property(fc.array(call, { maxLength: 5 }), check), { seed: 13, numRuns: 300 });
    lifts.should.be.above(100);
  });

  it('does not lift the line for a call that stopped ringing while other commands ran', async () => {
    await connect('conexant', { delays: { ATZ: 4000 } });
    await play('spam / RING / 5');
    sent(/^ATH1/).should.be.empty();
  });

  const RINGS = {
    'CID RING / +CRING: VOICE / RING 2': ['ring-start', 'ring-start', 'ring-start 2'],
    'DRON=4 / 0.2 / DROF=2 / 0.4 / DRON=4 / DROF=2 / 0.8 / DRON=8 / RING / 4': ['ring-start short-short-long'],
    'DRON=8 / RING / DROF=4 / DRON=8 / RING / DROF=40 / DRON=8 / 2': Array(2).fill('ring-start long-long'),
    'RING / 2 / DRON=20 / 4 / DROF=40 / 2 / DRON=20 / 2': ['ring-start', 'ring-start long'],
  };
  for (const [script, rings] of Object.entries(RINGS)) {
    it(`counts a ring for each cadence: ${script}`, async () => {
      await connect();
      await play(script);
      seen.events.filter((event) => event !== 'ring-end').should.eql(rings);
    });
  }

  it('shows unknown lines in and just before a call, but not the chatter between calls', async () => {
    await connect();
    await play('^RSSI:17 / 9 / ID 5550123 / 1 / RING / WHO ANN / 1 / RING / WHO ANN / 9 / ^RSSI:18 / 9');
    seen.unknown.should.eql(['ID 5550123', 'WHO ANN']);
  });

  it('matches replies to commands, however slow one is', async () => {
    for (const echoes of [true, false]) {
      for (const delays of [{ ATZ: 2700 }, { ATZ: 6000 }, { 'ATE1V1Q0S0=0': 3000 }, { 'AT+VCID=1': 4000 }]) {
        await connect('usrobotics', { echoes, delays });
        await pass(7000);
        ({ states: seen.states, on: device.callerId }).should.eql({ states: ['ready'], on: true });
      }
    }
  });

  it('takes only a hang-up or a reset for the end of a call', async () => {
    ['ATH', 'ath0', 'AT Z', 'ATE1H0', 'AT+VLS=0', 'AT+VIP;H'].filter((command) => !hangsUp(command)).should.eql([]);
    ['ATH1', 'AT&H0', 'AT&F', 'AT+CHLD=0', 'AT+CTZU=1', 'AT+CSCS="HEX;Z"', 'AT&Z0=1'].filter(hangsUp).should.eql([]);
    await connect();
    device.replies['AT+VNH=1'] = 'OK';
    await modem.answer();
    await modem.command('AT+VNH=1');
    seen.events.should.eql(['lift']);
    await modem.hangUp();
    sent(/^ATH/).should.eql(['ATH1', 'ATH0']);
  });

  it("sends Conexant's commands to a Conexant alone, and leaves the user's choice", async () => {
    await connect('usrobotics');
    sent(/^AT-/).should.be.empty();
    await connect('conexant');
    sent(/^AT-/).should.eql(['AT-STE=3', 'AT-SCID=1']);
    await connect('conexant', { commands: ['AT-STE=0'] });
    sent(/^AT-/).should.eql(['AT-STE=0', 'AT-SCID=1']);
  });

  for (const make of ['conexant', 'usrobotics', 'cellular']) {
    it(`switches Caller ID on again when a ${make} modem has restarted unseen`, async () => {
      await connect(make);
      device.callerId = false;
      await pass(20_000);
      device.callerId.should.be.true();
    });
  }

  it('sets a cellular modem up once its SIM is ready', async () => {
    await connect('cellular', { replies: { 'AT+CLIP=1': '+CME ERROR: SIM busy' } });
    device.replies = {};
    await pass(20_000);
    seen.states.should.eql(['refused', 'ready']);
  });

  it('reports a cellular call once, and refuses a blocked one without answering', async () => {
    const [friend, spam] = [FRIEND, SPAM].map((number) => `RING / +CLIP: "${number}",129`);
    await connect('cellular');
    await play(`${friend} / 3 / ${friend} / NO CARRIER / ${friend} / NO CARRIER / ${spam} / 1 / ${spam} / 1`);
    seen.calls.should.eql([FRIEND, FRIEND, SPAM, SPAM]);
    seen.events.filter((event) => event === 'abandoned').should.have.length(2);
    sent(/^AT(?:A|H|\+CHUP)/).should.eql(['AT+CHUP', 'AT+CHUP']);
    [...seen.unknown, ...seen.troubles].should.be.empty();
  });

  it('keeps a cellular conversation through a blocked waiting call, and refuses only that caller afterwards', async () => {
    for (const [next, refusals] of [
      [SPAM, 1],
      [FRIEND, 0],
    ]) {
      await connect('cellular', { replies: { 'AT+CLCC': '+CLCC: 1,1,0,0,0\r\nOK' } });
      await modem.answer();
      await play(`+CCWA: "${SPAM}",129,1 / 1 / NO CARRIER / 1`);
      seen.events.should.eql(['lift']);
      device.replies = {};
      await play(`NO CARRIER / 1 / RING / 0.1 / +CLIP: "${next}",129 / 1`);
      seen.events.slice(0, 3).should.eql(['lift', 'drop', 'ring-start']);
      sent(/CHUP/).should.have.length(refusals);
    }
  });
});
