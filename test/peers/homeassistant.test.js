// Example 15 in a real Node-RED, with a mock FRITZ!Box as its source. Needs mosquitto.
const { startBroker } = require('../support/broker');
const { example } = require('../support/examples');
const { mockMonitor } = require('../support/mock-monitor');
const { linkedUserDir, startNodeRed } = require('../support/node-red');
const { until } = require('../support/until');

const ENTITIES = ['event/call', 'sensor/last', 'sensor/missed', 'button/block', 'button/clear'];
const configTopic = (entity) => `homeassistant/${entity.replace('/', '/callerid/')}/config`;
const STATUS = 'callerid/status';

describe('the Home Assistant example', function () {
  this.timeout(60_000);
  const userDir = linkedUserDir();
  let broker;
  let box;
  let red;
  let flow;
  let live;
  let configs;

  /** Reads on until a message on the topic fits, since what is retained may be said more than once. */
  async function comes(topic, fits, client = live) {
    for (;;) {
      const message = await client.next(topic);
      const value = message.text.startsWith('{') ? JSON.parse(message.text) : message.text;
      if (typeof fits === 'function' ? fits(value) : value === fits) return value;
    }
  }
  const forget = () => live.unread.splice(0);
  const nextEvent = () => comes(configs['event/call'].state_topic, () => true);
  const missed = (count, client) =>
    comes(configs['sensor/missed'].state_topic, (state) => state.count === count, client);
  const press = (button) => live.client.publishAsync(configs[button].command_topic, configs[button].payload_press);
  const ringsOut = (number) => box.say(`RING;0;${number};999;SIP0;`, 'DISCONNECT;0;0;');

  before(async () => {
    [broker, box] = await Promise.all([startBroker(), mockMonitor()]);
    const source = { type: 'cid-monitor', host: '127.0.0.1', port: box.port };
    flow = broker.adopt(example('15')).map((node) => (node.type === 'cid-modem' ? { ...node, ...source } : node));
    live = await broker.subscribe('#');
    red = await startNodeRed({ userDir, flow });
  });
  after(async () => {
    await red?.stop();
    await Promise.all([broker.stop(), box.stop()]);
  });

  it('announces one device, and shows the test call', async () => {
    configs = {};
    for (const entity of ENTITIES) configs[entity] = await comes(configTopic(entity), () => true);
    Object.values(configs).should.matchEach({ availability_topic: STATUS, device: { identifiers: ['callerid'] } });
    await comes(STATUS, 'online');
    await missed(0);
    await red.post('inject/cid15.go');
    (await nextEvent()).should.match({ event_type: 'incoming', display: 'Mum', number: '5550123' });
    (await nextEvent()).should.match({ event_type: 'missed', display: 'Mum' });
    await missed(1);
    await press('button/clear');
    await missed(0);
  });

  it('blocks the last caller at a press, whose next call is not missed', async () => {
    ringsOut('5550199');
    [await nextEvent(), await nextEvent()].should.match([{ event_type: 'incoming' }, { event_type: 'missed' }]);
    await press('button/block');
    // Node-RED has the press once it has answered a later message.
    forget();
    await live.client.publishAsync('homeassistant/status', 'online');
    await comes(STATUS, 'online');
    ringsOut('5550199');
    ringsOut('5550188');
    [await nextEvent(), await nextEvent(), await nextEvent()].should.match([
      { event_type: 'blocked', number: '5550199' },
      { event_type: 'incoming', number: '5550188' },
      { event_type: 'missed', number: '5550188' },
    ]);
    (await missed(2)).calls.map(({ number }) => number).should.eql(['5550188', '5550199']);
  });

  it('is offline while the router is, also when Home Assistant restarts', async () => {
    forget();
    await box.stop();
    (await live.next(STATUS)).text.should.equal('offline');
    await live.client.publishAsync('homeassistant/status', 'online');
    await live.next(configTopic('event/call'));
    (await live.next(STATUS)).text.should.equal('offline');
    await box.start();
    (await live.next(STATUS)).text.should.equal('online');
  });

  it('keeps its count over a deploy of itself alone', async () => {
    forget();
    const moved = flow.map((node) => (node.type === 'cid-homeassistant' ? { ...node, device: 'Hall' } : node));
    const headers = { 'content-type': 'application/json', 'node-red-deployment-type': 'nodes' };
    await red.post('flows', JSON.stringify(moved), headers);
    await comes(configTopic('event/call'), ({ device }) => device.name === 'Hall');
    await missed(2);
    await comes(STATUS, 'online');
  });

  it('is offline when Node-RED dies, and counts on after a restart with no old event', async () => {
    forget();
    await red.stop('SIGKILL');
    await comes(STATUS, 'offline');
    const later = await broker.subscribe('#');
    await missed(2, later);
    const { connections } = box;
    red = await startNodeRed({ userDir, flow });
    await comes(STATUS, 'online', later);
    await until(() => box.connections > connections);
    later.unread.filter(({ topic }) => topic === 'callerid/event').should.be.empty();
    ringsOut('5550177');
    await missed(3, later);
  });
});
