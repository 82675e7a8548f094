const { Socket } = require('node:net');
const { mock } = require('node:test');
const { example } = require('../support/examples');
const { load, unload } = require('../support/flow');
const { mockMonitor } = require('../support/mock-monitor');
const { until } = require('../support/until');

describe('cid-monitor', () => {
  let server;
  let flow;
  const status = () => flow.calls('monitor', 'status').at(-1).text;
  const warnings = () => flow.calls('monitor', 'warn');
  const records = () => flow.at('records').map(({ payload }) => payload);
  const events = (number) => records().flatMap((record) => (record.number === number ? record.event : []));
  /** Moves the clock while it waits, for the status and the back-off. */
  const shows = (pattern) => until(() => pattern.test(status()) || void mock.timers.tick(100));

  async function deploy(protocol, settings) {
    server = await mockMonitor(protocol);
    mock.timers.enable({ apis: ['setTimeout'] });
    const wires = [['call', 'calls'], ['call']];
    flow = await load([
      { id: 'monitor', type: 'cid-monitor', protocol, host: '127.0.0.1', port: server.port, wires, ...settings },
      { id: 'call', type: 'cid-call', block: '0900*', wires: [['records'], ['monitor', 'blocked']] },
    ]);
    if (settings) return;
    await until(() => server.sockets.size === 1);
    await flow.turns();
    await shows(/status\.connected/);
  }
  afterEach(async () => {
    await unload();
    mock.timers.reset();
    mock.restoreAll();
    await server?.stop();
  });

  it("makes cid-call's events of overlapping calls", async () => {
    await deploy('fritzbox');
    server.say('RING;0;111;901;SIP0;', 'RING;1;222;902;SIP1;', 'CONNECT;0;10;111;', 'CONNECT;1;40;222;');
    server.say('DISCONNECT;1;9;', 'RING;1;333;901;SIP0;', 'DISCONNECT;0;42;', 'DISCONNECT;1;0;');
    await until(() => records().length >= 7);
    ['111', '222', '333'].map(events).should.eql([
      ['incoming', 'answered', 'ended'],
      ['incoming', 'missed'],
      ['incoming', 'missed'],
    ]);
    records().should.matchAny({ event: 'missed', number: '222', calledNumber: '902', voicemail: true });
    records().should.matchAny({ event: 'answered', answeredBy: '10', line: `127.0.0.1:${server.port}` });
    flow.at('thrown').should.be.empty();
  });

  it("makes one missed call of what a modem tells NCID, and none of NCID's own hang-up", async () => {
    await deploy('ncid');
    const rings = (count) => `CIDINFO: *LINE*POTS*RING*${count}*TIME*10:30:06*`;
    server.say(rings(1), 'HUP: *LINE*POTS*NMBR*222*NAME*SPAM*', rings(0));
    server.say(rings(1), 'CID: *LINE*POTS*NMBR*111*NAME*ANN*', rings(2), rings(0));
    await until(() => events('111').length >= 2);
    records()
      .filter(({ event }) => event === 'missed')
      .should.match([{ display: 'ANN', rings: 2 }])
      .and.have.length(1);
  });

  it('ends its calls at a reboot, logs one line, gives the cure for a closed port, and comes back', async () => {
    const keepAlive = mock.method(Socket.prototype, 'connect');
    await deploy('fritzbox');
    keepAlive.mock.calls[0].arguments[0][0].should.match({ keepAlive: true, keepAliveInitialDelay: 30_000 });
    server.say('RING;0;111;901;SIP0;');
    await until(() => records().length > 0);
    await server.stop();
    await shows(/#96\*5\*/);
    await server.start();
    await shows(/status\.connected/);
    await until(() => server.sockets.size === 1);
    server.say('DISCONNECT;0;0;', 'RING;0;222;901;SIP0;');
    await until(() => events('222').length > 0);
    events('111').should.eql(['incoming', 'missed']);
    warnings()
      .should.match([/was lost/])
      .and.have.length(1);
  });

  it('keeps an NCID server that answers, and leaves one whose socket only looks open', async () => {
    await deploy('ncid');
    for (const asked of [1, 2]) {
      mock.timers.tick(40_000);
      await until(() => server.heard === 'REQ: YO\r\n'.repeat(asked));
      await flow.turns();
    }
    warnings().should.be.empty();
    server.isFrozen = true;
    for (let i = 0; i < 2; i++) mock.timers.tick(40_000);
    await shows(/no longer answers/);
    await shows(/status\.connected/);
    await until(() => server.connections === 2);
    warnings().should.have.length(1);
  });

  it('logs nonsense once, and says once that it cannot hang up', async () => {
    await deploy('fritzbox');
    server.say('what', 'is', 'this', 'RING;0;09001;901;SIP0;', 'RING;1;09002;901;SIP0;');
    await until(() => flow.at('blocked').length === 2);
    await flow.rest();
    warnings()
      .should.match([/left out/, /cannot hang up/])
      .and.have.length(2);
    (await flow.play('monitor', { payload: 5 })).thrown.should.match([/lines of text/]);
  });

  it('connects to nothing without a host, and says so', async () => {
    const connect = mock.method(Socket.prototype, 'connect');
    await deploy('fritzbox', { host: '' });
    await flow.turns();
    status().should.equal('cid-monitor.status.noHost');
    connect.mock.callCount().should.equal(0);
  });

  it('runs example 22 with no box', async () => {
    flow = await load(example('22'));
    const seen = [];
    for (const inject of ['go', 'end', 'go', 'answer', 'end']) {
      await flow.play(`cid22.${inject}`, {});
      seen.push(...flow.at('cid22.call').map(({ payload }) => `${payload.event} ${payload.number}`));
    }
    seen.should.eql(['incoming', 'missed', 'incoming', 'answered', 'ended'].map((event) => `${event} 03023125123`));
  });
});
