const { ANN, ANN_CALL, hex } = require('../support/calls');
const { example } = require('../support/examples');
const { load, unload } = require('../support/flow');

/** The simulated line's delay, in ms. */
const DELAY = 5;

/** Loads an example file, after `edit` has had its nodes by their short names, and clicks an inject. */
async function click(number, { inject = 'go', edit = () => {} } = {}) {
  const nodes = example(number);
  const id = (name) => `cid${number}.${name}`;
  const node = (name) => nodes.find((each) => each.id === id(name));
  // Whatever ends a sequence is wired to a probe, so that its hand-over can be seen.
  for (const { id: own, type, wires } of nodes)
    if (type.startsWith('cid-') && wires[0]?.length === 0) wires[0].push(`${own}.after`);
  edit(
    node,
    (name, settings, next) => nodes.push({ id: id(name), z: id('tab'), ...settings, wires: [[id(next)]] }) && id(name),
  );
  const flow = await load(nodes);
  (await flow.play(id(inject), {})).thrown.should.be.empty();
  const at = (name) => flow.at(id(name));
  return { at, calls: at('call').map((msg) => msg.payload), failures: at('failed').map((msg) => msg.cid.error.code) };
}

const nameOf = (step) => step.action ?? step.state.slice(4);
const order = ({ cid }) => cid.trace.map(nameOf).join(' ');
/** When each state started and ended, in ms. */
const times = ({ cid }) =>
  Object.fromEntries(cid.trace.map((step) => [nameOf(step), { start: step.start / 8, end: step.end / 8 }]));
const lengthOf = ({ start, end }) => end - start;

const FSK_SEQUENCES = [
  ['02', 'alert path-on fskdet fsk parse path-off', 'build ring wait fskgen', 1800],
  ['03', 'dtas fskdet fsk parse', 'build dtasgen wait fskgen', 400],
  ['04', 'alert path-on fskdet fsk parse path-off', 'build ring-pulse wait fskgen', 900],
  [
    '05',
    'alert load-on wetting-pulse path-on dtas fskdet fsk parse wait load-off path-off',
    'build reverse wait dtasgen wait fskgen',
    600,
    80,
  ],
];

