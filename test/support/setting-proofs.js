// For each setting of each state, an input on which it changes the result. test/nodes/settings.test.js tries them.
//   to:   the value to try, against the default
//   on:   what is on the line once the state has started: signals, ms of silence, and line events
//   with: other settings, the same both times
//   call: what is in the payload and the frame, if the usual call will not do
const { dtas, dtmf, mix, random, silence, tones } = require('../../bench/signals.mjs');
const { r15Packet } = require('../../dist/lib/signals/r15/generator');
const { ANN, burst, hex } = require('./calls');

const rng = random('settings');
const tone = (ms, hertz, level = -20) => tones(rng, ms, [hertz, level]);
const under = (signal, hertz, level) => mix(signal, tone(signal.length / 8, hertz, level));
const ring = (ms) => [100, tone(ms, 25, -6), 400];

const FSK = [burst()];
const NUMBER = [100, dtmf(rng, 'A5550123C', { on: 50, twist: 5 })];
const BARE = [100, dtmf(rng, '*5550123#')];
const DTAS = [200, under(dtas(rng, { twist: 5 }), 500, -26)];
const ACK = [100, under(dtmf(rng, 'D', { on: 60, twist: 5 }), 3500, -32)];
const PACKET = Float64Array.from(r15Packet(ANN, { category: 1, level: -20, cycles: 3 }), (x) => x / 32767);
const BEEP = [tone(300, 425), 300];
const BEEPS = [100, ...BEEP, ...BEEP, ...BEEP, ...BEEP];
const BEEPING = { pattern: '425/300,0/300' };
/** Parameter 03, and a name that is not ASCII. */
const DIALECT_FRAME = hex('80 08 03 01 37 07 03 5A 4F CB BF');

/** A frame on tones between those of the two modulations, a little nearer to Bell 202's. */
function halfway() {
  const bits = [
    ...Array(100).fill(1),
    ...[...ANN].flatMap((byte) => [0, ...Array.from({ length: 8 }, (_, i) => (byte >> i) & 1), 1]),
    1,
    1,
  ];
  let phase = 0;
  return silence(bits.length / 1.2).map((_, n) => {
    phase += (2 * Math.PI * (bits[Math.floor(n * 0.15)] ? 1240 : 2160)) / 8000;
    return 0.1 * Math.sin(phase);
  });
}

const LEVEL = { to: -30 };
const TWIST = { to: 3 };
const DURATION = { to: 120 };
const leastLevel = (on, more) => ({ to: -3, on, ...more });
const DIALECT = {
  region: { to: 'telcordia', call: { number: '5550123', name: 'A`B', messageCount: 1 } },
  charset: { to: 'ascii', call: { number: '5550123', name: 'ZOË' } },
};
const ACK_LIMITS = {
  symbol: { to: 'A', on: ACK },
  duration: { to: 80, on: ACK },
  twist: { to: 2, on: ACK },
  level: leastLevel(ACK),
  spurious: { to: -30, on: ACK },
};

/** Every state has a timeout, and none is over as soon as this. */
const TIMEOUT = { to: 1, mayRefuse: true };

