// What the standards ask of a sender. Each limit is named for a measure in measures.ts.
import type { Protocol, Standard } from './report';

export interface Limit {
  name: string;
  min?: number;
  max?: number;
  /** A second range that is lawful too. */
  or?: [min: number, max: number];
  /** The protocols that it holds in, if not all in which it can be measured. */
  only?: Protocol[];
  /** Why it is shown and never judged. */
  unjudged?: string;
  source: string;
}

const UNCONFIRMED = 'This limit is unconfirmed';
const tap = (limit: string): string => `The limit is ${limit} on the line, and the gain of the tap is unknown`;

const ON_HOOK: Protocol[] = ['between-rings', 'ring-pulse', 'dtas', 'reversal-dtas', 'reversal', 'no-alert', 'no-data'];
const BEFORE_RINGING: Protocol[] = ['ring-pulse', 'dtas', 'reversal-dtas', 'reversal'];
const OFF_HOOK: Protocol[] = ['call-waiting'];

const from = (source: string, limits: Omit<Limit, 'source'>[]): Limit[] =>
  limits.map((limit) => ({ ...limit, source }));
const around = (value: number, by: number): { min: number; max: number } => ({ min: value - by, max: value + by });
const dtasTones = (share: number, only?: Protocol[]): Omit<Limit, 'source'>[] => [
  { name: 'dtasLowHertz', ...around(2130, 2130 * share), only },
  { name: 'dtasHighHertz', ...around(2750, 2750 * share), only },
];

const V23 = [
  ...from('ITU-T V.23', [
    { name: 'markHertz', ...around(1300, 10) },
    { name: 'spaceHertz', ...around(2100, 10) },
  ]),
  ...from('ETS 300 778, for a receiver', [
    { name: 'baud', ...around(1200, 12) },
    { name: 'twist', ...around(0, 6) },
  ]),
];

/** Limits that apply under all three standards. */
const ANYWHERE = [
  ...from('EN 300 659-1, 5.2', [{ name: 'message', max: 0 }]),
  ...from('ES 201 235-2, 4.2', [
    { name: 'dtmfTone', min: 65 },
    { name: 'dtmfPause', min: 65 },
    { name: 'dtmfDetuning', ...around(0, 1.5) },
    { name: 'dtmfTwist', min: 1, max: 4 },
    { name: 'dtmfLevel', unjudged: tap('-9 and -11 dBV') },
  ]),
  ...from('Russian Ministry of Communications, order 36 of 2008', [{ name: 'requestHertz', min: 495, max: 505 }]),
];

const ETSI = [
  ...V23,
  ...from('EN 300 659-1, 5.2 and 5.3', [
    { name: 'seizure', min: 300, max: 300, only: ON_HOOK },
    { name: 'marks', ...around(180, 25), or: [55, 105], only: ON_HOOK },
    { name: 'trailingMarks', min: 1, max: 10 },
    { name: 'dropOuts', max: 0 },
    { name: 'level', unjudged: tap('-14.5 ±2.5 dBV') },
  ]),
  ...from('EN 300 659-1, 6.1 and 6.3', [
    { name: 'T0', min: 100 },
    { name: 'T1', min: 45, only: ['reversal-dtas'] },
    { name: 'T2', min: 200, max: 500, only: BEFORE_RINGING },
    { name: 'T3', min: 500, max: 800, only: ['ring-pulse'] },
    { name: 'T4', min: 45, max: 500, only: ['dtas'] },
    { name: 'T5', min: 500, max: 2000, only: ['between-rings'] },
    { name: 'T6', min: 200, only: ['between-rings'] },
    { name: 'T7', max: 700, only: ['reversal-dtas'] },
    { name: 'T8', min: 200, max: 500, only: ['reversal-dtas'] },
    { name: 'dtasLength', ...around(100, 10), only: ON_HOOK },
    ...dtasTones(0.005),
    { name: 'dtasTwist', ...around(0, 3) },
    { name: 'dtasOverFsk', min: -7.5, max: 4.5 },
  ]),
  ...from('EN 300 659-1, annex A, which adds 150 ms behind an access network', [
    { name: 'ringPulse', min: 200, max: 450 },
  ]),
  ...from('EN 300 659-2, 5.2 and 6.1', [
    { name: 'seizure', max: 0, only: OFF_HOOK },
    { name: 'marks', ...around(80, 25), only: OFF_HOOK },
    { name: 'dtasLength', ...around(80, 5), only: OFF_HOOK },
    { name: 'T10', min: 0, max: 150, only: OFF_HOOK },
    { name: 'T12', min: 55, max: 200, only: OFF_HOOK },
    { name: 'T13', min: 40, max: 120, only: OFF_HOOK, unjudged: 'A tap cannot tell when speech is let through again' },
    { name: 'T14', max: 165, only: OFF_HOOK },
    { name: 'ackLength', min: 65, max: 90, unjudged: UNCONFIRMED },
  ]),
  ...from('EN 300 659-3, 5.1, 5.2 and annexes A and B', [{ name: 'content', max: 0 }]),
];

