const { mock } = require('node:test');
const { decodeSamples, encodeSamples } = require('../../dist/lib/audio/encodings');
const { ANN, ANN_CALL, burst, tape } = require('../support/calls');
const { draws } = require('../support/draws');
const { chain, helper, load, unload } = require('../support/flow');
const { MAKES, mockModem } = require('../support/mock-modem');
const { until } = require('../support/until');

const ANN_LINES = ['DATE = 1225', 'TIME = 1030', 'NMBR = 5550123', 'NAME = ANN'];
const IDLE = 'cid-modem.status.idle';

let modem;
let flow;

/** Lets what is on the wire arrive, then moves the clock. */
async function pass(ms) {
  for (let left = ms; left > 0; left -= 500) {
    await flow.turns(40);
    mock.timers.tick(Math.min(left, 500));
  }
  await flow.turns(40);
}

async function deploy(settings = {}, others = []) {
  const wires = [['calls'], ['events'], ['audio']];
  flow = await load([
    { id: 'modem', type: 'cid-modem', port: modem.port, line: 'hall', wires, ...settings },
    ...others,
  ]);
}

async function ready(settings, others) {
  await deploy(settings, others);
  await until(() => modem.callerId);
  await pass(200);
}

const payloads = (id) => flow.at(id).map(({ payload }) => payload);
const errors = () => flow.at('thrown').map(({ error }) => error.message);
const status = () => flow.calls('modem', 'status').at(-1).text;
const warnings = () => flow.calls('modem', 'warn');

/** Sends RING lines as rings and the rest as reports, and gives the new calls. */
async function hear(text) {
  const before = flow.at('calls').length;
  for (const line of text.split(' / ')) line === 'RING' ? modem.ring() : modem.report([line]);
  await pass(1000);
  return payloads('calls').slice(before);
}

async function ask(msg) {
  flow.send('modem', typeof msg === 'string' ? { payload: msg } : msg);
  await pass(2000);
  flow.open.should.equal(0);
}

