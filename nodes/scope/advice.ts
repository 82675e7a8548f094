// Why a state failed, as far as the audio and the analyser's signals show it.
import { isData } from '../../lib/analysis/attempt';
import type { Signal } from '../../lib/analysis/report';
import { kindsOf } from '../../lib/analysis/text';
import { toMs } from '../../lib/dsp/rate';
import { timedOut } from '../../lib/engine/failures';
import type { Step } from '../../lib/engine/hand-over';
import { endOf, type Sending } from '../../lib/engine/transmitted';
import { NOMINAL_BAUD } from '../../lib/signals/fsk/tones';
import { type Capture, failureOf, LONGEST } from './capture';
import { EDGE } from './signals';
import type { Advice } from './views';

type Kind = Signal['kind'];

/** -50 dB: the tone detectors' least levels lie around here. */
const QUIET_PEAK = 100;
/** One sample in a hundred at full scale is no stray click. */
const CLIPPED_SHARE = 0.01;
const FULL_SCALE = 32_100;
/** Below this, noise alone turns bits over. */
const LOW_SNR_DB = 12;
/** The standards allow a sender 6 dB of twist and 1 % in bit rate; these are well past both. */
const HIGH_TWIST_DB = 10;
/** ms. A receiver knows that a signal is over only from the silence after it. */
const TIME_TO_NOTICE = 200;
const BAUD_TOLERANCE = 0.03;

const NOT_HEARD = ['TIMEOUT', 'END_OF_AUDIO'];
const DAMAGED = ['CHECKSUM_ERROR', 'ILLEGAL_LENGTH', 'MALFORMED', 'CARRIER_LOST', 'UNKNOWN_TYPE'];
const MESSAGES: Kind[] = ['fsk', 'dtmf', 'r15'];
const LISTENS_FOR: Record<string, Kind[] | undefined> = {
  'cid-alert': ['ring', 'reversal'],
  'cid-dtas': ['dtas'],
  'cid-dtasteack': ['ack'],
  'cid-teackdet': ['ack'],
  'cid-fskdet': ['fsk'],
  'cid-fsk': ['fsk'],
  'cid-dtmfdet': ['dtmf'],
  'cid-r15': ['r15'],
  'cid-r15gen': ['tone'],
  'cid-tonedet': ['tone'],
  'cid-receiver': ['fsk', 'dtmf'],
  'cid-analyser': MESSAGES,
};
const SENDERS: Partial<Record<Kind, string[]>> = {
  dtas: ['cid-dtasgen', 'cid-dtasteack'],
  ack: ['cid-teack'],
  fsk: ['cid-fskgen'],
  dtmf: ['cid-dtmfgen'],
  r15: ['cid-r15gen'],
};
/** These take only some signals of their kinds, by their settings, so one that came late may not have been theirs. */
const CHOOSY = ['cid-alert', 'cid-tonedet', 'cid-r15gen'];

/** The end of what the state heard. */
function audioOf({ received: { position, samples } }: Capture, { start, end }: Step): Int16Array {
  return samples.subarray(Math.max(0, start - position, end - position - LONGEST), Math.max(0, end - position));
}

/** Whether the other end of a simulated line sent such a signal while the state listened. */
function wasSent(wanted: Kind[], failure: Step, farEnds: Capture[]): boolean {
  const senders = wanted.flatMap((kind) => SENDERS[kind] ?? []);
  const isDuring = (piece: Sending, { start, end }: Step): boolean =>
    'samples' in piece && endOf(piece) > start && piece.position < end;
  return farEnds.some(({ steps, sent }) =>
    steps.some(
      (step) => senders.includes(step.state) && sent.some((piece) => isDuring(piece, step) && isDuring(piece, failure)),
    ),
  );
}

/** The time in ms by which a state must be listening to catch this signal. */
function lastChanceFor({ kind, start, seizure = 0, marks, baud = NOMINAL_BAUD }: Signal, { state }: Step): number {
  if (kind !== 'fsk') return start + EDGE;
  // The carrier detector needs some of the marks, and the receiver looks back.
  return state === 'cid-fskdet' && marks !== undefined ? start + (1000 * (seizure + marks)) / baud - 25 : Infinity;
}

