const { readFileSync } = require('node:fs');
const path = require('node:path');
const { mock } = require('node:test');
const should = require('should');
const { burst, recording } = require('../support/calls');
const { load, unload } = require('../support/flow');
const { scratch } = require('../support/node-red');

const BOOK = path.join(__dirname, '../fixtures/phone-books/plain.csv');
const SAVED_LOG = readFileSync(path.join(__dirname, '../fixtures/call-log-1.json'), 'utf8');
const RING = { event: 'ring-start', payload: 'ring-start' };
const from = (number, more) => ({ payload: { type: 'call', format: 'MDMF', number, ...more } });
const callNode = (settings, id = 'call') => ({ id, type: 'cid-call', wires: [['done'], ['blocked']], ...settings });

describe('cid-call', () => {
  let flow;
  const payloads = (id = 'done') => flow.at(id).map(({ payload }) => payload);
  const events = (id) => payloads(id).map(({ event, display }) => `${event} ${display}`);
  const context = () => flow.node('call').context().flow;

  async function deploy(settings, now = '2027-06-11T09:30:20') {
    mock.timers.reset();
    flow = await load([callNode(settings)]);
    mock.timers.enable({ apis: ['setTimeout', 'Date'], now: new Date(now) });
  }
  /** A number is seconds passing. */
  async function play(...steps) {
    for (const step of steps) {
      if (typeof step === 'number') mock.timers.tick(step * 1000);
      else flow.send('call', { ...step });
      await flow.rest();
    }
  }
  afterEach(() => {
    mock.timers.reset();
    return unload();
  });

  it('makes one call of three rings with no identity', async () => {
    await deploy();
    await play(RING, 6, RING, 6, RING, 7.9);
    events().should.eql(['incoming Unknown caller']);
    await play(0.1, 60);
    events().should.eql(['incoming Unknown caller', 'missed Unknown caller']);
    payloads()[1].rings.should.equal(3);
  });

  it('sends a bare number at once, adds no empty field, and ends it on the timeout', async () => {
    await deploy();
    await play(RING, { payload: { number: 5550123, name: '' } });
    Object.keys(payloads()[0]).join(' ').should.equal('number event id line rings timestamp display blocked');
    flow.at('done')[0].line.should.equal('default');
    await play(8, 60);
    events().should.eql(['incoming 5550123', 'missed 5550123']);
  });

  it('shows the caller in its status, and then that it is idle', async () => {
    await deploy({ country: 'GB' });
    const shown = mock.method(require('../../dist/nodes/common/status').Status.prototype, 'show');
    await play(from('02079460123'), 8);
    shown.mock.restore();
    const texts = shown.mock.calls.map((call) => call.arguments[0].text);
    [texts.at(-2), texts.at(-1)].should.eql(['020 7946 0123', 'cid-call.status.idle']);
  });

  it('keeps a leading zero, and identity that came before the rings', async () => {
    await deploy({ country: 'GB' });
    await play(from('02079460123'), RING, 3, RING, 8);
    events().should.eql(['incoming 020 7946 0123', 'missed 020 7946 0123']);
    payloads()[1].should.have.properties({ number: '02079460123', e164: '+442079460123', rings: 2 });
  });

  it('keeps 29 February in any year', async () => {
    for (const now of ['2027-03-01T08:15', '2028-02-29T08:15']) {
      await deploy({}, now);
      await play(from('5550123', { date: { month: 2, day: 29, hour: 8, minute: 15 } }));
      payloads()[0].timestamp.should.match(/^202[48]-02-29T08:15:00/);
    }
  });

  it('follows a source and cid-alert together, each line by itself', async () => {
    await deploy();
    const chunk = { payload: Buffer.alloc(320), cid: { line: 'a', position: 0, stream: 's' } };
    const alert = (kind) => ({ payload: chunk.payload, cid: { line: 'a', run: 1, state: 'cid-alert', alert: kind } });
    await play(chunk, alert('reversal'), { ...chunk, event: 'ring-start' }, { ...RING, line: 'a' }, alert('ring'));
    await play({ ...from('5550123'), line: 'a' }, { ...from('5550124'), topic: 'b' }, alert('off-hook'));
    await play({ ...chunk, complete: true });
    payloads()
      .map(({ line, event, rings }) => `${line} ${event} ${rings}`)
      .should.eql(['a incoming 1', 'b incoming 0', 'a answered 1', 'a ended 1']);
    flow.at('thrown').should.be.empty();
  });

  it('ignores failures and messages that are no calls, and refuses anything else', async () => {
    await deploy();
    await play({ ...from('555'), cid: { error: { code: 'CHECKSUM_ERROR' } } }, { payload: { messageWaiting: true } });
    await play(from(undefined, { type: 'advice-of-charge' }));
    await play({ payload: Buffer.alloc(2) }, { payload: {} }, { event: 'ring' }, from(['555']), 60);
    payloads().should.be.empty();
    flow
      .at('thrown')
      .map(({ error }) => error.message)
      .join('\n')
      .should.match(/^.*a Buffer of 2 bytes\n.*an object\n.*one of ring-start.*\n.*number is \[ '555' \].*$/);
  });

  it('refuses settings that it cannot use', async () => {
    for (const bad of [{ country: 'XX' }, { areaCode: 'London' }, { encoding: 'ansi?' }, { logKey: '' }]) {
      await deploy(bad);
      await play(RING);
      flow.at('thrown')[0].error.message.should.containEql(Object.keys(bad)[0]);
    }
  });

  it('names a call that comes while the book loads, and lets allow win', async () => {
    await deploy({ country: 'GB', phoneBook: BOOK, block: '*', allow: 'contacts' });
    await play(from('+447700900123', { name: 'MOBILE' }), from(undefined, { numberAbsent: 'private' }), 8);
    events().should.eql(['incoming Zoë Müller', 'missed Zoë Müller']);
    payloads()[0].should.have.properties({ name: 'MOBILE', contact: 'Zoë Müller', blocked: false });
    events('blocked').should.eql(['incoming Number withheld', 'missed Number withheld']);
  });

  it('says in its status how many people and numbers it has read', async () => {
    const shown = mock.method(require('../../dist/nodes/common/status').Status.prototype, 'show');
    for (const [file, fill] of Object.entries({ 'plain.csv': 'grey', 'outlook.csv': 'yellow' })) {
      await deploy({ country: 'GB', phoneBook: path.join(BOOK, '..', file) });
      await play(from('02079460123'), 8);
      const status = shown.mock.calls.at(-1).arguments[0];
      status.fill.should.equal(fill);
      status.text.should.match(/people: 2, .*numbers: 3$/);
      await unload();
    }
    shown.mock.restore();
  });

  it('blocks nobody while it cannot know who the allowed contacts are', async () => {
    for (const phoneBook of ['', path.join(scratch(), 'absent.csv')]) {
      await deploy({ phoneBook, block: '*', allow: 'contacts' });
      await play(from('5550123'), from('Restricted'));
      events('blocked').should.be.empty();
      flow
        .calls('call', 'warn')
        .filter((text) => /block nobody/.test(text))
        .should.have.length(1);
    }
  });

  it('blocks by name, but no contact, and not everybody while a friend may be unreadable', async () => {
    for (const [settings, expected] of [
      [{ block: 'name:Spam*' }, ['incoming Spam?']],
      [{ block: '*', allow: 'name:Zoë*' }, ['incoming Spam?']],
      [{ block: '*', allow: 'contact' }, []],
    ]) {
      await deploy({ country: 'GB', phoneBook: BOOK, ...settings });
      await play(from('07700900123', { name: 'Spam?' }), from('5550123', { name: 'Spam?' }));
      events('blocked').should.eql(expected);
    }
  });

  it('blocks a withheld caller however it is spelt, past a line that it cannot read', async () => {
    await deploy({ block: 'mum\nanonymous' });
    await play(from('Restricted'), 8, from('', { name: 'P' }), 8, from('0000000000'));
    events('blocked').should.eql(Array(2).fill(['incoming Number withheld', 'missed Number withheld']).flat());
    payloads().should.match([{ numberAbsent: 'unavailable' }]);
    payloads()[0].should.not.have.property('e164');
    flow.calls('call', 'warn').should.match([/"block", line 1, 'mum'/]);
  });

  it("passes on a source's callId and what it says of the call", async () => {
    await deploy();
    const of = (msg) => ({ ...msg, callId: 'c1' });
    await play(of({ ...RING, ringPattern: 'B' }), of(from('5550123', { calledNumber: '100' })), 12);
    await play(of({ event: 'off-hook', answeredBy: 'elsewhere' }), of({ event: 'on-hook' }));
    events().should.eql(['incoming 5550123', 'answered 5550123', 'ended 5550123']);
    flow.at('done')[2].should.match({
      callId: 'c1',
      payload: { callId: 'c1', ringPattern: 'B', answeredBy: 'elsewhere', calledNumber: '100' },
    });
  });

  it('takes a call that its source has turned away for a blocked one', async () => {
    await deploy();
    await play({ ...from('5550123', { blocked: true }), callId: 'c1' });
    [events(), events('blocked')].should.eql([[], ['incoming 5550123']]);
  });

  it('takes a caller who has hung up for missed, and their next call for another', async () => {
    await deploy();
    await play(RING, from('5550123'), { event: 'on-hook', abandoned: true }, RING, from('5550123'));
    events().should.eql(['incoming 5550123', 'missed 5550123', 'incoming 5550123']);
  });

  it('makes two calls of one caller who is twice in a recording', async () => {
    flow = await load([{ id: 'in', type: 'cid-receiver', wires: [['call']] }, callNode()]);
    await flow.play('in', recording(burst(), 60_000, burst()));
    events().should.eql(['incoming ANN', 'missed ANN', 'incoming ANN']);
  });

  it('keeps a call answered on a line that has events but no audio', async () => {
    flow = await load([{ id: 'in', type: 'cid-audio-in', wires: [['call']] }, callNode()]);
    mock.timers.enable({ apis: ['setTimeout', 'setInterval', 'Date'] });
    await flow.play('in', [{ event: 'ring-start' }, { event: 'off-hook' }]);
    await play(6, 6);
    flow.at('call').should.matchAny({ complete: true });
    events().should.eql(['incoming Unknown caller', 'answered Unknown caller']);
    await flow.play('in', { event: 'on-hook' });
    events().should.eql(['ended Unknown caller']);
  });

  it('works on without its phone book', async () => {
    await deploy({ phoneBook: path.join(scratch(), 'absent.csv') });
    await play(from('5550123'));
    events().should.eql(['incoming 5550123']);
    flow.calls('call', 'warn').should.matchAny(/absent.csv cannot be read: there is no such file/);
  });

  it('logs late identity, and blocks by it', async () => {
    await deploy({ block: '555*' });
    await play(RING, 6, from('4440123'));
    context().get('callerid').calls[0].number.should.equal('4440123');
    await play(8, RING, 6, from('5550123'), from('5550123'), 8);
    events().should.eql(['incoming Unknown caller', 'missed 4440123', 'incoming Unknown caller']);
    events('blocked').should.eql(['incoming 5550123', 'missed 5550123']);
    payloads('blocked')[0].should.have.properties({ blocked: true, id: payloads()[2].id });
  });

  it('writes its log in format 1', async () => {
    await deploy({ country: 'GB', phoneBook: BOOK });
    const date = { month: 6, day: 11, hour: 9, minute: 30 };
    const identity = from('02079460123', { date, name: 'MÜLLER Z', raw: { name: Buffer.from('MÜLLER Z', 'latin1') } });
    const steps = [RING, identity, { event: 'off-hook' }, { event: 'on-hook' }, 40, RING, 8];
    await play(...steps.map((step) => (typeof step === 'number' ? step : { ...step, line: 'hall' })));
    const anywhere = (json) => JSON.parse(json.replace(/"[\da-f-]{36}"/g, '"id"').replace(/[+-]\d\d:\d\d"/g, '"'));
    anywhere(JSON.stringify(context().get('callerid'))).should.eql(anywhere(SAVED_LOG));
  });

  it('adds to a saved log, up to its size', async () => {
    await deploy({ logKey: 'calls', logSize: 2 });
    context().set('calls', JSON.parse(SAVED_LOG));
    await play(from('5550123'));
    context()
      .get('calls')
      .should.eql({ version: 1, calls: [payloads()[0], JSON.parse(SAVED_LOG).calls[0]] });
  });

  it('never overwrites a newer log or a foreign value, and says so once', async () => {
    for (const value of [{ version: 2, calls: [] }, 'mine', 0]) {
      await deploy();
      context().set('callerid', value);
      await play(from('5550123'), 8);
      payloads().should.have.length(2);
      should(context().get('callerid')).equal(value);
      flow.calls('call', 'warn').should.have.length(1);
    }
  });

  it('shares a log on disk with another node, before it sends and across a restart', async () => {
    const Context = require('@node-red/runtime/lib/nodes/context');
    const disk = { module: 'localfilesystem', config: { dir: scratch(), cache: false } };
    const logged = () => new Promise((got) => context().get('callerid', 'disk', (_error, log) => got(log.calls)));
    for (const total of [2, 4]) {
      flow = await load([callNode({ logStore: 'disk' }), callNode({ logStore: 'disk' }, 'other')]);
      Context.init({ contextStorage: { default: { module: 'memory' }, disk } });
      await Context.load();
      flow.send('call', from('5550123'));
      flow.send('other', from('5550124'));
      await flow.until(() => flow.at('done').length === 2);
      (await logged()).should.have.length(total);
      await Context.close();
      // Unloading would otherwise clean the store of the flows that it removes.
      Context.init({});
      await Context.load();
    }
  });
});
