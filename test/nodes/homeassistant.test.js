const { mock } = require('node:test');
const { chanceFrom } = require('../../bench/soak/mutation.mjs');
const { load, unload } = require('../support/flow');
const { mockModem } = require('../support/mock-modem');
const { mockMonitor } = require('../support/mock-monitor');
const { until } = require('../support/until');
const BY_HAND = require('../peers/home-assistant-by-hand.json');

const HOME = { id: 'home', type: 'cid-homeassistant', wires: [['mqtt'], ['commands']] };
const CALL = { id: 'call', type: 'cid-call', wires: [['home'], ['home']] };
const record = (id, event, more) => ({
  payload: { id, event, display: `No. ${id}`, number: id, blocked: false, ...more },
});
const heard = (leaf, payload, retain = false) => ({ topic: `callerid/${leaf}`, payload, retain });

describe('cid-homeassistant', () => {
  let flow;
  let servers = [];
  const sent = (leaf) =>
    flow.at('mqtt').flatMap(({ topic, payload }) => (topic === `callerid/${leaf}` ? [payload] : []));
  const configs = () => flow.at('mqtt').filter(({ topic }) => topic.endsWith('/config'));
  const becomes = (status) => until(() => sent('status').at(-1) === status || void mock.timers.tick(100));

  /** `flow.play` would never come to rest, as it does not see the start of what this node sends at a deploy. */
  async function play(...messages) {
    for (const id of ['mqtt', 'commands', 'thrown']) flow.at(id).length = 0;
    for (const msg of messages) flow.send('home', msg);
    await flow.turns();
    return { thrown: flow.at('thrown').map(({ error }) => error.message) };
  }

  async function deploy(nodes = [HOME]) {
    flow = await load(nodes);
    await flow.turns();
  }
  beforeEach(() => mock.timers.enable({ apis: ['setTimeout'] }));
  afterEach(async () => {
    await unload();
    mock.timers.reset();
    await Promise.all(servers.map((server) => server.stop?.() ?? server.close()));
    servers = [];
  });

  it('announces itself when the broker or Home Assistant comes back, with the entities that were made by hand', async () => {
    await deploy();
    for (const msg of [heard('connected', 'true'), { topic: 'homeassistant/status', payload: Buffer.from('online') }]) {
      await play(msg);
      new Set(configs().map(({ payload }) => payload.unique_id)).size.should.equal(5);
      flow.at('mqtt').should.matchEach({ retain: true });
      [sent('status'), sent('missed')].should.eql([['online'], [{ count: 0, calls: [] }]]);
    }
    for (const { rules } of BY_HAND.filter(({ name }) => name?.startsWith('describe'))) {
      configs().should.matchAny({ topic: rules[0].to, payload: JSON.parse(rules[1].to) });
    }
    await play({ topic: 'homeassistant/status', payload: 'offline' });
    flow.at('mqtt').should.be.empty();
  });

  it('counts missed calls and keeps the last caller, however calls overlap, and a name stays in the payload', async () => {
    await deploy();
    const { below, pick } = chanceFrom(1);
    const [open, messages, events] = [[], [], []];
    let [missed, last] = [0];
    for (let id = 100; id < 160 || open.length > 0; id++) {
      const more = { blocked: below(3) === 0, display: pick(['a/#/+', '{{ 7 * 7 }}']), event_type: 'x' };
      const steps = ['incoming', ...pick([['missed'], ['answered', 'ended']])];
      if (id < 160 && below(2)) open.push(steps.map((event) => record(`${id}`, event, more)));
      const index = below(open.length);
      const msg = open[index]?.shift();
      if (!msg) continue;
      if (open[index].length === 0) open.splice(index, 1);
      messages.push(msg);
      const { event, blocked } = msg.payload;
      if (!blocked || event === 'incoming') events.push(blocked ? 'blocked' : event);
      if (!blocked && event === 'missed') missed++;
      if (!blocked && event === 'incoming') last = msg.payload.id;
    }
    await play(...messages, heard('connected', ''));
    sent('event')
      .map(({ event_type }) => event_type)
      .should.eql(events);
    sent('last').at(-1).id.should.equal(last);
    sent('missed').at(-1).count.should.equal(missed);
    sent('missed').at(-1).calls.should.have.length(Math.min(missed, 10));
    flow.at('mqtt').should.matchEach(({ topic, retain }) => retain.should.equal(topic !== 'callerid/event'));
    JSON.stringify([flow.at('mqtt').map(({ topic }) => topic), configs()]).should.not.match(/#|7 \* 7/);
  });

  it("goes on from the broker's count, once, and clears it", async () => {
    await deploy();
    const saved = heard('missed', JSON.stringify({ count: 4, calls: [{ id: '0', display: 'Old' }] }), true);
    await play(heard('missed', '{"count":"x"}', true), record('1', 'missed'), saved, saved, record('2', 'missed'));
    sent('missed')
      .map(({ count }) => count)
      .should.eql([1, 5, 6]);
    await play(heard('clear', 'PRESS'));
    sent('missed').should.eql([{ count: 0, calls: [] }]);
  });

  it('blocks the caller whom it shows, and nobody on a retained press', async () => {
    await deploy();
    const press = async (...before) => {
      const { thrown } = await play(
        ...before,
        heard('block', 'PRESS', true),
        heard('block', ''),
        heard('block', 'PRESS'),
      );
      return [...thrown, ...flow.at('commands').map(({ _msgid, ...msg }) => msg)];
    };
    (await press()).should.eql([{ command: 'block' }]);
    (await press(heard('last', record('1', 'missed').payload, true))).should.eql([{ command: 'block', number: '1' }]);
    (await press(record('2', 'incoming'), record('3', 'incoming', { blocked: true }))).should.eql([
      { command: 'block', number: '2' },
    ]);
    (await press(record('4', 'incoming', { number: undefined }))).should
      .match([/no number to block/])
      .and.have.length(1);
  });

  it('takes its own messages for no calls, and corrects a will that comes late', async () => {
    await deploy();
    await play(heard('status', 'online'));
    const { payload } = record('1', 'missed');
    await play(heard('event', payload), heard('last', payload), heard('status', 'offline'));
    flow.at('mqtt').should.be.empty();
    await becomes('online');
    (await play({ payload: 'hello' })).thrown.should.match([/Put "call"/]);
  });

  it('gives another topic its own ids, and refuses a wildcard', async () => {
    await deploy([
      { ...HOME, topic: 'home/büro/' },
      { ...HOME, id: 'bad', topic: 'a/#' },
    ]);
    await play({ topic: 'home/büro/connected' });
    configs()
      .should.matchEach({ topic: /^homeassistant\/\w+\/home_b-fcro\/\w+\/config$/ })
      .and.have.length(5);
    flow.calls('bad', 'error').should.match([/without \+ or #/]);
  });

  it('is available while any source that leads to it is connected', async () => {
    servers = await Promise.all([mockMonitor(), mockMonitor(), mockMonitor()]);
    const [first, second] = servers;
    const source = ({ port }, index) => {
      const wires = [[['call', 'link', 'elsewhere'][index]], []];
      return { id: `source${index}`, type: 'cid-monitor', host: '127.0.0.1', port, wires };
    };
    await deploy([
      ...servers.map(source),
      { id: 'link', type: 'link out', links: ['linked'], wires: [] },
      { id: 'linked', type: 'link in', links: ['link'], wires: [['call']] },
      { id: 'unset', type: 'cid-monitor', wires: [['call'], []] },
      CALL,
      HOME,
    ]);
    await until(() => servers.every(({ connections }) => connections === 1));
    await first.stop();
    await until(() => flow.calls('source0', 'warn').length > 0);
    await flow.turns();
    sent('status').should.not.containEql('offline');
    await second.stop();
    await becomes('offline');
    await second.start();
    await becomes('online');
    sent('status').slice(-2).should.eql(['offline', 'online']);
  });

  it('is offline when the modem is unplugged, or its settings are wrong', async () => {
    const modem = await mockModem('conexant');
    const source = { id: 'modem', type: 'cid-modem', port: modem.port, wires: [['call'], ['call'], []] };
    await deploy([source, CALL, HOME]);
    await until(() => modem.callerId || void mock.timers.tick(100));
    await play(heard('connected', ''));
    sent('status').should.eql(['online']);
    await modem.close();
    await becomes('offline');
    await deploy([{ ...source, baud: 1 }, CALL, HOME]);
    await play(heard('connected', ''));
    sent('status').should.eql(['offline']);
  });
});
