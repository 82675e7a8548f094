const { createSocket } = require('node:dgram');
const { Resolver } = require('node:dns/promises');
const { mock } = require('node:test');
const { chanceFrom } = require('../../bench/soak/mutation.mjs');
const { load, unload } = require('../support/flow');
const { PASSWORD, headerOf, mockRegistrar, request } = require('../support/mock-registrar');
const { until } = require('../support/until');

const ELSEWHERE = 'Reason: SIP;cause=200;text="Call completed elsewhere"';

describe('cid-sip', () => {
  let registrar;
  let flow;

  /** Lets what is on the wire arrive, then moves the clock. */
  async function pass(ms, step = 1000) {
    for (let left = ms; left > 0; left -= step) {
      await flow.turns(8);
      mock.timers.tick(Math.min(left, step));
    }
    await flow.turns();
  }

  async function deploy({ password = PASSWORD, ...settings } = {}) {
    const node = { id: 'sip', type: 'cid-sip', server: `127.0.0.1:${registrar.port}`, user: '620', line: 'hall' };
    flow = await load([{ ...node, ...settings, wires: [['out'], ['out']] }], { credentials: { sip: { password } } });
    await pass(400, 200);
  }

  async function send(...messages) {
    const before = registrar.responses.length;
    for (const text of messages) registrar.send(text);
    await flow.turns();
    return registrar.responses.slice(before).map((text) => Number(text.split(' ')[1]));
  }

  async function overTcp() {
    await registrar.close();
    registrar = await mockRegistrar('tcp');
    await deploy({ transport: 'tcp' });
  }

  const status = () => flow.calls('sip', 'status').at(-1);
  const warnings = () => flow.calls('sip', 'warn');
  const outputs = () => flow.at('out').map(({ event }) => event ?? 'call');
  const signed = () => registrar.registers.filter((text) => /^Authorization/m.test(text));

  beforeEach(async () => {
    registrar = await mockRegistrar();
    mock.timers.enable({ apis: ['setTimeout', 'setInterval'] });
  });
  afterEach(async () => {
    await unload();
    await registrar.close();
    mock.reset();
  });

  describe('registers', () => {
    const digest = (more = '', name = 'WWW') => `${name}-Authenticate: Digest realm="home", nonce="n"${more}`;
    const WAYS = {
      'with no password': { challenges: [] },
      'without qop': { challenges: [digest()] },
      'by MD5 where it is the second choice': {
        challenges: [digest(', algorithm=SHA-256'), digest(', algorithm=MD5')],
      },
      'through a proxy that asks too': { challenges: [digest(', qop="auth,auth-int"', 'Proxy'), digest()] },
      'after a stale nonce': {
        script: [
          [401, digest()],
          [401, digest(', stale=TRUE')],
        ],
      },
      'after a lost request and a provisional response': { script: [null, [100]] },
    };
    for (const [title, way] of Object.entries(WAYS)) {
      it(title, async () => {
        Object.assign(registrar, way);
        await deploy();
        await pass(2000, 500);
        [status().fill, warnings()].should.eql(['green', []]);
        registrar.contact.should.startWith(`<sip:620@127.0.0.1:${registrar.phonePort}>`);
      });
    }

    it('in another domain, under another name, for as long as the registrar demands', async () => {
      registrar.script = [[423, 'Min-Expires: 900']];
      await deploy({ user: '+12025550100@example.net', authUser: 'ann@example.net' });
      signed().should.have.length(1);
      signed()[0].should.match(/^REGISTER sip:example.net .*To: <sip:\+12025550100@example.net>.*Expires: 900/s);
      signed()[0].should.match(/username="ann@example.net".*algorithm=MD5/);
    });

    it('at the address that the registrar sees', async () => {
      registrar.sees = ';received=2001:db8::7;rport=40000';
      await deploy();
      registrar.contact.should.startWith('<sip:620@[2001:db8::7]:40000>');
    });

    it('at the first server of an SRV record that works', async () => {
      const dead = await mockRegistrar();
      dead.isSilent = true;
      const records = [registrar, dead].map(({ port }, n) => ({ name: '127.0.0.1', port, priority: 2 - n, weight: 0 }));
      const resolveSrv = mock.method(Resolver.prototype, 'resolveSrv', async () => records);
      await deploy({ server: 'example.invalid' });
      await pass(12_000);
      await dead.close();
      resolveSrv.mock.calls[0].arguments.should.eql(['_sip._udp.example.invalid']);
      [dead.registers.length > 0, status().fill].should.eql([true, 'green']);
    });

    it('again before its own entry runs out, and keeps a NAT open', async () => {
      registrar.granted = 30;
      await deploy();
      await pass(65_000);
      [signed().length, registrar.keepAlives].should.eql([5, 3]);
    });

    it('again after a reboot that leaves the socket open, with one log line', async () => {
      await overTcp();
      await send(request('INVITE', 1));
      Object.assign(registrar, { isSilent: true, contact: undefined });
      await pass(72_000);
      [status().fill, outputs()].should.eql(['red', ['ring-start', 'call', 'on-hook']]);
      await pass(60_000);
      registrar.isSilent = false;
      await pass(45_000);
      [status().fill, warnings().length, registrar.contact !== undefined].should.eql(['green', 1, true]);
    });
  });

  describe('says why it cannot register', () => {
    it('and tries a wrong password 5 times in an hour, also after an outage', async () => {
      registrar.script = [[503]];
      await deploy({ password: 'hunter2' });
      await pass(2000);
      await pass(3_600_000, 30_000);
      signed().should.have.length(5);
      warnings()
        .should.match([/503/, /^Wrong password/])
        .and.have.length(2);
      status().should.match({ fill: 'red', text: /Wrong password/ });
      JSON.stringify([warnings(), flow.calls('sip', 'status'), registrar.registers]).should.not.containEql('hunter2');
    });

    const REFUSALS = [
      [/none is set/, {}, { password: '' }],
      [/MD5/, { challenges: ['WWW-Authenticate: Digest realm="home", nonce="n", algorithm=SHA-256'] }],
      [/Wrong password.*403/, { script: [[401, 'WWW-Authenticate: Digest realm="home", nonce="n"'], [403]] }],
      [/404.*Check the user/, { script: [[404]] }],
      [/in 8 requests/, { challenges: ['WWW-Authenticate: Digest realm="home", nonce="other", stale=true'] }],
    ];
    for (const [reason, way, settings] of REFUSALS) {
      it(`and waits: ${reason.source}`, async () => {
        Object.assign(registrar, way);
        await deploy(settings);
        await until(() => warnings().length > 0);
        const asked = registrar.registers.length;
        await pass(50_000, 10_000);
        warnings().should.match([reason]);
        [registrar.registers.length, status().fill].should.eql([asked, 'red']);
      });
    }

    it('without repeating a setting that holds a password', async () => {
      for (const name of ['server', 'user']) {
        await deploy({ [name]: 'sip:620:hunter2@127.0.0.1' });
        String(flow.calls('sip', 'error')).should.containEql(`"${name}"`).and.not.containEql('hunter2');
      }
      await deploy({ server: '' });
      [status().text, registrar.registers].should.eql(['cid-sip.status.noAccount', []]);
    });
  });

  it('ends each of many overlapping calls once, and in the way that it ended', async () => {
    await deploy();
    const { pick, below } = chanceFrom(13);
    const ENDS = {
      missed: [(n) => send(request('CANCEL', n)), 487],
      answered: [(n) => send(request('CANCEL', n, [ELSEWHERE])), 487],
      bye: [(n) => send(request('BYE', n, [`Via: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bKbye${n}`])), 487],
      blocked: [
        (_, callId) => flow.send('sip', { line: 'hall', callId, payload: { event: 'incoming', blocked: true } }),
        603,
      ],
    };
    const calls = [];
    const ringing = [];
    while (calls.length < 20 || ringing.length > 0) {
      if (calls.length < 20 && (ringing.length === 0 || below(2))) {
        const n = calls.length;
        await send(...Array(1 + below(2)).fill(request('INVITE', n)));
        calls.push({ n, callId: flow.at('out').at(-1).callId, end: pick(Object.keys(ENDS)) });
        ringing.push(calls[n]);
      } else {
        const [{ n, callId, end }] = ringing.splice(below(ringing.length), 1);
        for (let times = 1 + below(2); times > 0; times--) await ENDS[end][0](n, callId);
        await flow.turns();
      }
    }
    for (const { n, callId, end } of calls) {
      const own = flow.at('out').filter((msg) => msg.callId === callId && msg.line === 'hall');
      own
        .map((msg) => msg.answeredBy ?? msg.event ?? msg.payload.number)
        .should.eql(['ring-start', '5550123', ...(end === 'answered' ? ['elsewhere'] : []), 'on-hook']);
      const responses = registrar.responses.filter(
        (text) => headerOf(text, 'Call-ID') === `call-${n}` && /1 INVITE/.test(text),
      );
      [...new Set(responses.map((text) => Number(text.split(' ')[1])))].should.eql([180, ENDS[end][1]]);
    }
  });

  it('declines only its own blocked call, and refuses other input', async () => {
    await deploy();
    await send(request('INVITE', 1));
    const [{ callId }] = flow.at('out');
    const payload = { event: 'incoming', blocked: true };
    const others = [
      { line: 'hall', payload },
      { callId: 'other', payload },
      { callId, payload: { ...payload, blocked: false } },
    ];
    (await flow.play('sip', [...others, { payload: 'hello' }])).thrown.should
      .match([/takes a blocked call/])
      .and.have.length(1);
    registrar.responses.should.have.length(1);
  });

  it('ends a call whose CANCEL never comes, and gives the next a new id', async () => {
    await deploy();
    await send(request('INVITE', 1), request('INVITE', 2, ['Expires: 120']));
    await pass(121_000, 11_000);
    outputs().slice(4).should.eql(['on-hook']);
    await pass(99_000, 11_000);
    outputs().slice(4).should.eql(['on-hook', 'on-hook']);
    await send(request('INVITE', 1));
    new Set(flow.at('out').map(({ callId }) => callId)).size.should.equal(3);
  });

  it('answers other requests, and reports none as a call', async () => {
    await deploy();
    const methods = ['OPTIONS', 'NOTIFY', 'MESSAGE', 'UNHEARD', 'CANCEL', 'BYE', 'ACK'];
    const inDialog = request('INVITE', 9, ['To: <sip:620@example.net>;tag=old']);
    (await send(...methods.map((method, n) => request(method, n)), inDialog)).should.eql([
      200, 200, 405, 501, 481, 481, 481,
    ]);
    outputs().should.eql([]);
  });

  it('echoes what a response must, and reports a call that comes by two paths once', async () => {
    await deploy();
    const via = (branch) => `Via: SIP/2.0/UDP [2001:db8::1]:5060;branch=z9hG4bK${branch}`;
    const more = ['From: Zoë (work) <sip:5550123@[2001:db8::1]>;tag=1', 'Record-Route: <sip:[2001:db8::1];lr>'];
    (await send(request('INVITE', 1, [via('a'), ...more]), request('INVITE', 1, [via('b'), ...more]))).should.eql([
      180, 482,
    ]);
    registrar.responses[0].split('\r\n').should.containDeep([via('a'), ...more]);
    (await send(request('CANCEL', 1, [via('b'), ...more]))).should.eql([481]);
    outputs().should.eql(['ring-start', 'call']);
    (await send(request('INVITE', 2, ['Require: 100rel']))).should.eql([100]);
  });

  it('takes no call from anybody but its registrar', async () => {
    await deploy();
    const stranger = createSocket('udp4').bind(0, '127.0.0.1');
    await new Promise((resolve) => stranger.send(request('INVITE', 1), registrar.phonePort, '127.0.0.1', resolve));
    stranger.close();
    await send(request('INVITE', 2));
    flow.at('out').should.have.length(2);
    flow.at('out')[1].raw.should.containEql('Call-ID: call-2');
  });

  it('warns once of damaged messages, and goes on', async () => {
    await deploy();
    const damaged = request('INVITE', 0).replace('Call-ID', 'Call');
    (await send(damaged, 'not SIP', '\r\n\r\n', request('INVITE', 1))).should.eql([180]);
    warnings()
      .should.match([/not whole SIP/])
      .and.have.length(1);
  });

  it('leaves ringing calls to the other phones and unregisters on close, but does not wait long for that', async () => {
    await deploy();
    await send(request('INVITE', 1));
    const sent = mock.method(flow.node('sip'), 'send').mock;
    await unload();
    sent.calls.at(-1).arguments[0][1].event.should.equal('on-hook');
    [registrar.responses.at(-1).slice(8, 11), registrar.contact].should.eql(['480', undefined]);

    await deploy();
    registrar.isSilent = true;
    let isClosed = false;
    const closing = unload().then(() => (isClosed = true));
    await pass(600, 100);
    isClosed.should.be.true();
    await closing;
  });
});
