/** Reads what follows a run of marks, and decides whether it is a frame, a failure, nothing, or not yet over. */

import { toSamples } from '../../dsp/rate';
import { frameFromNtt, hasDamagedLength, startsLikeNtt } from '../../messages/ntt';
import type { Failure, Reading } from '../detector';
import { BAND_MARGIN, bandOf } from './band';
import { carrierSpan } from './carrier-span';
import { correlate } from './correlator';
import { checkHolds, frameLength, hasKnownType, SHORTEST_FRAME } from './framing';
import type { Marks } from './mark-finder';
import { measure } from './measurements';
import { readBySequence } from './sequence-search';
import { type Modulation, modulationOf, TONES } from './tones';
import { isClean, isTrusted, isWhole, type Transcript } from './transcript';
import { readByStartBits } from './uart';

/** Samples of marks that the audio starts with: their end is not known exactly, and the search needs their phase. */
export const LEAD = 144 + BAND_MARGIN;

export interface Burst {
  marks: Marks;
  /** Samples in a bit at the nominal rate. */
  period: number;
  modulation: Modulation | 'auto';
}

/** Why no more audio will come: it has ended, or the sender has gone back to marks. */
export type Ending = 'audio' | 'marks';

/** Places count from the start of the audio. */
export type Outcome =
  | { kind: 'unfinished'; retryAt: number }
  | { kind: 'seizure' }
  | { kind: 'nothing' }
  | { kind: 'frame'; reading: Reading; end: number };

/** The longest pause between two readings, which is how late a lost carrier can be noticed. */
const LONGEST_PAUSE = toSamples(150);
/** A bad frame from a poor signal stands once it has been read again with this much more audio. */
const SECOND_THOUGHTS = toSamples(100);
/** The longest frame, slow and with twenty marks after each byte. */
const LONGEST_BURST = toSamples(7500);
/** Bits. The standards allow 20 marks between bytes, and no fewer than 55 before a frame. */
const LONGEST_GAP = 42;
/** Against the marks: 20 dB of twist is no sender's. */
const LEAST_SPACE = 0.1;

/**
 * dB. Above this, when only the ordinary demodulator gets a frame, the sender's ragged timing has misled the search.
 * Below it, the likelier cause is errors that cancel.
 */
const SNR_FOR_START_BITS = 9;

const isSeizure = ({ bytes }: Transcript): boolean =>
  bytes.length >= 4 && bytes.slice(1, 4).every((byte) => byte === 0x55);

/** Whether bytes that make no good frame are worth a report. Speech and noise give neither sign. */
const looksLikeData = (transcript: Transcript): boolean =>
  hasKnownType(transcript.bytes)
    ? transcript.bytes.length >= (isClean(transcript) ? 1 : 6)
    : transcript.bytes.length >= 5 && isClean(transcript);

/** Whether bytes have kept coming. Long gaps between them can look like a new run of marks. */
const isFlowing = (transcript: Transcript, heard: number): boolean =>
  (hasKnownType(transcript.bytes) || isClean(transcript)) &&
  transcript.ends.every((end, i, ends) => (ends[i + 1] ?? heard) - end < (LONGEST_GAP + 10) * transcript.period);

/** Drops the bytes that were read from the noise after the carrier. The last stop bit may be cut short. */
function within(transcript: Transcript, span: number): Transcript {
  const count = transcript.ends.filter((end) => end - 3 * transcript.period < span).length;
  return { ...transcript, bytes: transcript.bytes.slice(0, count), ends: transcript.ends.slice(0, count) };
}

function failureOf(transcript: Transcript, ending: Ending | undefined): Failure {
  const { bytes } = transcript;
  if (startsLikeNtt(bytes) && (isWhole(transcript) ? !checkHolds(bytes) : hasDamagedLength(bytes))) {
    return {
      code: 'CHECKSUM_ERROR',
      message: `The parity or the CRC does not fit the ${bytes.length} bytes of the NTT frame.`,
    };
  }
  if (isWhole(transcript)) {
    return checkHolds(bytes)
      ? { code: 'MALFORMED', message: 'The checksum fits, but the signal is too doubtful to trust the frame.' }
      : { code: 'CHECKSUM_ERROR', message: `The checksum does not fit the ${bytes.length} bytes of the frame.` };
  }
  const count = bytes.length > 1 ? `${bytes.length} of ${frameLength(bytes)} bytes` : 'the first byte';
  if (ending === 'audio') return { code: 'END_OF_AUDIO', message: `The audio ended after ${count}.` };
  if (ending === 'marks' || (bytes.length >= SHORTEST_FRAME && checkHolds(bytes))) {
    return { code: 'ILLEGAL_LENGTH', message: `The sender stopped after ${count}, short of the length it gave.` };
  }
  return { code: 'CARRIER_LOST', message: `The carrier was lost after ${count}.` };
}

