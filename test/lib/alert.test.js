const { AlertDetector } = require('../../dist/lib/signals/alert/detector');
const {
  amplitude,
  dtas,
  dtmf,
  frame,
  fsk,
  join,
  mix,
  noisy,
  random,
  silence,
  tones,
} = require('../../bench/signals.mjs');
const { babble, hear, toPcm } = require('../support/sounds');

const CLASSIC = { shortestPulse: 200, longestPulse: 450, lowestHertz: 15, highestHertz: 75 };
const find = (kind, signal, settings, block) => hear(AlertDetector, signal, { kind, ...settings }, block);

function sine(ms, hertz = 25, level = -6, phase = 0) {
  const peak = amplitude(level);
  return silence(ms).map((_, n) => peak * Math.sin(phase + (2 * Math.PI * hertz * n) / 8000));
}
const square = (ms, hertz) => sine(ms, hertz, 30).map((x) => Math.max(-1, Math.min(1, x)));
const step = (height = 0.5, decay = 10) => silence(8 * decay).map((_, n) => height * Math.exp(-n / 8 / decay));
const padded = (...parts) => join(silence(300), ...parts, silence(300));

/** What a coupling capacitor with this time constant lets through. */
function coupled(signal, ms) {
  let charge = 0;
  return signal.map((x) => {
    charge += (x - charge) / (8 * ms);
    return x - charge;
  });
}

const SHAPES = {
  sine: (ms, hertz) => padded(sine(ms, hertz)),
  'sine cut at its crest': (ms, hertz) => padded(sine(ms, hertz, -6, Math.PI / 2)),
  'clipped square': (ms, hertz) => padded(square(ms, hertz)),
  spikes: (ms, hertz) => coupled(padded(square(ms, hertz)), 1),
  'settling offset': (ms, hertz) => coupled(padded(sine(ms, hertz).map((x) => x + 0.3)), 100),
};

/** Plays a script of event names, pauses in ms and signals. */
function play(kind, ...script) {
  const found = [];
  const detector = new AlertDetector((finding) => found.push(finding), { kind, ...CLASSIC });
  for (const item of script) {
    if (typeof item === 'string') detector.event(item);
    else detector.push(toPcm(typeof item === 'number' ? silence(item) : item));
  }
  return found;
}

