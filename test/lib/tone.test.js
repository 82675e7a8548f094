const { AlertDetector, CadenceDetector, ToneDetector, patternTones } = require('../../dist/lib');
const { parsePattern, unrolled } = require('../../dist/lib/signals/tone/pattern');
const { PRESETS } = require('../../dist/lib/signals/tone/presets');
const { burst, hum } = require('../../bench/cases.mjs');
const { echo, hole } = require('../../bench/field.mjs');
const { join, noisy, random, silence, tones } = require('../../bench/signals.mjs');
const { draws } = require('../support/draws');
const { hear } = require('../support/sounds');
const { agreementDb } = require('../support/wav');

let rng;

const count = (pattern, signal, options) => hear(ToneDetector, signal, { pattern, ...options }).length;

/** From the bench's generator, with each tone `snr` above the noise. */
function played(pattern, { repeats = 3, shift = 1, pace = 1, snr = 30, level = -20 } = {}) {
  const sounds = unrolled(parsePattern(pattern), repeats).map(({ sound, ms }) => {
    const length = ms < Infinity ? ms * pace : 1300;
    return sound.hertz.length > 0
      ? tones(rng, length, ...sound.hertz.map((hertz) => [hertz * shift, level]))
      : silence(length);
  });
  return noisy(rng, join(silence(rng.range(50, 200)), ...sounds, silence(100)), level - snr);
}

describe('tone patterns', () => {
  beforeEach(() => {
    rng = random('tones');
  });

  it('are read as indications.conf writes them', () => {
    const steps = (text) =>
      unrolled(parsePattern(text), 2)
        .map(({ sound, ms }) => `${sound.hertz.join('+')}/${ms}`)
        .join(' ');
    steps('busy = 620+480/500, 0/500 ; as in the US').should.equal('480+620/500 /500 480+620/500 /500');
    steps('US-Busy').should.equal(steps('480+620/500|0/500'));
    steps('info => !913.8/274,!1400/330,0').should.equal('913.8/274 1400/330');
    steps('!425/100,!0/100,425/50,0/50').should.equal('425/100 /100 425/50 /50 425/50 /50');
    steps('425/100,0/100,425').should.equal('425/100 /100 425/Infinity');
  });

  it('are refused with the step at fault', () => {
    for (const [text, error] of [
      ['425/500,0/5OO', /"0\/5oo" is no preset/],
      ['350+440+480', /no step such as/],
      ['12000/200', /300 to 3700 Hz/],
      ['425/0.5,0/0.5', /from 20 to/],
      ['425,0/500', /"425" has no length/],
      ['', /needs a tone/],
    ]) {
      (() => parsePattern(text)).should.throw(error);
    }
  });

  it('are sent at their level and length, with a tone that goes on unbroken', () => {
    const sent = patternTones({ pattern: '!0/50,350+440/100,440/100', repeats: 2, duration: 1, level: -12 });
    const sine = (hertz, n) => 8231 * Math.sin((2 * Math.PI * hertz * n) / 8000);
    sent.should.have.length(3600);
    sent.subarray(0, 400).some(Boolean).should.be.false();
    const expected = Int16Array.from(
      { length: 3600 },
      (_, n) => sine(440, n) + ((n - 400) % 1600 < 800 ? sine(350, n) : 0),
    );
    for (const [from, to] of [
      [420, 1180],
      [1200, 2000],
      [2020, 2780],
    ]) {
      agreementDb(sent.subarray(from, to), expected.subarray(from, to)).should.be.above(60);
    }
    (() => patternTones({ pattern: '350+440', repeats: 1, duration: 100, level: -3 })).should.throw(/clip/);
  });

  it('of each preset are heard once at 10 dB SNR', () => {
    const missed = [...PRESETS.keys()].filter(
      (name) => count(name, played(name, { snr: 10, shift: rng.range(0.99, 1.01), pace: rng.range(0.95, 1.05) })) !== 1,
    );
    missed.should.be.empty();
  });

  it('drawn at random are heard from our own generator, the same for any chunking [draws]', () => {
    for (let trial = 0; trial < draws(4, 12); trial++) {
      const whole = (low, high) => Math.round(rng.range(low, high));
      const tone = (hertz) => rng.pick([`${hertz}`, `${hertz}+${hertz + whole(25, 400)}`, `${hertz}*${whole(17, 50)}`]);
      const pattern = Array.from(
        { length: whole(1, 2) },
        () => `${tone(whole(300, 3000))}/${whole(120, 400)},0/${whole(80, 400)}`,
      ).join();
      const sent = patternTones({ pattern, repeats: 3, level: -16 });
      const findings = hear(ToneDetector, sent, { pattern });
      findings.should.have.length(1, pattern);
      findings[0].level.should.be.approximately(-16, 0.5);
      hear(ToneDetector, sent, { pattern }, () => whole(1, 900)).should.eql(findings);
    }
  });

  it('are told from their neighbours', () => {
    for (const pair of [
      ...['us', 'uk', 'de', 'ru'].map((country) => [`${country} busy`, `${country} congestion`]),
      ['de dial', 'fr dial'],
      ['de dial', 'de stutter'],
      ['de dial', 'au dial'],
      ['nl dial', 'nl stutter'],
      ['uk dial', 'uk stutter'],
      ['425*25', '425'],
    ]) {
      const [one, other] = pair.map((pattern) => patternTones({ pattern, repeats: 3, duration: 1300, level: -16 }));
      [count(pair[0], other), count(pair[1], one)].should.eql([0, 0], `${pair}`);
    }
    count('us stutter', played('us dial')).should.equal(0);
    count('de busy', played('425/480,950/480')).should.equal(0);
  });

  it('are held to the tolerances and the least level', () => {
    for (const [options, change, inside, outside] of [
      [{}, 'shift', 1.018, 0.975],
      [{ hertzTolerance: 5 }, 'shift', 0.955, 1.056],
      [{}, 'pace', 0.87, 1.25],
      [{ timeTolerance: 30 }, 'pace', 1.28, 0.6],
      [{ level: -30 }, 'level', -30, -32],
      [{ repeats: 4 }, 'repeats', 4, 3],
    ]) {
      [inside, outside]
        .map((value) => count('de congestion', played('de congestion', { [change]: value }), options))
        .should.eql([1, 0], change);
    }
    count('sit', played('!913.8/274,!1370.6/274,!1776.7/380')).should.equal(1);
    count('fax cng', played('1135/500,0/2700', { repeats: 2 })).should.equal(1);
  });

  it('are heard through hum, echo and lost packets, from the middle of a cycle, and again after a break', () => {
    const busy = played('uk congestion', { repeats: 4 });
    for (const signal of [
      hum(rng, busy),
      echo(busy, -18, 80),
      hole(hole(busy, 3000, 20), 15_000, 20),
      busy.subarray(3000, 36_000),
    ]) {
      count('uk congestion', signal).should.equal(1);
    }
    count('ru congestion', join(played('ru congestion'), silence(1000), played('ru congestion'))).should.equal(2);
    count('fr dial', join(played('fr dial'), silence(500), played('fr dial'))).should.equal(2);
    count('1200/150,0/150', burst(rng).signal).should.equal(0);
  });
});