/** From data sheets and summaries, not from GR-30 itself. */
const TELCORDIA = [
  ...from("GR-30, as Rockwell's and Lantiq's documents give it", [
    { name: 'markHertz', ...around(1200, 12) },
    { name: 'spaceHertz', ...around(2200, 22) },
    { name: 'seizure', min: 300, max: 300, only: ON_HOOK },
    { name: 'marks', min: 180, max: 180, only: ON_HOOK },
    { name: 'level', unjudged: tap('-13.5 dBm') },
  ]),
  ...from('GR-30, at second hand', [
    { name: 'T5', min: 500, only: ['between-rings'] },
    { name: 'T6', min: 200, only: ['between-rings'], unjudged: UNCONFIRMED },
    { name: 'longestPause', max: 20 },
    { name: 'content', max: 0 },
  ]),
  ...from('TIA-777 and SR-TSV-002476, as the MT88E45 data sheet gives them', [
    { name: 'baud', ...around(1200, 12) },
    { name: 'twist', min: -6, max: 10 },
    { name: 'seizure', max: 0, only: OFF_HOOK },
    { name: 'marks', ...around(80, 10), only: OFF_HOOK },
    { name: 'dtasLength', min: 75, max: 85, only: OFF_HOOK },
    ...dtasTones(0.005),
    { name: 'dtasTwist', ...around(0, 6) },
    { name: 'ackDelay', max: 100 },
    { name: 'ackLength', min: 55, max: 65 },
    { name: 'ackToFsk', min: 0, max: 500 },
  ]),
];

/** From data sheets and summaries, not from SIN 227 and SIN 242 themselves. */
const BT = [
  ...V23,
  ...from('SIN 227, from a summary', [
    { name: 'T0', min: 100 },
    { name: 'T1', min: 45, only: ['reversal-dtas', 'dtas'] },
    { name: 'T2', min: 200, only: BEFORE_RINGING },
    { name: 'dtasLength', min: 88, max: 110, only: ON_HOOK },
    ...dtasTones(0.011, ON_HOOK),
    { name: 'seizure', min: 96, max: 315, only: ON_HOOK },
    { name: 'marks', min: 55, only: ON_HOOK },
    { name: 'content', max: 0 },
    { name: 'level', unjudged: tap('-40 to -8 dBV') },
  ]),
  ...from('SIN 242, as the MT88E45 and W91030B data sheets give it', [
    { name: 'dtasTwist', ...around(0, 7) },
    { name: 'dtasLength', min: 80, max: 85, only: OFF_HOOK },
    ...dtasTones(0.006, OFF_HOOK),
    { name: 'seizure', max: 0, only: OFF_HOOK },
    { name: 'marks', min: 54, max: 90, only: OFF_HOOK },
    { name: 'ackDelay', max: 100 },
    { name: 'ackLength', min: 65, max: 75 },
    { name: 'ackToFsk', min: 5, max: 100 },
  ]),
];

export const LIMITS: Record<Standard, Limit[]> = {
  etsi: [...ANYWHERE, ...ETSI],
  telcordia: [...ANYWHERE, ...TELCORDIA],
  bt: [...ANYWHERE, ...BT],
};