describe('AlertDetector', () => {
  let rng;
  beforeEach(function () {
    rng = random(this.currentTest.title);
  });

  for (const [name, settings, tooShort, tooLong] of [
    ['default', {}, 100, 620],
    ['classic', CLASSIC, 150, 500],
  ]) {
    describe(`with ${name} settings`, () => {
      for (const [shape, ring] of Object.entries(SHAPES)) {
        it(`hears rings and pulses as ${shape}, within 100 ms of their end`, () => {
          for (const hertz of [15, 16.7, 20, 25, 33, 50, 60, 68, 75]) {
            for (const [kind, ms] of [
              ['ring', 160],
              ['ring', 1000],
              ['pulse', 200],
              ['pulse', 450],
            ]) {
              const signal = toPcm(noisy(rng, ring(ms, hertz), -50));
              const found = find(kind, signal, settings);
              const label = `${kind} of ${ms} ms at ${hertz} Hz`;
              found.should.have.length(1, label);
              (found[0].position / 8 - 300 - ms).should.be.within(0, 100, label);
              (found[0].start / 8).should.be.approximately(300, 10, label);
              find('reversal', signal, settings).should.eql([], label);
            }
          }
        });

        it(`rejects ${shape} of the wrong length or frequency`, () => {
          for (const ms of [40, tooShort, tooLong, 2000]) find('pulse', ring(ms, 25), settings).should.eql([], `${ms}`);
          for (const hertz of [5, 10, 85, 100, 120, 150, 440])
            find('ring', ring(1000, hertz), settings).should.eql([], `${hertz} Hz`);
        });
      }
    });
  }

  it('keeps to the least level', () => {
    find('ring', padded(sine(500, 25, -30)))[0].level.should.be.approximately(-30, 0.3);
    find('ring', padded(sine(500, 25, -32))).should.eql([]);
    find('ring', padded(sine(500, 25, -45)), { level: -45 }).should.have.length(1);
    find('reversal', padded(step(amplitude(-30)))).should.have.length(1);
    find('reversal', padded(step(amplitude(-34)))).should.eql([]);
  });

  it('reports each burst of a double ring, and a ring that is the whole of the audio', () => {
    find('ring', padded(sine(400), silence(200), sine(400))).should.have.length(2);
    find('ring', sine(1000)).should.have.length(1);
  });

  it('ignores hum, and hears a ring and a reversal through it', () => {
    for (const hertz of [50, 60]) {
      for (const kind of ['ring', 'pulse', 'reversal']) {
        find(kind, tones(rng, 3000, [hertz, -15])).should.eql([]);
        find(kind, padded(sine(8000, hertz, -15))).should.eql([]);
      }
      const hum = tones(rng, 3000, [hertz, -28]);
      find('pulse', mix(hum, sine(300), 8000)).should.have.length(1);
      find('reversal', mix(hum, step(), 8000)).should.have.length(1);
    }
  });

  it('hears a reversal before the tones that follow it after 100 ms', () => {
    for (const height of [0.1, 0.5, -0.5, -3])
      for (const decay of [1, 10, 100])
        for (const next of [dtas(rng, { level: -10 }), dtmf(rng, 'A12', { level: -10 })]) {
          const signal = noisy(rng, mix(padded(step(height, decay), silence(500)), next, 3200), -55);
          const found = find('reversal', signal);
          found.should.have.length(1, `${height} decaying in ${decay} ms`);
          found[0].start.should.be.approximately(2400, 24);
          found[0].position.should.be.below(3200);
          find('ring', signal).should.eql([]);
        }
  });

  it('tells a reversal at the first sample from a DC offset', () => {
    find('reversal', step()).should.have.length(1);
    find('reversal', silence(500).fill(0.2)).should.eql([]);
  });

  it('ignores speech, FSK, DTMF and noise', () => {
    const signal = padded(
      babble(rng, 60, -14),
      ...['bell202', 'v23'].map((modulation) => padded(fsk(frame(rng), { modulation, level: -3 }))),
      ...[20, 40, 70].map((on) => padded(dtmf(rng, '123A456B789C*0#D', { level: -7, on, off: on }))),
      dtmf(rng, '147*', { level: -7, on: 25, off: 200 }),
      noisy(rng, silence(5000), -10),
    );
    for (const kind of ['ring', 'reversal']) find(kind, signal).should.eql([]);
  });

  it('reports line events at once', () => {
    play('ring', 100, 'ring-start', 1000, 'ring-end').should.eql([{ start: 800, end: 8800, position: 8800 }]);
    play('ring', 100, 'ring-end').should.have.length(1);
    play('ring', 'reversal', 'off-hook', 'on-hook', 'ring-start', 50, 'ring-end').should.eql([]);
    play('reversal', 0.5, 'ring-end', 'reversal').should.eql([{ start: 4, end: 4, position: 4 }]);
  });

  it('times a pulse between its events, unless no audio came between them', () => {
    const counts = [0, 199, 200, 450, 451].map((ms) => play('pulse', 10, 'ring-start', ms, 'ring-end').length);
    counts.should.eql([1, 0, 1, 1, 0]);
    play('pulse', 1000, 'ring-end').should.eql([]);
  });

  it('reports once what is both heard and announced', () => {
    const prompt = ['ring-start', sine(400), 'ring-end', 200];
    const late = [sine(100), 'ring-start', sine(300), 120, 'ring-end', 80];
    for (const burst of [prompt, late]) play('ring', ...burst, ...burst).should.have.length(2);
    play('ring', ...prompt, sine(400), 200).should.have.length(2);
    play('reversal', 200, 'reversal', step(), 200).should.have.length(1);
    play('reversal', 200, step(), 20, 'reversal', 200).should.have.length(1);
  });

  it('finds the same for any block length', () => {
    const signal = noisy(rng, padded(step(), silence(300), sine(300), silence(333), square(1000, 20)), -50);
    for (const [kind, count] of Object.entries({ ring: 2, pulse: 1, reversal: 1 })) {
      const whole = find(kind, signal);
      whole.should.have.length(count);
      for (const block of [1, 7, 160, 4099]) find(kind, signal, {}, block).should.eql(whole);
    }
  });

  it('counts past 2^32 samples', () => {
    const found = [];
    const detector = new AlertDetector((finding) => found.push(finding.position), { kind: 'ring' });
    // Six days of silence would take too long to play.
    detector.line.now = 2 ** 32 - 500;
    detector.push(toPcm(padded(sine(400))));
    found.should.eql([find('ring', padded(sine(400)))[0].position + 8 * (2 ** 32 - 500)]);
  });
});
