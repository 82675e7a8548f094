const { once } = require('node:events');
const { load, unload } = require('../support/flow');
const { PASSWORD, anotherPhone, call, startKamailio } = require('./kamailio');

describe('cid-sip with Kamailio and SIPp', function () {
  this.timeout(60_000);
  let kamailio;
  let flow;
  beforeEach(async () => {
    kamailio = await startKamailio();
  });
  afterEach(async () => {
    await unload();
    await kamailio.stop();
  });

  async function deploy({ password = PASSWORD, ...settings }) {
    const server = `127.0.0.1:${settings.transport === 'tls' ? kamailio.tlsPort : kamailio.port}`;
    const nodes = [
      {
        id: 'sip',
        type: 'cid-sip',
        server,
        user: '620',
        caFile: kamailio.certificate,
        ...settings,
        wires: [['calls'], ['calls']],
      },
      { id: 'calls', type: 'cid-call', block: '0900*', wires: [['records'], ['records', 'sip']] },
    ];
    flow = await load(nodes, { credentials: { sip: { password } } });
  }

  async function turns(fill) {
    const last = () => flow.calls('sip', 'status').at(-1);
    while (last()?.fill !== fill) await once(flow.node('sip'), 'call:status');
    return last().text;
  }

  /** Makes a call, and gives its next records. */
  async function recordsOf(count, options) {
    const before = flow.at('records').length;
    await call(kamailio, options);
    await flow.until(() => flow.at('records').length >= before + count);
    return flow
      .at('records')
      .slice(before)
      .map(({ payload }) => payload);
  }

  for (const transport of ['udp', 'tcp', 'tls']) {
    describe(`over ${transport}`, () => {
      it('reports a missed, a withheld, a blocked and an answered call', async () => {
        await deploy({ transport });
        await turns('green');
        (await recordsOf(2, { from: '"Zoë Müller" <sip:5550123@127.0.0.1>' })).should.match([
          { event: 'incoming', number: '5550123', name: 'Zoë Müller', calledNumber: '620' },
          { event: 'missed' },
        ]);

        const headers = ['P-Asserted-Identity: <tel:+12025550177>', 'Privacy: id'];
        const withheld = await recordsOf(2, { from: '"Anonymous" <sip:anonymous@anonymous.invalid>', headers });
        withheld.should.match([{ event: 'incoming', numberAbsent: 'private' }, { event: 'missed' }]);
        JSON.stringify(flow.at('calls')).should.not.containEql('5550177');

        const [blocked] = await recordsOf(1, { from: '<sip:09005550199@127.0.0.1>', end: 603 });
        blocked.should.match({ event: 'incoming', blocked: true });

        const phone = await anotherPhone(kamailio);
        // If the answer and our 180 reach Kamailio together, it may send us no CANCEL. So the phone takes the repeated INVITE.
        const heard = flow.at('records').length;
        const rung = flow.until(() =>
          flow
            .at('records')
            .slice(heard)
            .some(({ payload }) => payload.event === 'incoming'),
        );
        const [answered] = await Promise.all([recordsOf(3, { end: 200 }), rung.then(phone.answer)]);
        answered.should.match([
          { event: 'incoming' },
          { event: 'answered', answeredBy: 'elsewhere' },
          { event: 'ended' },
        ]);
        flow.calls('sip', 'warn').should.eql([]);
        kamailio.log().should.not.match(/ERROR|refused/);
      });

      it('takes calls again after a restart of the registrar, and unregisters on close', async () => {
        await deploy({ transport, refresh: 1 });
        await turns('green');
        await kamailio.stop();
        await turns('red');
        await kamailio.start();
        await turns('green');
        (await recordsOf(2)).should.match([{ event: 'incoming' }, { event: 'missed' }]);
        flow.calls('sip', 'warn').should.have.length(1);
        await unload();
        await call(kamailio, { end: 404 });
      });

      it('says that a password is wrong, after one try', async () => {
        await deploy({ transport, password: 'not the secret' });
        (await turns('red')).should.match(/Wrong password/);
        flow
          .calls('sip', 'warn')
          .should.match([/^Wrong password/])
          .and.have.length(1);
        await call(kamailio, { end: 404 });
        kamailio
          .log()
          .match(/refused 620/g)
          .should.have.length(1);
      });
    });
  }

  it('notices a registrar that is dead behind an open socket', async () => {
    await deploy({ transport: 'tcp', refresh: 1 });
    await turns('green');
    kamailio.signal('SIGSTOP');
    (await turns('red')).should.match(/does not answer/);
    await kamailio.stop();
    await kamailio.start();
    await turns('green');
    (await recordsOf(2)).should.match([{ event: 'incoming' }, { event: 'missed' }]);
    flow.calls('sip', 'warn').should.have.length(1);
  });

  it('refuses a certificate that is unknown or for another name, unless told not to check', async () => {
    await deploy({ transport: 'tls', caFile: '' });
    (await turns('red')).should.match(/not trusted/);
    await deploy({ transport: 'tls', server: `localhost:${kamailio.tlsPort}` });
    await turns('red');
    flow.calls('sip', 'warn').should.match([/not trusted: ERR_TLS_CERT_ALTNAME_INVALID/]);
    await deploy({ transport: 'tls', caFile: '', checkCertificate: false });
    (await turns('green')).should.equal('cid-sip.status.registered');
  });
});
