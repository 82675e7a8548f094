// Works out which signal of a call plays which part, and so which protocol it was.
import { LONGEST_INNER_PAUSE } from '../signals/alert/cadence';
import type { Protocol, Signal, Standard } from './report';

/** ms. A lone burst of ringing is a pulse up to here, and a signal further than that before the data did not announce it. */
const LONGEST_PULSE = 600;
const LONGEST_LEAD = 3000;
/** Hz. */
const SAS = { hertz: 440, within: 25 };
const REQUEST = { hertz: 500, within: 30 };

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

const isTone = ({ kind, hertz }: Signal, tone: typeof SAS): boolean =>
  kind === 'tone' && hertz?.length === 1 && Math.abs(hertz[0] - tone.hertz) <= tone.within;

function isPulse(ring: Signal, signals: Signal[]): boolean {
  const hasTwin = signals.some(
    (other) => other.kind === 'ring' && other.end < ring.start && other.end > ring.start - LONGEST_INNER_PAUSE,
  );
  return ring.end - ring.start <= LONGEST_PULSE && !hasTwin;
}

function protocolOf(
  { data, ring, nextRing, reversal, sas, dtas, ack }: Omit<Attempt, 'protocol'>,
  signals: Signal[],
): Protocol {
  if (data && data.kind !== 'fsk') return data.kind === 'r15' ? 'r15' : 'dtmf';
  if (data?.format === 'NTT') return 'ntt';
  const hook = signals.findLast(({ kind, start }) => kind.endsWith('-hook') && start <= (dtas?.start ?? 0));
  const isBare = !reversal && !ring && !nextRing && (data ? data.seizure === 0 : dtas && dtas.end - dtas.start < 87);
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
  const last = (kind: Signal['kind'], among = near): Signal | undefined =>
    among.findLast((signal) => signal.kind === kind);
  const dtas = last('dtas');
  const parts = {
    data,
    dtas,
    ring: last('ring', before),
    nextRing: after.find(({ kind }) => kind === 'ring'),
    reversal: last(
      'reversal',
      near.filter(({ start }) => start <= (dtas?.start ?? Infinity)),
    ),
    restored: after.find(({ kind }) => kind === 'reversal'),
    sas:
      dtas &&
      near.findLast((signal) => isTone(signal, SAS) && signal.end <= dtas.end && signal.end > dtas.start - 1000),
    ack:
      dtas &&
      last(
        'ack',
        near.filter(({ start }) => start > dtas.start),
      ),
    request: data?.kind === 'r15' ? near.findLast((signal) => isTone(signal, REQUEST)) : undefined,
  };
  return { ...parts, protocol: protocolOf(parts, signals) };
}

/** BT's sequence is one of ETSI's, and differs for sure only in its shorter seizure. */
export function standardOf({ protocol, data }: Attempt): Standard {
  if (data?.modulation === 'bell202') return 'telcordia';
  return protocol === 'reversal-dtas' && (data?.seizure ?? Infinity) < 280 ? 'bt' : 'etsi';
}
