// The home automation examples in a real Node-RED. Needs mosquitto and espeak-ng.
const { existsSync, readFileSync, statSync } = require('node:fs');
const path = require('node:path');
const { startBroker } = require('../support/broker');
const { example } = require('../support/examples');
const { linkedUserDir, startNodeRed } = require('../support/node-red');

const edited = (flow, changes) => flow.map((node) => ({ ...node, ...changes[node.id] }));

describe('a flow that is wired to Home Assistant by hand', function () {
  this.timeout(60_000);
  let broker;
  let red;
  before(async () => {
    broker = await startBroker();
  });
  after(async () => {
    await red?.stop();
    await broker.stop();
  });

  it('announces its entities, then each call, and its own end', async () => {
    const live = await broker.subscribe('#');
    red = await startNodeRed({
      userDir: linkedUserDir(),
      flow: broker.adopt(require('./home-assistant-by-hand.json')),
    });
    const event = JSON.parse((await live.next('homeassistant/event/callerid/call/config')).text);
    const sensor = JSON.parse((await live.next('homeassistant/sensor/callerid/last/config')).text);
    event.event_types.should.eql(['incoming', 'answered', 'missed', 'ended']);
    event.unique_id.should.not.equal(sensor.unique_id);
    event.device.should.eql(sensor.device).and.have.property('identifiers');
    sensor.value_template.should.containEql('value_json.display');
    (await live.next(event.availability_topic)).text.should.equal('online');

    await red.post('inject/cid15.go');
    JSON.parse((await live.next(event.state_topic)).text).should.match({
      event_type: 'incoming',
      display: 'Mum',
      number: '5550123',
    });
    JSON.parse((await live.next(sensor.state_topic)).text).should.match({ display: 'Mum' });

    // What Home Assistant finds after its own restart: the entities and the last caller, but no old event.
    const later = await broker.subscribe('#');
    for (const topic of ['homeassistant/event/callerid/call/config', sensor.state_topic])
      (await later.next(topic)).retain.should.be.true();
    await red.stop('SIGKILL');
    (await later.next(event.availability_topic)).text.should.equal('online');
    (await later.next(event.availability_topic)).text.should.equal('offline');
    later.unread.filter(({ topic, retain }) => topic === event.state_topic && retain).should.be.empty();
  });
});

describe('the spoken announcement', function () {
  this.timeout(60_000);

  it('speaks a name as words, whatever a shell would make of it', async () => {
    const name = '$(touch ran); -w x';
    const flow = edited(example('17'), {
      'cid17.go': { payload: JSON.stringify({ number: '5550123', name }) },
      'cid17.speak': { append: '-w spoken.wav', wires: [[], [], ['cid17.failed']] },
      'cid17.failed': { console: true },
    });
    const userDir = linkedUserDir();
    const red = await startNodeRed({ userDir, flow });
    try {
      await red.post('inject/cid17.go');
      await red.said(/code: 0/);
    } finally {
      await red.stop();
    }
    readFileSync(path.join(userDir, 'callerid-announcement.txt'), 'utf8').should.equal(`${name} is calling\n`);
    statSync(path.join(userDir, 'spoken.wav')).size.should.be.above(20_000);
    existsSync(path.join(userDir, 'ran')).should.be.false();
  });
});
