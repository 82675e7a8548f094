const { createHash } = require('node:crypto');
const { SimulatedWire } = require('../../dist/lib/devices/simulated-wire');
const { ANN_CALL } = require('../support/calls');
const { draws } = require('../support/draws');
const { example } = require('../support/examples');
const { load, unload } = require('../support/flow');

const PERFECT = { loss: 0, noise: -100, twist: 0, echo: -100, hum: -100, humHertz: 50, codec: 'none', packetLoss: 0 };
const SILENCE = new Int16Array(16_000);
const sine = (hertz) =>
  Int16Array.from(SILENCE, (_, n) => Math.round(3277 * Math.sin((2 * Math.PI * hertz * n) / 8000)));
const levelOf = (samples) =>
  10 * Math.log10((2 * samples.reduce((sum, x) => sum + x * x, 0)) / samples.length / 32767 ** 2);
const carry = (impairments, far, own = SILENCE) =>
  new SimulatedWire({ ...PERFECT, ...impairments }, 1, 40).carry(far, own);

describe('the simulated wire', () => {
  it('applies each impairment at the level asked for', () => {
    carry({}, sine(1000)).should.eql(sine(1000));
    levelOf(carry({ loss: 12 }, sine(1000))).should.be.approximately(-32, 0.1);
    levelOf(carry({ noise: -30 }, SILENCE)).should.be.approximately(-30, 0.2);
    levelOf(carry({ hum: -10 }, SILENCE)).should.be.approximately(-10, 0.1);
    for (const twist of [-10, 6])
      (levelOf(carry({ twist }, sine(1200))) - levelOf(carry({ twist }, sine(2200)))).should.be.approximately(
        twist,
        0.3,
      );
    const echo = carry({ echo: -20 }, SILENCE, sine(1000));
    levelOf(echo).should.be.approximately(-40, 0.1);
    echo.findIndex(Boolean).should.equal(41);
    levelOf(
      carry({ codec: 'alaw' }, sine(1010)).map(
        (x, n) => x - Math.round(3277 * Math.sin((2 * Math.PI * 1010 * n) / 8000)),
      ),
    ).should.be.within(-62, -52);
  });

  it('loses whole packets', () => {
    const heard = carry(
      { packetLoss: 30 },
      SILENCE.map(() => 1000),
    );
    const packets = Array.from(
      { length: 100 },
      (_, i) => heard.subarray(160 * i, 160 * i + 160).filter(Boolean).length,
    );
    new Set(packets).should.eql(new Set([0, 160]));
    packets.filter((kept) => kept === 0).length.should.be.within(18, 42);
  });
});

describe('cid-simulator', () => {
  afterEach(unload);

  /** The call-waiting example on a rough line: what the phone heard, and where its states fell. */
  async function run(settings, edit = () => {}) {
    const nodes = example('06');
    Object.assign(
      nodes.find((node) => node.type === 'cid-simulator'),
      { noise: -40, hum: -30, twist: 3, codec: 'ulaw' },
      settings,
    );
    edit(nodes);
    const flow = await load(nodes);
    await flow.play('cid06.go', {});
    flow
      .at('cid06.call')
      .map((msg) => msg.payload)
      .should.eql([ANN_CALL]);
    const audio = Buffer.concat(flow.at('cid06.dtas').map((msg) => msg.payload));
    return { audio: createHash('sha1').update(audio).digest('hex'), trace: flow.at('cid06.call')[0].cid.trace };
  }

  it('gives the same samples and positions for one seed, and others for another', async () => {
    const first = await run({ seed: 7 });
    (await run({ seed: 7 })).should.eql(first);
    (await run({ seed: 8 })).audio.should.not.equal(first.audio);
  });

  it('is exact for a hand-over that dawdles through ordinary nodes on a busy machine [draws]', async () => {
    const busy = `for (let i = 0, x = 0; i < ${draws(2e5, 3e6)}; i++) x += Math.sqrt(i); return msg;`;
    const slowed = await run({}, (nodes) => {
      nodes.find((node) => node.id === 'cid06.mute').wires[0] = ['slow0'];
      for (let i = 0; i < 8; i++)
        nodes.push({ id: `slow${i}`, type: 'function', outputs: 1, func: busy, wires: [[`slow${i + 1}`]] });
      nodes.push({
        id: 'slow8',
        type: 'delay',
        pauseType: 'delay',
        timeout: 5,
        timeoutUnits: 'milliseconds',
        wires: [['cid06.teack']],
      });
    });
    slowed.should.eql(await run({}));
  });

  it('gives the same in real time', async () => {
    (await run({ time: 'real', duration: 1000 })).should.eql(await run({ duration: 1000 }));
  });
});

describe('the generators', () => {
  afterEach(unload);

  for (const type of [
    'cid-sas',
    'cid-dtasgen',
    'cid-teack',
    'cid-dtasteack',
    'cid-fskgen',
    'cid-dtmfgen',
    'cid-r15gen',
  ]) {
    it(`${type} ramps its tone, stays under full scale, and refuses a timeout that would cut it`, async () => {
      const flow = await load([
        { id: 'build', type: 'cid-build', wires: [['send']] },
        { id: 'send', type, wires: [['out'], ['out']] },
        { id: 'out', type: 'cid-audio-out', container: 'raw', wires: [['done']] },
      ]);
      const { payload } = (await flow.play('build', { payload: '5550123' })).done[0];
      const sizes = Array.from({ length: payload.length / 2 }, (_, n) => Math.abs(payload.readInt16LE(2 * n)));
      const peak = Math.max(...sizes);
      peak.should.be.within(5000, 32_000);
      Math.max(sizes[0], sizes.at(-1)).should.be.below(peak / 8);
      const { thrown } = await flow.play('send', { payload: flow.at('send')[0].payload, settings: { timeout: 30 } });
      thrown.should.match([/timeout of 30 ms would cut off/]);
    });
  }

  it('refuse levels that would clip', async () => {
    const flow = await load([{ id: 'send', type: 'cid-dtasgen', level: -6, twist: 6 }]);
    (await flow.play('send', {})).thrown.should.match([/would clip; lower the level by 0.6 dB/]);
  });
});
