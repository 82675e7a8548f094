import type { Step } from '../../lib/engine/hand-over';
import type { RunView } from '../../nodes/scope/views';
import { say } from './words';

/** -50 dB: the tone detectors' least levels lie around here. */
const QUIET_PEAK = 0.003;
/** One sample in a hundred at full scale is no stray click. */
const CLIPPED_SHARE = 0.01;
const FULL_SCALE = 0.98;
/** Below this, noise alone turns bits over. */
const LOW_SNR_DB = 12;
/** The standards allow a sender 6 dB of twist and 1 % in bit rate; these are well past both. */
const HIGH_TWIST_DB = 10;
const BAUD = 1200;
const BAUD_TOLERANCE = 0.03;

const NOT_HEARD = ['TIMEOUT', 'END_OF_AUDIO'];
const DAMAGED = ['CHECKSUM_ERROR', 'ILLEGAL_LENGTH', 'MALFORMED', 'CARRIER_LOST', 'UNKNOWN_TYPE'];
const LISTENERS = /^cid-(dtas|dtasteack|teackdet|fskdet|fsk|dtmfdet|r15|r15gen|receiver)$/;

const isClipped = (samples: Float32Array): boolean =>
  samples.filter((sample) => Math.abs(sample) >= FULL_SCALE).length > CLIPPED_SHARE * samples.length;

/** What the audio or the measurements show to be wrong, if anything. */
function measuredCause(run: RunView, { state, outcome, start, end }: Step, received: Float32Array): string | undefined {
  const { snr = Infinity, twist = 0, baud = BAUD } = run.measurements;
  if (NOT_HEARD.includes(outcome) && LISTENERS.test(state)) {
    if (run.source === 'virtual') return 'virtual';
    const hasAudio = run.heard.end > run.heard.start;
    if (hasAudio && received.every((sample) => Math.abs(sample) < QUIET_PEAK)) return 'quiet';
  }
  if (!DAMAGED.includes(outcome)) return undefined;
  if (isClipped(received.subarray(Math.max(0, start - run.from), end - run.from))) return 'clipped';
  if (snr < LOW_SNR_DB) return 'noisy';
  if (Math.abs(twist) > HIGH_TWIST_DB) return 'twisted';
  return Math.abs(baud / BAUD - 1) > BAUD_TOLERANCE ? 'offRate' : undefined;
}

/** The likely cause of a failure, and what to change. */
export function adviceFor(run: RunView, failure: Step, received: Float32Array): string {
  const { state, outcome } = failure;
  const cause = measuredCause(run, failure, received);
  const { snr, twist, baud } = run.measurements;
  const [snrDb, twistDb, rate] = [snr, twist, baud].map((figure) => Math.round(Number(figure)));
  if (cause) return say(`advice.${cause}`, { snr: snrDb, twist: twistDb, baud: rate });
  return say([`advice.${state}.${NOT_HEARD.includes(outcome) ? 'notHeard' : outcome}`, `advice.${outcome}`]);
}