describe('a ring cadence', () => {
  const CADENCES = {
    long: [2000],
    'long-long': [800, 400, 800],
    'short-short-long': [400, 200, 400, 200, 800],
    'short-long-short': [300, 200, 1000, 200, 300],
  };
  const rung = (cadence, hertz) =>
    join(silence(200), ...cadence.map((ms, at) => (at % 2 ? silence(ms) : tones(rng, ms, [hertz, -6]))), silence(1200));
  beforeEach(() => {
    rng = random('rings');
  });

  it('is measured and named once for all its bursts, the same for any chunking', () => {
    for (const [ringPattern, cadence] of Object.entries(CADENCES)) {
      const signal = noisy(rng, rung(cadence, rng.pick([20, 25])), -55);
      const findings = hear(CadenceDetector, signal);
      findings.should.match([{ ringPattern }]).and.have.length(1);
      for (const [at, ms] of cadence.entries()) findings[0].cadence[at].should.be.approximately(ms, 30);
      hear(AlertDetector, signal).should.have.length((cadence.length + 1) / 2);
      hear(CadenceDetector, signal, {}, () => Math.ceil(rng.range(0, 500))).should.eql(findings);
    }
  });

  it('is waited for by its lengths or its name', () => {
    const all = join(...Object.values(CADENCES).map((cadence) => rung(cadence, 20)));
    for (const cadence of ['ringcadence = 400,200,400,200,800,4000', 'Short short long']) {
      hear(CadenceDetector, all, { cadence })
        .map(({ ringPattern }) => ringPattern)
        .should.eql(['short-short-long']);
    }
    hear(CadenceDetector, all, { cadence: '800' }).should.be.empty();
    (() => new CadenceDetector(() => {}, { cadence: '0.8,0.4' })).should.throw(/"0.8" is no burst/);
  });

  it('says that it cannot be timed by events alone', () => {
    const findings = [];
    const detector = new CadenceDetector((finding) => findings.push(finding));
    for (const event of ['ring-start', 'ring-end']) detector.event(event);
    findings.should.match([{ error: { code: 'INVALID_STATE' } }]);
  });
});

describe("a tone detector's options", () => {
  for (const option of ['repeats', 'duration', 'level']) {
    it(`has the default for an undefined ${option}`, () => {
      const pattern = 'us stutter';
      count(pattern, patternTones({ pattern, repeats: 2, duration: 1200, level: -14 }), {
        [option]: undefined,
      }).should.equal(1);
    });
  }
});
