const should = require('should');
const { DtasDetector } = require('../../dist/lib/signals/dtas/detector');
const { dtas, dtmf, frame, fsk, join, mix, noisy, random, silence, tones } = require('../../bench/signals.mjs');
const { draws, seedOf } = require('../support/draws');
const { babble, hear, toPcm } = require('../support/sounds');

const CLASSIC = { duration: 50, twist: 8, level: -30, spurious: -12 };
const find = (signal, settings, block) => hear(DtasDetector, signal, settings, block);

describe('DtasDetector', () => {
  let rng;
  beforeEach(function () {
    rng = random(seedOf(this.currentTest));
  });

  const pair = ({ ms = 80, low = 1, high = 1, level = -20, twist = 0 }) =>
    tones(rng, ms, [2130 * low, level + Math.max(0, -twist)], [2750 * high, level + Math.max(0, twist)]);

  /** `level` is that of the weaker tone. */
  function accepts(shape, settings) {
    const [lead, tone] = [silence(rng.range(0, 300)), pair(shape)];
    const found = find(noisy(rng, join(lead, tone, silence(100)), -75), settings);
    found.should.have.length(1, JSON.stringify(shape));
    const { start, end, position, level, twist } = found[0];
    const { level: weaker = -20, twist: sent = 0 } = shape;
    start.should.be.approximately(lead.length, 20);
    end.should.be.approximately(lead.length + tone.length, 20);
    (position - lead.length - tone.length).should.be.within(1, 200);
    level.should.be.approximately(weaker + Math.abs(sent) / 2, 0.4);
    twist.should.be.approximately(sent, 0.4);
  }

  function rejects(shape, settings) {
    const signal = join(silence(rng.range(0, 300)), pair(shape), silence(100));
    find(noisy(rng, signal, -75), settings).should.eql([], JSON.stringify(shape));
  }

  it('misses no clear tone, whatever the noise after it [draws]', () => {
    const line = Array.from({ length: draws(60, 300) }, () => [silence(60), pair({ ms: 100 })]).flat();
    find(noisy(rng, join(...line, silence(60)), -42)).should.have.length(draws(60, 300));
  });

  for (const [name, settings, faintest] of [
    ['default', {}, -48],
    ['classic', CLASSIC, -30],
  ]) {
    describe(`with ${name} settings`, () => {
      it('accepts every corner of the standards, and answers within 25 ms', () => {
        for (const low of [0.989, 1, 1.011])
          for (const high of [0.989, 1, 1.011])
            for (const twist of [-7, 0, 7])
              for (const ms of [75, 88, 110])
                for (const level of [faintest, -14]) accepts({ ms, low, high, twist, level }, settings);
      });

      it('rejects far frequencies', () => {
        for (const shift of [0.9, 0.95, 0.97, 0.98, 1.02, 1.03, 1.05, 1.1])
          for (const shape of [{ low: shift }, { high: shift }, { low: shift, high: shift }]) rejects(shape, settings);
      });

      it('rejects blips and endless tones', () => {
        for (const ms of [2, 5, 10, 15, 20, 30, 250, 400, 3000]) rejects({ ms }, settings);
      });

      it('rejects lone tones, great twist and faint tones', () => {
        for (const twist of [-60, -20, -14, 14, 20, 60]) rejects({ twist, level: -10 - Math.abs(twist) }, settings);
        rejects({ level: -56 }, settings);
      });
    });
  }

  it('keeps to each classic limit', () => {
    for (let i = 0; i < 10; i++) {
      for (const shape of [{ ms: 50 }, { twist: 8 }, { twist: -8 }, { level: -30 }]) accepts(shape, CLASSIC);
      for (const shape of [{ ms: 44 }, { twist: 9 }, { twist: -9 }, { level: -31 }]) rejects(shape, CLASSIC);
    }
    // The pair is 3 dB over each of its tones.
    const beside = (spurious) => join(tones(rng, 80, [2130, -20], [2750, -20], [1000, -17 + spurious]), silence(50));
    find(beside(-13), CLASSIC).should.have.length(1);
    find(beside(-10), CLASSIC).should.eql([]);
  });

  it('keeps to any least duration from 20 to 100 ms', () => {
    for (let duration = 20; duration <= 100; duration += 5) {
      for (const ms of [duration, 110]) accepts({ ms, low: 1.005, high: 0.995 }, { duration });
      rejects({ ms: duration - 6 }, { duration });
    }
  });

  it('hears a tone that is the whole of the audio', () => {
    const found = find(pair({}));
    found.should.have.length(1);
    found[0].should.have.properties({ start: 0, end: 640, position: 640 });
  });

  it('hears a tone in noise as strong as each tone, and on hum', () => {
    for (let i = 0; i < 30; i++) {
      find(noisy(rng, join(silence(200), pair({}), silence(50)), -20)).should.have.length(1);
    }
    find(mix(tones(rng, 400, [50, -15]), pair({}), 1600), CLASSIC).should.have.length(1);
  });

  it('ignores FSK, DTMF and noise', () => {
    for (const modulation of ['bell202', 'v23'])
      for (const level of [-35, -3]) find(fsk(frame(rng), { modulation, level })).should.eql([]);
    for (const level of [-30, -7, 0]) find(dtmf(rng, '123A456B789C*0#D', { level, on: 80 })).should.eql([]);
    find(noisy(rng, silence(20_000), -20)).should.eql([]);
  });

  it('takes no speech for a tone, and finds 95% of tones 8 dB under it [draws]', () => {
    const talk = babble(rng, draws(30, 120), -14);
    find(talk).should.eql([]);
    let found = 0;
    for (let i = 0; i < draws(100, 300); i++) {
      const at = Math.floor(rng.range(0, talk.length - 3200));
      const tone = dtas(rng, { ms: rng.range(75, 85), shift: rng.range(0.995, 1.005), twist: rng.range(-6, 6) });
      const heard = find(mix(talk.subarray(at, at + 3200), tone, 2000));
      const delay = heard[0]?.position - 2000 - tone.length;
      if (heard.length === 1 && delay > 0 && delay <= 200) found++;
    }
    // Babble has far more power around the tones than recorded speech has.
    found.should.be.aboveOrEqual(draws(95, 285));
  });

  it('finds the same for any block length', () => {
    const signal = mix(babble(rng, 2, -20), join(pair({}), silence(70), pair({}), silence(900), pair({})), 999);
    const whole = find(signal);
    whole.should.have.length(3);
    for (const block of [1, 7, 160, 4099]) find(signal, {}, block).should.eql(whole);
  });

  it('counts past 2^32 samples', () => {
    const signal = join(silence(100), pair({}), silence(50));
    let late;
    const detector = new DtasDetector((finding) => {
      late = finding;
    });
    // Six days of silence would take too long to play.
    detector.framer.position = 2 ** 32 - 1024;
    detector.push(toPcm(signal));
    should(late?.position).equal(find(signal)[0].position + 2 ** 32 - 1024);
  });
});