/** The signal was on the line, at some time. */
function fromSignals(capture: Capture, failure: Step, signals: Signal[], wanted: Kind[]): Advice | undefined {
  const [start, end, heardUntil] = [failure.start, failure.end, endOf(capture.received)].map(toMs);
  const isTimeout = failure.outcome === 'TIMEOUT';
  // Without its alert tone, the analyser takes an acknowledgement for a key.
  const isAck = ({ kind, digits = '' }: Signal): boolean => kind === 'dtmf' && /^[A-D]$/.test(digits);
  const own = signals.filter((signal) => wanted.includes(signal.kind) || (wanted.includes('ack') && isAck(signal)));
  const about = (key: string, { kind }: Signal, ms = 0): Advice => ({
    key,
    figures: { ms },
    kinds: { wanted, found: [kind] },
  });

  const during = own.findLast((signal) => signal.end > start && signal.start <= end);
  const late = own.find((signal) => signal.start > end);
  if (CHOOSY.includes(failure.state))
    return during ? about('refused', during) : late && about('lateOfKind', late, late.start - end);
  if (during) {
    const isCut = during.end > heardUntil - EDGE;
    if (isTimeout && isCut) return about('stillOn', during);
    if (isTimeout && during.end > end) return about('wentOn', during, during.end - end);
    if (isCut) return about(capture.simulated ? 'callCutOff' : 'cutOff', during);
    if (lastChanceFor(during, failure) < start) return about('begunEarly', during, start - during.start);
    const isJustOver = isTimeout && !during.error && during.end > end - TIME_TO_NOTICE;
    if (isJustOver && failure.state !== 'cid-fskdet') return about('justOver', during, end - during.end);
    return damageOf(capture, failure, during) ?? about(during.error ? 'unreadable' : 'refused', during);
  }
  // An earlier state may have taken it for its own kind.
  const runStart = toMs(capture.steps[0].start);
  const other = signals.find(
    (signal) => isData(signal) && !signal.error && signal.end > runStart && !own.includes(signal),
  );
  const wantsMessage = wanted.some((kind) => MESSAGES.includes(kind));
  const isRead = capture.steps.some(({ received, outcome }) => received && outcome === 'done');
  if (other && wantsMessage && !isRead && !(late && late.start < other.start)) return about('otherKind', other);
  if (late && isTimeout) return about('late', late, late.start - end);
  const isHeard = (signal: Signal): boolean =>
    capture.steps.some(
      ({ state, outcome, end }) => outcome === 'done' && state === failure.state && toMs(end) >= signal.start,
    );
  const early = own.findLast((signal) => signal.end <= start && !isHeard(signal));
  return early && about('early', early, start - early.end);
}

/** The signal was not on the line. */
function fromAbsence(capture: Capture, failure: Step, signals: Signal[], wanted: Kind[], farEnds: Capture[]): Advice {
  const { received, simulated } = capture;
  if (received.samples.length === 0) return { key: 'noAudio' };
  if (received.position > failure.start)
    return { key: 'partly', figures: { ms: toMs(Math.max(0, failure.end - received.position)) } };
  // The far end may have failed only for want of an answer to it.
  if (wasSent(wanted, failure, farEnds)) return { key: 'lostOnTheWay' };
  const farFailure = farEnds.map(failureOf).find((step) => step && step.end <= failure.end);
  if (farFailure) return { key: 'farEndFailed' };
  const found = kindsOf(signals.filter(({ start, end }) => end >= toMs(failure.start) && start <= toMs(failure.end)));
  if (found.length > 0) return { key: 'only', kinds: { wanted, found } };
  if (simulated) return { key: 'nothingCame' };
  const isQuiet = signals.length === 0 && received.samples.every((sample) => Math.abs(sample) < QUIET_PEAK);
  return isQuiet ? { key: 'quiet' } : { key: 'nothingKnown', kinds: { wanted } };
}

function damageOf(capture: Capture, failure: Step, signal: Signal | undefined): Advice | undefined {
  const { snr = Infinity, twist = 0, baud = NOMINAL_BAUD } = signal ?? capture.measurements;
  const [drop] = signal?.dropOuts ?? [];
  if (drop) return { key: 'dropOut', figures: { ms: drop.end - drop.start } };
  const audio = audioOf(capture, failure);
  const clipped = audio.reduce((count, sample) => count + Number(Math.abs(sample) >= FULL_SCALE), 0);
  // A ring is often clipped, and does no harm.
  if (DAMAGED.includes(failure.outcome) && clipped > CLIPPED_SHARE * audio.length) return { key: 'clipped' };
  if (signal?.interferer) return { key: 'interferer', figures: signal.interferer };
  if (snr < LOW_SNR_DB) return { key: 'noisy', figures: { snr } };
  if (Math.abs(twist) > HIGH_TWIST_DB) return { key: 'twisted', figures: { twist } };
  return Math.abs(baud / NOMINAL_BAUD - 1) > BAUD_TOLERANCE ? { key: 'offRate', figures: { baud } } : undefined;
}

/** Nothing if what was seen adds nothing to the failure's own code. */
export function adviceFor(capture: Capture, signals: Signal[], farEnds: Capture[]): Advice | undefined {
  const failure = failureOf(capture);
  if (!failure) return undefined;
  const { state, outcome, start, end } = failure;
  const wanted = Object.hasOwn(LISTENS_FOR, state) ? LISTENS_FOR[state] : undefined;
  if (DAMAGED.includes(outcome)) {
    const read = capture.steps.findLast((step) => step.received) ?? { start, end };
    const burst = signals.findLast(
      (signal) => isData(signal) && signal.start <= toMs(read.end) && signal.end >= toMs(read.start),
    );
    if (wanted && burst && !burst.error && !wanted.includes(burst.kind))
      return { key: 'otherKind', kinds: { wanted, found: [burst.kind] } };
    const isLost = wanted && !burst && wasSent(wanted, failure, farEnds);
    return damageOf(capture, failure, burst) ?? (isLost ? { key: 'lostOnTheWay' } : undefined);
  }
  if (!wanted || !NOT_HEARD.includes(outcome)) return undefined;
  if (capture.source === 'virtual') return { key: 'virtual' };
  // The FSK receiver has a second limit, which also ends in TIMEOUT.
  if (state === 'cid-fsk' && outcome === 'TIMEOUT' && failure.message !== timedOut(end - start).message)
    return { key: 'noData' };
  return fromSignals(capture, failure, signals, wanted) ?? fromAbsence(capture, failure, signals, wanted, farEnds);
}