for (const make of MAKES) {
  describe(`cid-modem with a ${make} modem`, () => {
    beforeEach(async () => {
      modem = await mockModem(make);
      mock.timers.enable({ apis: ['setTimeout'] });
    });
    afterEach(async () => {
      await unload();
      await modem.close();
      mock.timers.reset();
    });

    it('gives the same call for a formatted and a raw report', async () => {
      await ready();
      await hear(`RING / ${ANN_LINES.join(' / ')} / ${ANN.toString('hex')} / MESG = ${ANN.toString('hex')}`);
      payloads('calls').should.eql([ANN_CALL, ANN_CALL, ANN_CALL]);
      const [{ line, cid, raw }] = flow.at('calls');
      ({ line, cid }).should.eql({ line: 'hall', cid: { line: 'hall', frame: ANN, format: 'MDMF', call: ANN_CALL } });
      raw.should.have.length(4);
      flow.at('events').should.match([{ line: 'hall', event: 'ring-start', payload: 'ring-start' }]);
    });

    it('warns of a raw frame with a bad checksum, and makes no call of it', async () => {
      await ready({ reports: 'raw' });
      modem.commands.at(-1).should.endWith('CID=2');
      (await hear('800304015029')).should.be.empty();
      warnings().should.match([/checksum.*800304015029/]);
    });

    it('keeps the reason for absence, 29 February, and the number beside a bad field', async () => {
      await ready();
      (await hear('NMBR = P')).should.eql([{ type: 'call', format: 'MDMF', numberAbsent: 'private' }]);
      const [leap] = await hear('DATE = 0229 / TIME = 0815 / NMBR = 5550123');
      leap.date.should.eql({ month: 2, day: 29, hour: 8, minute: 15 });
      const [bad] = await hear('DATE = 1?4x / TIME = 2961 / NMBR = 5550123');
      bad.should.match({ number: '5550123', warnings: [/date/] }).and.not.have.property('date');
      flow.at('calls')[2].raw[0].should.match(/1\?4x/);
    });

    it('invents nothing from endless output, and reads the next call', async () => {
      await ready();
      modem.report(['DATE = 0611', ...Array(500).fill('MESG = 0000'), 'DDN_NMBR=', ...ANN_LINES]);
      await pass(1000);
      payloads('calls').should.eql([ANN_CALL]);
      warnings().should.match([/names no caller/]);
    });

    it('reports rings that have no identity, and returns to idle', async () => {
      await ready();
      for (let ring = 0; ring < 3; ring++) {
        modem.ring();
        await pass(6000);
        status().should.equal('cid-modem.status.ringing');
      }
      await pass(3000);
      payloads('events').should.eql(['ring-start', 'ring-start', 'ring-start']);
      payloads('calls').should.be.empty();
      status().should.equal(IDLE);
    });

    it('delivers a lone number after a quiet time, and returns to idle', async () => {
      await ready();
      (await hear('RING / NMBR = 5550123')).should.eql([{ type: 'call', format: 'MDMF', number: '5550123' }]);
      status().should.equal('5550123');
      await pass(9000);
      status().should.equal(IDLE);
    });

    it('reads a report before the first ring, and a name that is not text', async () => {
      await ready();
      const early = await hear('DATE = 0611 / TIME = 0930 / NMBR = 02079460123 / RING / RING');
      early.map(({ number }) => number).should.eql(['02079460123']);
      const [call] = await hear('NAME = CAF\x81 / NMBR = 5550123');
      call.should.match({ name: 'CAF', number: '5550123' });
      call.raw.name.should.eql(Buffer.from('CAF\x81', 'latin1'));
      await pass(9000);
      status().should.equal(IDLE);
    });

    it('joins a line that comes in pieces', async () => {
      await ready();
      for (const piece of ['NM', 'BR = 555', '0123\r', '\n']) {
        modem.write(piece);
        await pass(600);
      }
      payloads('calls').should.eql([{ type: 'call', format: 'MDMF', number: '5550123' }]);
    });

    it('switches Caller ID on again after a reset, and shows an ERROR', async () => {
      await ready();
      await ask('ATZ');
      (await hear('NMBR = 5550123')).should.have.length(1);
      await ask({ command: 'AT+NONSENSE' });
      errors().should.match([/AT\+NONSENSE: ERROR/]);
      status().should.match(/ERROR/);
    });

    it('shows a refused set-up, unless an own command may have done the job', async () => {
      modem.replies = { 'AT+VCID=1': 'ERROR', 'AT#CID=1': 'ERROR', AT$ID: 'OK' };
      await deploy();
      await pass(2000);
      status().should.match(/AT\+VCID=1: ERROR/);
      await deploy({ commands: 'AT+GCI=B4\nAT$ID' });
      await pass(2000);
      status().should.equal('cid-modem.status.unconfirmed');
      warnings().should.be.empty();
    });

    it('reads reports from a modem that never answers, and sets it up once it does', async () => {
      modem.mute = true;
      await deploy();
      await until(() => modem.stream);
      modem.write('NMBR=5550123\r\n');
      await pass(9500);
      payloads('calls').should.have.length(1);
      status().should.equal('cid-modem.status.silent');
      modem.mute = false;
      await pass(31_000);
      status().should.equal(IDLE);
    });

    it('reconnects after a minute away, with one log line and no half number', async () => {
      await ready();
      modem.write('DATE = 0611\r\nNMBR = 555');
      await modem.close();
      await pass(60_000);
      status().should.match(/disconnected/);
      await ask('hangup');
      errors().should.match([/not connected/]);
      modem.callerId = false;
      await modem.listen();
      await pass(31_000);
      (await hear(ANN_LINES.join(' / '))).should.have.length(1);
      payloads('calls').should.eql([ANN_CALL]);
      warnings().should.have.length(1);
    });

    it('frees its port on each deploy, with a command still open [draws]', async () => {
      for (let round = 0; round < draws(4, 20); round++) {
        await ready();
        (await hear('NMBR = 5550123')).should.have.length(1);
        flow.send('modem', { payload: 'hangup' });
        await until(() => modem.offHook);
        await flow.turns();
        await flow.node('modem').close();
        await flow.turns();
        flow.open.should.equal(0);
        await until(() => !modem.stream);
        modem.should.match({ offHook: false, refused: 0 });
      }
    });

    it('hangs up on a blocked call once, and then hears the next', async () => {
      await ready();
      modem.ring();
      await pass(500);
      for (const event of ['incoming', 'missed']) await ask({ payload: { ...ANN_CALL, blocked: true, event } });
      await ask({ cid: { action: 'on-hook' } });
      modem.commands.filter((command) => command.startsWith('ATH')).should.eql(['ATH1', 'ATH0', 'ATH0']);
      payloads('events').should.eql(['ring-start', 'off-hook', 'on-hook']);
      (await hear('NMBR = 5550123')).should.have.length(1);
      errors().should.be.empty();
    });

    it('refuses any other input, and a flood of commands', async () => {
      await ready();
      for (const payload of ['ATZ\rATD123', 'hello', 7, null, ANN_CALL]) await ask({ payload });
      errors()
        .should.matchEach(/takes "hangup"/)
        .and.have.length(5);
      for (let n = 0; n < 20; n++) flow.send('modem', { payload: 'AT' });
      await flow.rest();
      errors()
        .slice(5)
        .should.matchEach(/already wait/)
        .and.have.length(4);
    });

    it('takes a waiting call in voice mode: DT-AS, TE-ACK, FSK, and back to reports on busy tone', async () => {
      const states = chain('audio', 'cid-dtas', 'cid-teack', 'cid-fskdet', 'cid-fsk', 'cid-parse');
      await ready({ voice: true }, states);
      modem.offHook.should.be.false();
      await ask({ cid: { action: 'off-hook' } });
      const sine = (hertz, n) => Math.sin((2 * Math.PI * hertz * n) / 8000);
      const alert = Int16Array.from({ length: 640 }, (_, n) => 3000 * (sine(2130, n) + sine(2750, n)));
      const samples = (...parts) => decodeSamples(tape(...parts), 's16le');
      const line = encodeSamples(Int16Array.from([...samples(500), ...alert, ...samples(300, burst(), 300)]), 'ulaw');
      for (let at = 0; at < line.length; at += 160) {
        modem.play(line.subarray(at, at + 160));
        await until(() => modem.played.length === 320 + Math.min(line.length, at + 160));
        await flow.turns();
      }
      payloads('done').should.eql([ANN_CALL]);

      const sent = decodeSamples(Buffer.from(modem.played), 'ulaw');
      const start = sent.findIndex((sample) => sample !== 0);
      // TE-ACK is due within 100 ms of the end of the alert.
      start.should.be.within(4640, 4640 + 800);
      const strength = (hertz) =>
        Math.hypot(
          ...[0, 2000 / hertz].map((lag) => sent.reduce((sum, sample, n) => sum + sample * sine(hertz, n + lag), 0)),
        );
      Math.min(strength(941), strength(1633)).should.be.above(20 * Math.max(strength(852), strength(1477)));

      modem.write('\x10b');
      await pass(1000);
      payloads('events').should.eql(['off-hook', 'on-hook']);
      flow.at('audio').at(-1).complete.should.be.true();
      (await hear('NMBR = 5550123')).should.have.length(1);
    });

    it('lets go of the line when audio is refused, or stops coming', async () => {
      await ready({ voice: true });
      await ask('answer');
      modem.inAudio.should.be.true();
      await pass(4000);
      modem.should.match({ offHook: false, callerId: true });
      modem.replies['AT+VTR'] = 'ERROR';
      await ask('answer');
      errors().should.match([/full-duplex/]);
      modem.should.match({ offHook: false, callerId: true });
    });
  });
}

