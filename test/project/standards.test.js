// What the examples send, against EN 300 659, ES 201 235, Telcordia, BT, NTT and the Russian order 36.
const { deepEqual } = require('node:assert/strict');
const { resolveSettings } = require('../../dist/nodes/common/resolve-settings');
const { NODES } = require('../../dist/nodes/table');
const { EXAMPLES, example } = require('../support/examples');

/** A full-scale sine is +3.14 dBm0, and 0 dBm is -2.22 dBV. */
const toDbv = (level) => level + 3.14 - 2.22;
const within = (least, most) => (value) => value >= least && value <= most;
const around = (middle, slack) => within(middle - slack, middle + slack);

function settingsOf(node) {
  return resolveSettings(NODES.find(({ type }) => type === node.type).settings, node);
}

/** The names of the values that are not within their limits. */
const outside = (values, limits) => Object.keys(limits).filter((name) => !limits[name](values[name]));

const DTMF_LEVELS = { high: within(-11.5, -7), low: within(-13, -8.5), twist: within(1, 4) };
const OFF_HOOK = ['06', '14'];

function limitsOf(type, number) {
  const isOffHook = OFF_HOOK.includes(number);
  const dtas = { high: around(-16, 3.5), low: around(-16, 3.5), duration: isOffHook ? around(80, 5) : around(100, 10) };
  // BT and NTT want the shorter of ETSI's two runs of marks. NTT's frames go out with no seizure, whatever is set.
  const marks = ['09', '13'].includes(number)
    ? within(75, 78)
    : isOffHook || number === '05'
      ? around(80, 10)
      : around(180, 25);
  const seizure = number === '09' ? {} : { seizure: around(isOffHook ? 0 : 300, 0) };
  return {
    // ETSI's -14.5 ±2.5 dBV, where it meets Telcordia's -14 ±1.5.
    'cid-fskgen': { high: around(-14, 1.5), ...seizure, marks, baud: around(1200, 0), trailingMarks: within(1, 10) },
    'cid-dtasgen': dtas,
    'cid-dtasteack': dtas,
    'cid-dtmfgen': { ...DTMF_LEVELS, tone: within(65, 500), pause: within(65, 500) },
    // The one length that suits both Telcordia and ETSI.
    'cid-teack': { ...DTMF_LEVELS, duration: around(65, 0) },
    'cid-r15': { delay: within(250, 275), duration: around(100, 0) },
    'cid-r15gen': { high: around(20 * Math.log10(0.33), 0.5) },
  }[type];
}

/** The example, the timer, the nodes whose durations it spans, and its limits in ms. */
const TIMERS = [
  ['02', 'T5', ['x.wait'], 500, 1999],
  ['03', 'T4', ['x.wait'], 45, 500],
  ['04', 'T3', ['x.wait'], 500, 800],
  ['05', 'T0', ['x.wait'], 100, Infinity],
  ['05', 'T1', ['x.wait2'], 45, Infinity],
  ['05', 'T7', ['x.wait', 'dtasgen', 'x.wait2'], 0, 700],
  ['05', "BT's load off", ['wait'], 50, 150],
  ['06', 'T10', ['x.wait'], 0, 150],
  ['06', 'T12', ['x.wait2'], 55, 200],
  ['06', 'T13', ['x.wait3'], 40, 120],
  ['06', "the phone's unmuting", ['wait'], 0, 50],
  ['07', 'reversal to DTMF', ['x.wait'], 200, Infinity],
  ['09', 'reversal to the short ring', ['x.wait'], 100, Infinity],
  ['09', 'the short ring', ['ring'], 500, 500],
  ['11', 'T4', ['x.wait'], 45, 500],
  ['12', 'T7', ['x.wait'], 200, 700],
  ['14', 'T12', ['x.wait'], 55, 200],
  ['25', 'T5', ['x.wait'], 500, 1999],
  ['25', 'T6', ['x.wait2'], 200, Infinity],
];

/** The latest start of the FSK, 315 bits of seizure, and the time to know marks. */
const toMarks = (ms) => ms + 315 / 1.2 + 25;
/** The example, a listening state, and how long a conforming peer may keep it waiting, in ms. */
const PATIENCE = [
  ['02', 'fskdet', toMarks(2000)],
  ['03', 'fskdet', toMarks(500)],
  ['04', 'fskdet', toMarks(800)],
  ['05', 'dtas', 700 - 45 + 25],
  ['05', 'fskdet', toMarks(700 - 100 - 90)],
  ['06', 'fskdet', 500 + 25],
  ['06', 'dtasteack', 80 + 160],
  ['11', 'fskdet', toMarks(500)],
  ['12', 'fskdet', toMarks(700)],
  ['14', 'fskdet', 500 + 25],
  ['14', 'teackdet', 160],
];

const named = (number, name) => settingsOf(example(number).find(({ id }) => id === `cid${number}.${name}`));

describe('the examples, against the standards', () => {
  it('send each signal at its level, twist and length', () => {
    const faults = EXAMPLES.flatMap((file) =>
      example(file).flatMap((node) => {
        const limits = limitsOf(node.type, file.slice(0, 2));
        if (!limits) return [];
        const { level, twist = 0, ...rest } = settingsOf(node);
        const values = { ...rest, twist, high: toDbv(level + twist / 2), low: toDbv(level - twist / 2) };
        return outside(values, limits).map((name) => `${node.id}: ${name} is ${values[name]}`);
      }),
    );
    deepEqual(faults, []);
  });

  it('keep the timers', () => {
    for (const [number, timer, names, least, most] of TIMERS) {
      const ms = names.reduce((sum, name) => sum + named(number, name).duration, 0);
      ms.should.be.within(least, most, `${timer} in example ${number}`);
    }
  });

  it('wait for as long as a conforming peer may take', () => {
    for (const [number, name, ms] of PATIENCE)
      named(number, name).timeout.should.be.aboveOrEqual(ms, `${name} in example ${number}`);
  });
});
