// Signals that the standards allow, or that exchanges send anyway, through the nodes.
const { dtas, dtmf, join, noisy, random, silence, text, tones } = require('../../bench/signals.mjs');
const { makeFrame } = require('../../dist/lib/messages/frame');
const { ANN, burst, hex, recording, tape } = require('../support/calls');
const { chain, load, unload } = require('../support/flow');
const { babble } = require('../support/sounds');

describe('the corners of the standards', () => {
  afterEach(unload);

  it('bare digits are read beside rings, with or without * and #, and speech has none', async () => {
    const rng = random('bare');
    const flow = await load(chain('in', { type: 'cid-receiver', country: 'bare' }));
    const ring = tones(rng, 500, [20, -6]);
    for (const number of ['5555555', ...Array.from({ length: 5 }, (_, i) => text(rng, '0123456789', 4 + 3 * i))]) {
      for (const digits of [number, `*${number}#`]) {
        const { done } = await flow.play(
          'in',
          recording(noisy(rng, join(ring, silence(300), dtmf(rng, digits), silence(200), ring, silence(500)), -45)),
        );
        done.map(({ payload }) => payload.number).should.eql([number]);
      }
    }
    const damaged = await flow.play('in', recording(300, dtmf(rng, '20*5550147'), 1000));
    damaged.failed.should.match([{ cid: { error: { code: 'MALFORMED' } } }]);
    (await flow.play('in', recording(babble(rng, 20, -15)))).done.should.be.empty();
  });

  it('a state that starts amid bare digits still has the whole number', async () => {
    const late = { type: 'cid-wait', duration: 700 };
    const flow = await load(
      chain('in', { type: 'cid-alert', kind: 'reversal' }, late, { type: 'cid-dtmfdet', country: 'bare' }),
    );
    const payload = tape(200, dtmf(random('late'), '2025550147'), 1000);
    const { done } = await flow.play('in', [{ event: 'reversal' }, { payload }, { complete: true }]);
    done.map(({ cid }) => cid.digits).should.eql(['2025550147']);
  });

  it('FSK is labelled as it was sent, whatever is set', async () => {
    const flow = await load(chain('in', 'cid-fsk'));
    for (const modulation of ['bell202', 'v23']) {
      for (const setting of ['bell202', 'v23']) {
        const { done } = await flow.play('in', {
          ...recording(100, burst(ANN, { modulation }), 100),
          settings: { modulation: setting },
        });
        done.map(({ cid }) => cid.modulation).should.eql([modulation]);
      }
    }
  });

  it("an operator's message is received, FF included", async () => {
    const flow = await load([
      ...chain('one', 'cid-receiver'),
      ...chain('states', 'cid-fskdet', 'cid-fsk', 'cid-parse'),
    ]);
    for (const messageType of [0xf1, 0xf8, 0xfe, 0xff]) {
      const frame = makeFrame(messageType, hex(`E0 0A ${'31'.repeat(10)} E5 02 01 02`));
      for (const route of ['one', 'states']) {
        const { done } = await flow.play(route, recording(100, burst(frame), 300));
        done.map(({ payload }) => payload.messageType).should.eql([messageType]);
      }
    }
  });

  it('no level up to full scale is too high', async () => {
    const rng = random('loud');
    for (const [type, signal] of [
      ['cid-fskdet', burst(ANN, { level: 0 })],
      ['cid-fsk', burst(ANN, { level: 0 })],
      ['cid-dtmfdet', dtmf(rng, 'A5550123C', { level: -6 })],
      ['cid-teackdet', dtmf(rng, 'D', { level: -6 })],
      ['cid-dtas', dtas(rng, { level: -6 })],
    ]) {
      const flow = await load(chain('in', type));
      (await flow.play('in', recording(200, signal, 200))).done.should.have.length(1, type);
    }
  });

  it('cid-build logs what ETSI forbids, and builds it', async () => {
    const flow = await load(chain('in', 'cid-build'));
    (await flow.play('in', { payload: { number: '5550123', numberAbsent: 'private' } })).done.should.have.length(1);
    flow
      .calls('in', 'warn')
      .should.match([/ETSI forbids/])
      .and.have.length(1);
  });
});
