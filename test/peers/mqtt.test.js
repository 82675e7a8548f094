// The MQTT example in two Node-RED processes, each with its own line. Needs mosquitto.
const { once } = require('node:events');
const mqtt = require('mqtt');
const { startBroker } = require('../support/broker');
const { example } = require('../support/examples');
const { linkedUserDir, startNodeRed } = require('../support/node-red');

const NUMBERS = { hall: '5550123', office: '5550199', marker: '5550100' };
/** In chunks of 20 ms. The frame follows 400 ms of seizure and marks, and lasts about 150 ms. */
const IN_SEIZURE = 5;
const IN_FRAME = 24;

const topicOf = (line) => `callerid/audio/${line}`;
const isLast = ({ userProperties }) => userProperties.complete === 'true';

describe('lines over MQTT', function () {
  this.timeout(90_000);
  let broker;
  let client;
  let flow;
  let streams = 0;
  const reds = {};
  const starts = { hall: 0, office: 0 };
  /** What the example's sending side has published, by call. */
  const chunks = {};

  async function start(line) {
    starts[line]++;
    reds[line] = await startNodeRed({ userDir: linkedUserDir(), flow, env: { CALLERID_TOPIC: topicOf(line) } });
    await broker.said(`${topicOf(line)} \\(QoS 1\\)`, starts[line]);
  }

  /** Clicks an inject in the hall's process, and resolves with the chunks that come of it. */
  async function record(line, inject, body = {}) {
    const heard = [];
    const hear = (topic, payload, { properties }) => {
      if (topic !== topicOf(line)) return;
      heard.push({ payload, userProperties: properties.userProperties });
      if (isLast(heard.at(-1))) client.emit(line);
    };
    client.on('message', hear);
    const ended = once(client, line);
    await reds.hall.post(`inject/${inject}`, JSON.stringify(body), { 'content-type': 'application/json' });
    await ended;
    client.off('message', hear);
    return heard;
  }

  /** A recorded call as a new stream. */
  function again(name) {
    const stream = `again-${++streams}`;
    return chunks[name].map((chunk) => ({ ...chunk, userProperties: { ...chunk.userProperties, stream } }));
  }

  async function publish(line, some) {
    for (const { payload, userProperties } of some)
      await client.publishAsync(topicOf(line), payload, { qos: 1, properties: { userProperties } });
  }

  /** What a process has said since it was last asked. A marker call follows all else, so nothing is still on its way. */
  async function news(line) {
    const red = reds[line];
    await publish(line, again('marker'));
    red.markers = (red.markers ?? 0) + 1;
    await red.said(NUMBERS.marker, red.markers);
    const log = red.log.split(NUMBERS.marker)[red.markers - 1];
    const all = (pattern) => [...log.matchAll(pattern)].map(([, text]) => text);
    return {
      calls: all(/number: '(\d+)'/g),
      failures: all(/code: '(\w+)'/g),
      warnings: all(/\[(?:warn|error)\] \[(.*)/g).map((text) => text.replace(/^.*?\] /, '')),
    };
  }
  const only = (calls, ...warnings) => ({ calls, failures: [], warnings });

  before(async () => {
    broker = await startBroker();
    flow = broker.adopt(example('21')).map((node) => (node.type === 'debug' ? { ...node, console: true } : node));
    const { port } = flow.find(({ type }) => type === 'mqtt-broker');
    client = await mqtt.connectAsync({ host: '127.0.0.1', port, protocolVersion: 5 });
    await client.subscribeAsync(topicOf('+'), { qos: 1 });
    await Promise.all([start('hall'), start('office')]);
    [chunks.hall, chunks.office] = await Promise.all([record('hall', 'cid21.go'), record('office', 'cid21.go2')]);
    const props = [
      { p: 'payload', v: NUMBERS.marker, vt: 'str' },
      { p: 'topic', v: 'marker', vt: 'str' },
    ];
    chunks.marker = await record('marker', 'cid21.go', { __user_inject_props__: props });
  });
  after(async () => {
    await Promise.all(Object.values(reds).map((red) => red.stop()));
    await client?.endAsync(true);
    await broker?.stop();
  });

  it('gives each call once, in the process that owns its line', async () => {
    for (const line of ['hall', 'office']) (await news(line)).should.eql(only([NUMBERS[line]]));
  });

  it('leaves out a chunk that is repeated in mid-frame, and says so', async () => {
    const call = again('hall');
    await publish('hall', call.toSpliced(IN_FRAME + 1, 0, call[IN_FRAME]));
    const { position } = call[IN_FRAME].userProperties;
    (await news('hall')).should.eql(
      only([NUMBERS.hall], `Line "hall": the chunk at ${position} has come before, and was left out`),
    );
  });

  it('notices a missing chunk, which costs the call only if it held part of the frame', async () => {
    const without = async (index) => {
      const call = again('hall');
      await publish('hall', call.toSpliced(index, 1));
      const heard = await news('hall');
      heard.warnings.should.eql([
        `Line "hall": 160 samples are missing before ${call[index + 1].userProperties.position}`,
      ]);
      return heard;
    };
    (await without(IN_SEIZURE)).calls.should.eql([NUMBERS.hall]);
    const { calls, failures } = await without(IN_FRAME);
    calls.should.be.empty();
    failures.should.not.be.empty();
  });

  it('loses only the call of a process that is killed, which decodes again once restarted', async () => {
    const calls = { hall: again('hall'), office: again('office') };
    for (const line of ['hall', 'office']) await publish(line, calls[line].slice(0, IN_FRAME));
    await reds.hall.stop('SIGKILL');
    await publish('office', calls.office.slice(IN_FRAME));
    (await news('office')).should.eql(only([NUMBERS.office]));

    // It comes back in the middle of a stream, which goes on to a second call.
    await start('hall');
    const rest = calls.hall.slice(IN_FRAME, -1);
    const { stream, position: end } = calls.hall.at(-1).userProperties;
    const next = chunks.hall.map(({ payload, userProperties }) => ({
      payload,
      userProperties: { ...userProperties, stream, position: String(Number(end) + Number(userProperties.position)) },
    }));
    await publish('hall', [...rest, ...next]);
    // The rest of the first burst cannot be read, and is reported as that.
    (await news('hall')).should.eql({ ...only([NUMBERS.hall]), failures: ['MALFORMED'] });
    (await news('office')).should.eql(only([]));
  });
});