describe('the examples', () => {
  afterEach(unload);

  for (const [number, phoneOrder, exchangeOrder, dataAt, marks = 180] of FSK_SEQUENCES) {
    it(`${number} delivers its call, with the states in order and on time`, async () => {
      const { at, calls, failures } = await click(number);
      calls.should.eql([ANN_CALL]);
      failures.should.be.empty();
      const [[phone], [exchange]] = [at('call'), at('fskgen.after')];
      [order(phone), order(exchange)].should.eql([phoneOrder, exchangeOrder]);
      for (const [index, step] of phone.cid.trace.slice(1).entries())
        step.start.should.equal(phone.cid.trace[index].end);
      times(exchange).fskgen.start.should.equal(dataAt);
      const [marksAt, frameEnd] = [300, 300 + marks + 10 * ANN.length].map((bits) => dataAt + DELAY + bits / 1.2);
      times(phone).fskdet.end.should.be.within(marksAt, marksAt + 25);
      times(phone).fsk.end.should.be.within(frameEnd - 1, frameEnd + 4);
    });
  }

  it('05 waits for a tone that comes as late as T7 lets it', async () => {
    const { calls } = await click('05', {
      edit(node) {
        node('x.wait').duration = 555;
        node('x.wait2').duration = 45;
      },
    });
    calls.should.eql([ANN_CALL]);
  });

  it('06 runs the call-waiting handshake within the standards', async () => {
    const { at, calls } = await click('06');
    calls.should.eql([ANN_CALL]);
    order(at('call')[0]).should.equal('dtas mute teack fskdet fsk parse wait unmute');
    order(at('x.unmute.after')[0]).should.equal('build mute sas wait dtasteack wait fskgen wait unmute');
    const [phone, exchange] = [times(at('call')[0]), times(at('x.unmute.after')[0])];
    const toneEnd = exchange.dtasteack.start + 80 + DELAY;
    (phone.teack.start - toneEnd).should.be.within(0, 25);
    lengthOf(phone.teack).should.equal(65);
    (exchange.dtasteack.end - phone.teack.start - DELAY).should.be.within(20, 63);
    (exchange.fskgen.start - phone.teack.end - DELAY).should.be.within(55, 200);
    (phone.unmute.end - exchange.fskgen.end - DELAY).should.be.within(0, 50);
  });

  it('06 works with a phone that answers as late as it may, through a loud echo', async () => {
    const { calls } = await click('06', {
      edit(node, add) {
        node('mute').wires[0] = [add('slow', { type: 'cid-wait', duration: 85 }, 'teack')];
        Object.assign(node('line'), { echo: -6, loss: 15, delay: 20 });
      },
    });
    calls.should.eql([ANN_CALL]);
  });

  it('06 restores speech at both ends when TE-ACK is withheld', async () => {
    const { at, calls, failures } = await click('06', { inject: 'extension' });
    [calls, failures].should.eql([[], ['INVALID_STATE']]);
    const [exchange] = at('x.unmute.failed.after');
    order(exchange).should.equal('build mute sas wait dtasteack unmute');
    lengthOf(times(exchange).dtasteack).should.equal(300);
    order(at('unmute.failed.after')[0]).should.equal('dtas mute teack unmute');
  });

  it('06 unmutes the phone when no data comes', async () => {
    const { at, failures } = await click('06', { edit: (node) => node('dtasteack').wires[0].pop() });
    failures.should.eql(['TIMEOUT']);
    const phone = times(at('unmute.failed.after')[0]);
    (phone.unmute.end - phone.teack.end).should.equal(560);
  });

  it('02 turns the path off after a bad checksum', async () => {
    const spoil = { type: 'function', outputs: 1, func: 'msg.cid.frame[msg.cid.frame.length - 1] ^= 1; return msg;' };
    const { at, calls, failures } = await click('02', {
      edit: (node, add) => node('x.wait').wires.splice(0, 1, [add('spoil', spoil, 'fskgen')]),
    });
    [calls, failures].should.eql([[], ['CHECKSUM_ERROR']]);
    order(at('off.failed.after')[0]).should.equal('alert path-on fskdet fsk path-off');
    at('failed')[0].cid.frame.should.eql(Buffer.concat([ANN.subarray(0, -1), hex('7d')]));
  });

  // With the longer wait, the first ring's run times out while the second one's is receiving.
  for (const wait of [800, 1300, 1600]) {
    it(`02 gives one call and one path-off for a double ring, with data after ${wait} ms`, async () => {
      const { at, calls } = await click('02', {
        edit(node, add) {
          node('x.wait').duration = wait;
          add('ring2', { type: 'cid-signal', action: 'ring', duration: 400 }, 'x.wait');
          Object.assign(node('ring'), {
            duration: 400,
            wires: [[add('gap', { type: 'cid-wait', duration: 200 }, 'ring2')]],
          });
        },
      });
      at('on').should.have.length(2);
      calls.should.eql([ANN_CALL]);
      at('off.failed.after').should.be.empty();
    });
  }

  it('24 tells stutter from plain dial tone and from none, and hangs up once within 2.1 s', async () => {
    for (const [inject, messageWaiting] of Object.entries({ go: true, none: false })) {
      const { at, calls, failures } = await click('24', { inject });
      [calls, failures, at('drop').length].should.eql([[{ messageWaiting }], [], 1]);
      times(at('call')[0])['on-hook'].end.should.be.below(2100);
    }
    const { calls, failures } = await click('24', { edit: (node) => node('x.hook').wires[0].pop() });
    [calls, failures].should.eql([[], ['TIMEOUT']]);
  });

  it('26 routes a call by the cadence of its ring', async () => {
    for (const [inject, [end, cadence]] of Object.entries({ go: ['call', [800, 400, 800]], home: ['other', [2000]] })) {
      const { at, failures } = await click('26', { inject });
      [at('call').length + at('other').length, failures].should.eql([1, []]);
      at(end)[0].should.match({ payload: { number: '5550123' }, cid: { cadence } });
    }
  });

  it('27 passes a call that is on time, and fails one that is early', async () => {
    for (const [inject, [pass, value]] of Object.entries({ go: [true, 800], early: [false, 300] })) {
      const { calls } = await click('27', { inject });
      calls.should.match([{ pass, call: { number: '5550123' } }]).and.have.length(1);
      calls[0].checks
        .find(({ name }) => name === 'T5')
        .should.match({ pass, value: (ms) => Math.abs(ms - value) <= 2 });
    }
  });

  for (const [number, protocol] of Object.entries({
    '02': 'between-rings',
    '03': 'dtas',
    '04': 'ring-pulse',
    '05': 'reversal-dtas',
    '06': 'call-waiting',
    '07': 'dtmf',
    '08': 'r15',
    '09': 'ntt',
    10: 'no-alert',
    11: 'dtas',
    12: 'dtmf',
    14: 'call-waiting',
    25: 'dtmf',
    26: 'between-rings',
  })) {
    it(`${number} sends what the analyser passes as ${protocol}`, async () => {
      const edit = (node, add) => node('line').wires[1].push(add('analyser', { type: 'cid-analyser' }, 'report'));
      const reports = (await click(number, { edit })).at('report').map(({ payload }) => payload);
      reports
        .map((report) => [report.protocol, report.checks.filter(({ pass }) => pass === false), 'call' in report])
        .should.eql([[protocol, [], true]]);
    });
  }

  it('07 delivers a DTMF number', async () => {
    const { at, calls } = await click('07');
    calls.should.eql([{ type: 'call', format: 'DTMF', number: '5550123' }]);
    const [[phone], [exchange]] = [at('call'), at('x.wait2.after')];
    [order(phone), order(exchange)].should.eql([
      'alert path-on dtmfdet parse wait path-off',
      'build reverse wait dtmfgen wait',
    ]);
    [phone.cid.digits, exchange.cid.digits].should.eql(['A5550123C', 'A5550123C']);
    times(exchange).dtmfgen.should.eql({ start: 200, end: 200 + 9 * 140 - 70 });
    times(phone).dtmfdet.end.should.be.approximately(times(exchange).dtmfgen.end, 100);
  });

  it('08 asks for a Russian number, and asks again when the first request goes unheard', async () => {
    const first = await click('08');
    first.calls.should.eql([{ type: 'call', format: 'R15', number: '5550123', category: 1 }]);
    order(first.at('call')[0]).should.equal('alert off-hook r15 parse');
    const again = await click('08', {
      edit: (node, add) =>
        node('x.hook').wires.splice(0, 1, [add('deaf', { type: 'cid-wait', duration: 600 }, 'r15gen')]),
    });
    again.calls.should.eql(first.calls);
    (times(again.at('call')[0]).r15.end - times(first.at('call')[0]).r15.end).should.be.approximately(
      100 + 50 + 1000,
      40,
    );
    const never = await click('08', { edit: (node) => node('x.hook').wires[0].pop() });
    never.failures.should.eql(['TIMEOUT']);
    lengthOf(times(never.at('failed')[0]).r15).should.equal(260 + 3 * 1150);
  });

  it("09 runs NTT's handshake", async () => {
    const { at, calls } = await click('09');
    calls.should.eql([{ type: 'call', format: 'NTT', number: '0312345678' }]);
    order(at('call')[0]).should.equal('alert alert off-hook fskdet fsk parse wait on-hook');
    order(at('ring2.after')[0]).should.equal('build reverse wait ring alert wait fskgen alert ring');
  });

  it('10, 11 and 14 deliver what their injects hold', async () => {
    for (const number of ['10', '11', '14']) {
      const sent = JSON.parse(example(number).find((node) => node.type === 'inject').payload);
      (await click(number)).calls.should.eql([{ type: 'call', format: 'MDMF', ...sent }]);
    }
  });

  it('12 delivers either format once, and the loser leaves the path alone meanwhile', async () => {
    for (const [inject, format] of [
      ['go', 'DTMF'],
      ['go2', 'MDMF'],
    ]) {
      const { at, calls } = await click('12', { inject });
      calls.should.match([{ format, number: '0201234567' }]).and.have.length(1);
      const early = at('off.failed.after').filter(({ cid }) => cid.position <= at('call')[0].cid.position);
      early.should.be.empty();
      // The high tone of the key 1 can pass for marks.
      at('bus').should.match([{ cid: { error: { code: /TIMEOUT|CARRIER_LOST/ } } }]);
    }
  });

  it('25 reads bare digits between rings, however soon they follow the first', async () => {
    for (const wait of [600, 0]) {
      const { at, calls, failures } = await click('25', {
        edit: (node) => Object.assign(node('x.wait'), { duration: wait }),
      });
      [calls, failures].should.eql([[{ type: 'call', format: 'DTMF', number: '2025550147' }], []]);
      at('call')[0].cid.digits.should.equal('2025550147');
      order(at('ring2.after')[0]).should.equal('build ring wait dtmfgen wait ring');
    }
  });

  it('01 and 13 hear their own recordings', async () => {
    (await click('01')).calls.should.eql([ANN_CALL]);
    for (const [inject, format] of [
      ['go', 'MDMF'],
      ['go2', 'NTT'],
      ['go3', 'DTMF'],
    ]) {
      (await click('13', { inject })).calls.should.match([{ format }]).and.have.length(1);
    }
  });

  it('the exchanges are also heard from a plain recording, rings and reversals included', async () => {
    for (const [number, last, entry] of [
      ['02', 'fskgen', 'alert'],
      ['04', 'fskgen', 'alert'],
      ['05', 'fskgen', 'alert'],
      ['07', 'x.wait2', 'alert'],
    ]) {
      const { calls } = await click(number, {
        edit(node, add) {
          node('go').wires = [[node('build').id]];
          node(last).wires[0] = [add('record', { type: 'cid-audio-out' }, entry)];
        },
      });
      calls.should.match([{ number: '5550123' }]).and.have.length(1);
    }
  });
});