/** A good NTT frame is converted; any other, and any damaged one, is given as it came. */
function contentOf({ bytes }: Transcript, error: Failure | undefined): Pick<Reading, 'frame' | 'format' | 'error'> {
  const arrived = { frame: Buffer.from(bytes), ...(error && { error }) };
  return startsLikeNtt(bytes) ? { ...arrived, format: 'NTT', ...(!error && frameFromNtt(bytes)) } : arrived;
}

/** The first moment at which the frame can be whole, or failing that a while from now. */
function retryAt({ bytes, ends, period }: Transcript, heard: number): number {
  const missing = frameLength(bytes) - bytes.length;
  if (missing === 0) return heard + SECOND_THOUGHTS;
  // The next byte is not whole yet, and the sender may be a little faster than measured.
  const soonest = Math.max((ends.at(-1) ?? 0) + 10 * period, heard) + (missing - 1) * 9.8 * period;
  return Math.ceil(Math.min(Math.max(soonest, heard) + period, heard + LONGEST_PAUSE));
}

/** Reads the burst afresh from `audio`, which starts `LEAD` samples before the end of the marks. */
export function readBurst(audio: Int16Array, { marks, period, ...wanted }: Burst, cause?: Ending): Outcome {
  const modulation = wanted.modulation === 'auto' ? modulationOf(marks.hz) : wanted.modulation;
  // A sender's clock moves both tones alike.
  const spaceHz = (marks.hz * TONES[modulation].space) / TONES[modulation].mark;
  const band = bandOf(audio, marks.amplitude);
  const burst = correlate(band, marks.hz, spaceHz, period);
  const outcome = (transcript: Transcript, error?: Failure): Outcome => ({
    kind: 'frame',
    end: Math.round(transcript.ends.at(-1) ?? 0) + BAND_MARGIN,
    reading: { ...contentOf(transcript, error), modulation, ...measure(marks, burst, transcript) },
  });
  const isGood = (transcript: Transcript): boolean => isTrusted(transcript, measure(marks, burst, transcript).snr);

  const weaker = Math.min(marks.amplitude, Math.max(burst.space.amplitude, LEAST_SPACE * marks.amplitude));
  const span = carrierSpan(band, weaker, marks.noise);
  // Two bytes' grace, since noise blurs the end of the carrier.
  const length = Math.min(band.length, Math.ceil((span ?? band.length) + 20 * period));
  let best = readByStartBits(burst.soft.subarray(0, length), period);
  if (isSeizure(best)) return { kind: 'seizure' };
  if (isClean(best) && isGood(best)) return outcome(best);

  const ending = cause === 'marks' && isFlowing(best, band.length) ? undefined : cause;
  const isOver = span !== undefined || ending !== undefined || audio.length > LONGEST_BURST;
  const couldBeFrame = best.bytes.length >= SHORTEST_FRAME && burst.space.amplitude > LEAST_SPACE * marks.amplitude;
  if (couldBeFrame && (isOver || isWhole(best))) {
    const searched = readBySequence(burst, length, period);
    if (isGood(searched)) return outcome(searched);
    if (isGood(best) && measure(marks, burst, best).snr > SNR_FOR_START_BITS) return outcome(best);
    if (!isClean(best) && hasKnownType(searched.bytes)) best = searched;
  }
  const isSettled = isWhole(best) && (isClean(best) || band.length > (best.ends.at(-1) ?? 0) + SECOND_THOUGHTS);
  if (!isOver && !isSettled) return { kind: 'unfinished', retryAt: retryAt(best, band.length) + 2 * BAND_MARGIN };
  if (span !== undefined) {
    // Without the noise that followed it, a frame that was cut short may prove clean.
    const cut = readByStartBits(burst.soft.subarray(0, Math.ceil(span + 2 * period)), period);
    best = isClean(cut) && !isWhole(cut) ? cut : within(best, span);
  }
  if (!looksLikeData(best)) return { kind: 'nothing' };
  return outcome(best, failureOf(best, ending === 'audio' || span === undefined ? ending : undefined));
}
