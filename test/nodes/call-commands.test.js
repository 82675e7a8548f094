// Blocks, names and phone books that are given without a deploy, and what is kept on disk.
const { mkdirSync, readdirSync, readFileSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const fc = require('fast-check');
const { draws } = require('../support/draws');
const { helper, load, unload } = require('../support/flow');
const { scratch } = require('../support/node-red');

const SAVED = readFileSync(path.join(__dirname, '../fixtures/call-store-1.json'), 'utf8');

describe("cid-call's commands and file", () => {
  let flow;
  let file;
  let calls = 0;

  beforeEach(() => {
    const userDir = scratch();
    file = path.join(userDir, 'callerid', 'call.json');
    helper.settings({ userDir });
  });
  afterEach(async () => {
    await unload();
    helper.settings({});
  });

  async function restart(settings) {
    flow = await load([{ id: 'call', type: 'cid-call', country: 'GB', wires: [['done'], ['failed']], ...settings }]);
  }
  async function restartWith(content, settings) {
    await unload();
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content);
    await restart(settings);
  }
  const command = async (msg) => (await flow.play('call', msg)).thrown;
  async function ring(number, more) {
    const { done, failed } = await flow.play('call', { payload: { number, ...more }, callId: ++calls });
    return failed.length > 0 ? 'blocked' : done[0].payload.display;
  }
  const view = async () => (await helper.request().get('/callerid/calls/call')).body;

  it('do what was last asked for each number, in any spelling and across restarts [draws]', async () => {
    const spellings = (n) => [`0207946012${n}`, `+44 20 7946 012${n}`, `0044207946012${n}`];
    const step = fc.tuple(fc.constantFrom('block', 'unblock', 'name', 'restart'), fc.nat(2), fc.nat(2), fc.boolean());
    const check = async (steps) => {
      const settings = { block: '02079460120' };
      const model = [0, 1, 2].map((n) => ({ isBlocked: n === 0, name: `020 7946 012${n}` }));
      await restartWith('{"version":1}', settings);
      for (const [index, [what, n, spelling, isLast]] of steps.entries()) {
        const number = spellings(n)[spelling];
        if (isLast) await ring(number);
        if (what === 'restart') await restart(settings);
        else
          (
            await command({ command: what, name: `N${index}`, payload: '5550123', ...(!isLast && { number }) })
          ).should.eql([]);
        if (what === 'name') model[n].name = `N${index}`;
        else if (what !== 'restart') model[n].isBlocked = what === 'block';
      }
      for (const [n, { isBlocked, name }] of model.entries())
        (await ring(spellings(n)[0])).should.equal(isBlocked ? 'blocked' : name);
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 8 }), check), {
      seed: 1,
      numRuns: draws(2, 6),
    });
  });

  it('never take a command for an earlier caller, or a pattern for a number', async () => {
    await restart();
    (await command({ command: 'block' })).should.match([/Nobody has called yet/]);
    await ring('5550123');
    await ring('anonymous');
    (await command({ command: 'block' })).should.match([/last caller gave no number/]);
    for (const number of ['*', '555*', '', null, {}])
      (await command({ command: 'block', number })).should.match([/one number/]);
    (await command({ command: 'name', number: '5550123' })).should.match([/msg.name must be text/]);
    (await command({ command: 'blok' })).should.match([/one of block, unblock, name/]);
    await ring('5*');
    await command({ command: 'block' });
    [await ring('5550123'), await ring('5*')].should.eql(['5550123', 'blocked']);
  });

  it('keep an uploaded phone book until a good one replaces it', async () => {
    await restart();
    await command({ command: 'phonebook', payload: 'Name,Phone\nZoë,020 7946 0123\n' });
    (await command({ command: 'phonebook', payload: '{"a":1}' })).should.match([/phone book cannot be read/]);
    await restart();
    (await ring('+442079460123')).should.equal('Zoë');
    await command({ command: 'forget-phonebook' });
    await restart();
    (await ring('+442079460123')).should.equal('020 7946 0123');
  });

  it('open a file of format 1, and put its calls back in the flow context', async () => {
    await restartWith(SAVED, { block: '0909*' });
    (await view()).should.match({
      rows: [{ event: 'missed', readable: '020 7946 0123' }],
      blocked: [{ number: '02079460999' }],
    });
    flow
      .node('call')
      .context()
      .flow.get('callerid')
      .should.eql({ version: 1, calls: JSON.parse(SAVED).calls });
    await command({ command: 'name', name: 'Last' });
    const heard = [];
    for (const number of ['02079460999', '09098790123', '09098790124', '07700900123', '02079460123'])
      heard.push(await ring(number));
    heard.should.eql(['blocked', '0909 879 0123', 'blocked', 'Mum', 'Last']);
    JSON.parse(readFileSync(file)).should.match({ version: 1, calls: { length: 6 }, blocked: ['02079460999'] });
  });

  it('show a call that a restart has cut off as over', async () => {
    await restart();
    await ring('5550123');
    await restart();
    (await view()).rows.should.match([{ event: 'missed' }]);
  });

  it('set a damaged file aside, and leave a newer one as it is', async () => {
    await restartWith(SAVED.slice(0, 200));
    (await ring('5550123')).should.equal('5550123');
    flow.calls('call', 'warn').should.match([/damaged.*moved to/]);
    readdirSync(path.dirname(file)).should.matchAny(/^call.json.damaged-/);
    await restartWith('{"version":2}');
    (await command({ command: 'block', number: '5550123' })).should.match([/only until the next deploy.*version 2/]);
    (await ring('5550123')).should.equal('blocked');
    readFileSync(file, 'utf8').should.equal('{"version":2}');
  });

  it('keep no calls where the log is off', async () => {
    await restartWith(SAVED, { logSize: 0 });
    await ring('5550123');
    await command({ command: 'block' });
    JSON.parse(readFileSync(file)).should.match({ calls: { length: 0 }, blocked: ['02079460999', '5550123'] });
  });

  it('take only JSON and known commands from the editor', async () => {
    await restart();
    const post = (id) => helper.request().post(`/callerid/calls/${id}`);
    await post('call').type('form').send({ command: 'block', number: '5550123' }).expect(415);
    await post('call').send({ command: 'constructor' }).expect(400);
    await post('other').send({ command: 'block' }).expect(404);
    await post('call').send({ command: 'block', number: '5550123' }).expect(200);
    (await view()).blocked.should.eql([{ number: '5550123' }]);
  });
});