describe('cid-modem in a home', () => {
  const SPAM = 'NMBR = 09005550199';
  const lifts = ({ commands }) => commands.filter((command) => command === 'ATH1').length;
  const fills = () => flow.calls('modem', 'status').map(({ fill }) => fill);
  const blocker = { id: 'calls', type: 'cid-call', block: '0900*', wires: [['let'], ['modem', 'second', 'blocked']] };
  const wires = [['calls'], ['calls'], []];
  let second;

  beforeEach(async () => {
    [modem, second] = [await mockModem(), await mockModem()];
    mock.timers.enable({ apis: ['setTimeout'] });
  });
  afterEach(async () => {
    await unload();
    await Promise.all([modem.close(), second.close()]);
    mock.timers.reset();
  });

  it('hangs up its own calls and those of a tap, but not those of another modem', async () => {
    await ready({ wires }, [blocker, { id: 'second', type: 'cid-modem', port: second.port, wires }]);
    await until(() => second.callerId);
    second.ring();
    await hear(`RING / ${SPAM}`);
    await pass(2000);
    [lifts(modem), lifts(second)].should.eql([1, 0]);
    flow.send('calls', { line: 'tap', payload: { number: '09005550199' } });
    await until(() => lifts(second) === 1);
    lifts(modem).should.equal(1);
  });

  it('leaves a conversation alone, and hangs up on the waiting caller who then rings', async () => {
    await ready({ wires }, [blocker]);
    await hear(SPAM);
    await pass(3000);
    [flow.at('blocked').length, lifts(modem)].should.eql([1, 0]);
    await hear('RING');
    lifts(modem).should.equal(1);
  });

  it('says which pattern rang, and shows a line that it cannot read', async () => {
    await ready();
    (await hear('RING B / NMBR = 5550123 / CLID 5550123')).should.match([{ ringPattern: 'B' }]);
    flow.at('events').should.match([{ event: 'ring-start', ringPattern: 'B' }]);
    warnings()
      .should.match([/CLID 5550123/])
      .and.have.length(1);
  });

  it('is red, with one log line, for as long as the modem is mute behind an open socket', async () => {
    await ready();
    await ask('hello');
    await hear('DATE = 1225');
    fills().should.not.containEql('red');
    modem.mute = true;
    await pass(90_000);
    fills().slice(fills().indexOf('red')).should.matchEach('red').and.not.be.empty();
    modem.mute = false;
    await pass(40_000);
    status().should.equal(IDLE);
    (await hear('NMBR = 5550123')).should.have.length(1);
    warnings()
      .should.match([/no caller/, /stopped answering/])
      .and.have.length(2);
  });

  it('does not fill the log when the port is another device, which prints numbers', async () => {
    await ready();
    for (let line = 0; line < 200; line++) modem.write(`${1_700_000_000 + line}\r\n`);
    await pass(500);
    flow.calls('modem', 'warn').length.should.be.within(1, 10);
    flow.at('calls').should.be.empty();
  });
});

describe('cid-modem', () => {
  afterEach(unload);

  it('waits calmly for a port, and offers a list of them', async () => {
    flow = await load([{ id: 'modem', type: 'cid-modem' }]);
    status().should.equal('cid-modem.status.noPort');
    [...warnings(), ...flow.calls('modem', 'error')].should.be.empty();
    (await helper.request().get('/callerid/ports').expect(200)).body.should.be.an.Array();
  });

  it('refuses a port or a command that cannot work', async () => {
    for (const settings of [{ port: 'tcp://127.0.0.1' }, { commands: 'VCID=1' }]) {
      flow = await load([{ id: 'modem', type: 'cid-modem', ...settings }]);
      flow.calls('modem', 'error').should.match([/must/]).and.have.length(1);
    }
  });
});
