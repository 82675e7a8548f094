// Groups signals into attempts at a call, and works out which signal plays which part, and so which protocol it was.
import { LONGEST_INNER_PAUSE } from '../signals/alert/cadence';
import { REQUEST_HERTZ } from '../signals/r15/tones';
import { SAS_HERTZ } from '../signals/sas/generator';
import type { Interval, Protocol, Signal, Standard } from './report';

/** ms. A lone burst of ringing up to this long is a ring pulse. */
const LONGEST_PULSE = 600;
/** ms. The most error in placing a ring's edge. */
export const RING_EDGE = 25;
/** ms. A signal that ended longer before the data than this did not announce it. */
const LONGEST_LEAD = 3000;
/** ms. A waiting beep that ended longer before an alert tone than this has nothing to do with it. */
const SAS_LEAD = 1000;
/** ms. An alert tone lasts up to 85 in a call, and 88 or more on an idle line. */
const SHORTEST_ON_HOOK_DTAS = 87;
/** Bits. ETSI's seizure has 300, and BT's may have as few as 96. */
const SHORTEST_ETSI_SEIZURE = 280;
/** Hertz. A tone this far off tune is still taken for the beep or the request, so that it can be checked. */
const SAS = { hertz: SAS_HERTZ, within: 25 };
const REQUEST = { hertz: REQUEST_HERTZ, within: 30 };

export interface Attempt {
  protocol: Protocol;
  data?: Signal;
  /** The last burst of ringing before the data, and the first after it. */
  ring?: Signal;
  nextRing?: Signal;
  reversal?: Signal;
  restored?: Signal;
  sas?: Signal;
  dtas?: Signal;
  ack?: Signal;
  request?: Signal;
}

/** A string that was only dialled carries no message. */
export const isData = ({ kind, frame, error }: Signal): boolean =>
  kind === 'fsk' || frame !== undefined || error !== undefined;

/** Whether the audio begins so near its start that it may have been under way. */
export const isCutOff = ({ start }: Interval, within = RING_EDGE): boolean => start < within;

const isTone = ({ kind, hertz }: Signal, tone: typeof SAS): boolean =>
  kind === 'tone' && hertz?.length === 1 && Math.abs(hertz[0] - tone.hertz) <= tone.within;

function isPulse(ring: Signal, signals: Signal[]): boolean {
  const hasTwin = signals.some(
    (other) => other.kind === 'ring' && other.end < ring.start && other.end > ring.start - LONGEST_INNER_PAUSE,
  );
  // A recording may have only the end of a long ring. A ring from events, which has no level, is whole.
  const mayBeLonger = ring.level !== undefined && isCutOff(ring);
  return ring.end - ring.start <= LONGEST_PULSE && !hasTwin && !mayBeLonger;
}

function protocolOf(parts: Omit<Attempt, 'protocol'>, signals: Signal[]): Protocol {
  const { data, ring, nextRing, reversal, sas, dtas, ack } = parts;
  if (data && data.kind !== 'fsk') return data.kind === 'r15' ? 'r15' : 'dtmf';
  if (data?.format === 'NTT') return 'ntt';
  const hook = signals.findLast(({ kind, start }) => kind.endsWith('-hook') && start <= (dtas?.start ?? 0));
  const isBare =
    !reversal &&
    !ring &&
    !nextRing &&
    (data ? data.seizure === 0 : dtas && dtas.end - dtas.start < SHORTEST_ON_HOOK_DTAS);
  if (dtas && (ack || sas || hook?.kind === 'off-hook' || isBare)) return 'call-waiting';
  if (!data) return 'no-data';
  if (dtas && (!ring || reversal)) return reversal ? 'reversal-dtas' : 'dtas';
  if (ring) return isPulse(ring, signals) ? 'ring-pulse' : 'between-rings';
  return reversal ? 'reversal' : 'no-alert';
}

/** The signals are in their order, and have one message at most. */
export function attemptOf(signals: Signal[]): Attempt {
  const data = signals.find(isData);
  const before = signals.filter(({ start }) => start < (data?.start ?? Infinity));
  const after = signals.filter(({ start }) => data && start > data.start);
  const near = before.filter(({ end }) => !data || end > data.start - LONGEST_LEAD);
  const dtas = near.findLast(({ kind }) => kind === 'dtas');
  const parts = {
    data,
    dtas,
    ring: before.findLast(({ kind }) => kind === 'ring'),
    nextRing: after.find(({ kind }) => kind === 'ring'),
    reversal: near.findLast(({ kind, start }) => kind === 'reversal' && start <= (dtas?.start ?? Infinity)),
    restored: after.find(({ kind }) => kind === 'reversal'),
    sas: dtas && near.findLast((tone) => isTone(tone, SAS) && tone.end <= dtas.end && tone.end > dtas.start - SAS_LEAD),
    ack: dtas && near.findLast(({ kind, start }) => kind === 'ack' && start > dtas.start),
    request: data?.kind === 'r15' ? near.findLast((tone) => isTone(tone, REQUEST)) : undefined,
  };
  return { ...parts, protocol: protocolOf(parts, signals) };
}

/** BT's sequence is one of ETSI's, and differs for sure only in its shorter seizure. */
export function standardOf({ protocol, data }: Attempt): Standard {
  if (data?.modulation === 'bell202') return 'telcordia';
  return protocol === 'reversal-dtas' && (data?.seizure ?? Infinity) < SHORTEST_ETSI_SEIZURE ? 'bt' : 'etsi';
}

/** ms of nothing after which an attempt is over. The slowest cadence has 5 s between rings. */
export const GAP = { usual: 3000, afterRing: 5500 };

/** Splits signals into attempts, each with one message at most. */
export function attemptsOf(signals: Signal[]): Signal[][] {
  const attempts: Signal[][] = [];
  const gapBefore = (attempt: Signal[], at: number): number =>
    attempt[at].start - Math.max(...attempt.slice(0, at).map(({ end }) => end));
  for (const signal of signals) {
    const attempt = attempts.at(-1) ?? [];
    const message = attempt.findIndex(isData);
    const isRinging = signal.kind === 'ring' || attempt.at(-1)?.kind === 'ring';
    attempt.push(signal);
    // The very first signal has an infinite gap before it, and so starts the first attempt.
    let cut =
      gapBefore(attempt, attempt.length - 1) > GAP[isRinging ? 'afterRing' : 'usual'] ? attempt.length - 1 : undefined;
    // A second message starts a new attempt, from the longest silence since the first. Of two about as long, the later.
    if (message >= 0 && isData(signal)) {
      cut ??= [...attempt.keys()]
        .slice(message + 1)
        .reduce((best, at) => (gapBefore(attempt, at) >= gapBefore(attempt, best) - 100 ? at : best));
    }
    if (cut !== undefined) attempts.push(attempt.splice(cut));
  }
  return attempts;
}