const PROOFS = {
  'cid-alert': {
    kind: { to: 'pulse', on: ring(1000) },
    cadence: { to: '400,200,400', on: ring(1000) },
    shortestPulse: { to: 400, on: ring(300), with: { kind: 'pulse' } },
    longestPulse: { to: 230, on: ring(350), with: { kind: 'pulse' } },
    lowestHertz: { to: 40, on: ring(1000) },
    highestHertz: { to: 18, on: ring(1000) },
    level: leastLevel(ring(1000)),
  },
  'cid-build': {
    format: { to: 'SDMF' },
    region: { to: 'etsi', call: { number: '5550123', name: '5€' } },
    charset: { ...DIALECT.charset, to: 'utf8' },
  },
  'cid-dtas': {
    duration: { to: 100, on: DTAS },
    twist: { to: 2, on: DTAS },
    level: leastLevel(DTAS),
    spurious: { to: -20, on: DTAS },
  },
  'cid-dtasgen': { duration: DURATION, level: LEVEL, twist: TWIST },
  'cid-dtasteack': {
    duration: DURATION,
    level: LEVEL,
    twist: TWIST,
    symbol: ACK_LIMITS.symbol,
    ackDuration: ACK_LIMITS.duration,
    ackTwist: ACK_LIMITS.twist,
    ackLevel: ACK_LIMITS.level,
    spurious: ACK_LIMITS.spurious,
  },
  'cid-dtmfdet': {
    country: { to: 'bare', on: BARE },
    duration: { to: 70, on: NUMBER },
    twist: { to: 2, on: NUMBER },
    level: leastLevel(NUMBER),
  },
  'cid-dtmfgen': {
    country: { to: 'bare' },
    tone: DURATION,
    pause: DURATION,
    level: LEVEL,
    twist: TWIST,
    withheld: { to: 'B01', call: { numberAbsent: 'private' } },
  },
  'cid-fsk': {
    modulation: { to: 'v23', on: [halfway()] },
    baud: { to: 1100, on: [burst(ANN, { baud: 1380 })] },
    dataWait: { to: 80, on: FSK },
  },
  'cid-fskdet': { level: leastLevel(FSK), spurious: { to: -20, on: [under(burst(), 2800, -32)] } },
  'cid-fskgen': {
    modulation: { to: 'bell202' },
    seizure: { to: 300 },
    marks: { to: 180 },
    level: LEVEL,
    baud: { to: 1210 },
    stopBits: { to: 2 },
    trailingMarks: { to: 2 },
    nttCallWaiting: { to: true, call: { format: 'NTT', number: '5550123' } },
  },
  'cid-parse': DIALECT,
  'cid-r15': {
    requests: { to: 1, on: [2000] },
    delay: DURATION,
    duration: DURATION,
    requestLevel: LEVEL,
    pause: { ...DURATION, on: [2000] },
    listen: { to: 500, on: [2000] },
    level: leastLevel([PACKET]),
    spurious: { to: -30, on: [under(PACKET, 1500, -34)] },
    timeout: { to: 5000, on: [6000] },
  },
  'cid-r15gen': {
    category: { to: 2, on: [tone(200, 500)] },
    cycles: { to: 2, on: [tone(200, 500)] },
    level: { ...LEVEL, on: [tone(200, 500)] },
    requestLevel: leastLevel([tone(200, 500)]),
  },
  'cid-receiver': {
    region: { to: 'etsi', on: [burst(DIALECT_FRAME)] },
    charset: { to: 'ascii', on: [burst(DIALECT_FRAME)] },
    country: { to: 'bare', on: BARE },
  },
  'cid-sas': { duration: DURATION, level: LEVEL },
  'cid-signal': { action: { to: 'reverse' }, duration: DURATION },
  'cid-teack': {
    duration: DURATION,
    withhold: { to: true, on: ['off-hook'] },
    symbol: { to: 'A' },
    level: LEVEL,
    twist: TWIST,
  },
  'cid-teackdet': ACK_LIMITS,
  'cid-tonedet': {
    pattern: { to: BEEPING.pattern, on: BEEPS },
    repeats: { to: 10, on: BEEPS, with: BEEPING },
    duration: { to: 200, on: [tone(400, 425)], with: { pattern: '425' } },
    hertzTolerance: { to: 8, on: BEEPS, with: { pattern: '450/300,0/300' } },
    timeTolerance: { to: 45, on: BEEPS, with: { pattern: '425/420,0/420' } },
    level: leastLevel(BEEPS, { with: BEEPING }),
  },
  'cid-tonegen': {
    pattern: { to: BEEPING.pattern },
    repeats: { to: 1, with: BEEPING },
    duration: { ...DURATION, with: { pattern: '425' } },
    level: LEVEL,
  },
  'cid-wait': { duration: DURATION },
};

const proofOf = (type, name) => PROOFS[type]?.[name] ?? (name === 'timeout' ? TIMEOUT : undefined);

module.exports = { proofOf };
