/** Decides what the readings of a burst come to: a frame, a failure, or no burst at all. */
import { ENVELOPE_BYTES } from '../../messages/frame';
import { frameFromNtt, hasDamagedLength, startsLikeNtt } from '../../messages/ntt';
import type { Failure, Reading } from '../detector';
import { checkHolds, frameLength, hasKnownType, isPlausible, isWhole, LONGEST_GAP } from './framing';
import { carrierSpan, type Measurements, measure } from './measurements';
import { cleaned, quickReadings, type Stretch, thoroughReadings } from './readings';
import { doubtOf, endOf, isClean, type Transcript, withDisputes } from './transcript';

/** Places count from the start of the stretch. */
export interface Verdict extends Measurements {
  reading: Reading;
  firstByte: number;
  end: number;
}

/** The odds of a wrong frame at which no other reading is asked for, and at which a frame may still be delivered. */
const SURE = 1e-5;
const MOST_DOUBT = 3e-4;
/** A firm bit costs more to flip. The checksum can vouch for a weak bit or catch a flipped one, but not both. */
const FIRM = 3;
/** dB. An unusual frame is believed only from a line on which errors are rarer than unusual frames. */
const SNR_FOR_UNUSUAL = 12;
/** Speech and music all but never have a bit clock this strong, and a frame at 0 dB SNR nearly always has. */
const CLEAR_CLOCK = 18;
/** Noise gives a known type after a few marks, but not after `CLEAR_MARKS`; nor clean bytes after `FEW_MARKS`. */
const CLEAR_MARKS = 40;
export const FEW_MARKS = 8;

/** The most share of ones in the bytes. A frame has about 0.4; two notes that beat at the bit rate, nearly 1. */
const MOST_ONES = 0.7;

function isBalanced({ bytes }: Transcript): boolean {
  const ones = bytes.reduce((sum, byte) => sum + byte.toString(2).replaceAll('0', '').length, 0);
  return ones < MOST_ONES * 8 * bytes.length;
}

const hasClock = (reading: Transcript): boolean => reading.clock.strength >= CLEAR_CLOCK && isBalanced(reading);

export function hasHeader(reading: Transcript): boolean {
  const { bytes, marks } = reading;
  if (!isClean(reading)) return hasKnownType(bytes) && marks >= CLEAR_MARKS;
  return marks >= FEW_MARKS && (hasKnownType(bytes) || bytes.length >= ENVELOPE_BYTES);
}

/** Whether there is any sign of FSK. */
export const mayBeFrame = (reading: Transcript): boolean => hasHeader(reading) || hasClock(reading);

export const isSurelyFsk = (reading: Transcript): boolean =>
  (hasHeader(reading) && hasClock(reading)) || doubtOf(reading) < Infinity;

/** Whether bytes that make no good frame are worth a report. Without a header, they must have sounded like data too. */
function isBurst(reading: Transcript, { isStrong, isClear }: Stretch): boolean {
  if (hasHeader(reading)) return isClean(reading) || reading.bytes.length >= 2 * ENVELOPE_BYTES;
  if (hasClock(reading)) return isStrong;
  return isClear && isBalanced(reading);
}

/** A good NTT frame is converted; any other, and any damaged one, is given as it came. */
function verdictOf(reading: Transcript, measured: Measurements, error?: Failure): Verdict {
  const { bytes, starts } = reading;
  const ntt = startsLikeNtt(bytes) && { format: 'NTT' as const, ...(!error && frameFromNtt(bytes)) };
  const content = { frame: Buffer.from(bytes), ...(error && { error }), ...ntt };
  return {
    ...measured,
    reading: { ...content, ...measured.reading },
    firstByte: Math.round(starts[0]),
    end: Math.round(endOf(reading)),
  };
}

/** The verdict on a reading that no other could better: a sure frame, or one that was surely sent with a fault. */
export function settled(band: Float64Array, reading: Transcript, period: number): Verdict | undefined {
  // Three zeros have a good checksum, but are only a sender's padding.
  if (!isWhole(reading) || !reading.bytes.some(Boolean)) return undefined;
  if (reading.weakest > FIRM && doubtOf(reading) < SURE) return verdictOf(reading, measure(band, reading, period));
  if (!isClean(reading) || !hasHeader(reading)) return undefined;
  const measured = measure(band, reading, period);
  if (!((measured.reading.snr ?? 0) >= SNR_FOR_UNUSUAL)) return undefined;
  if (!checkHolds(reading.bytes))
    return hasKnownType(reading.bytes) ? verdictOf(reading, measured, failureOf(reading)) : undefined;
  return isPlausible(reading.bytes) ? undefined : verdictOf(reading, measured);
}

/** Why no more bytes came: the audio ended, the carrier did, or the sender went back to marks. */
type Ending = 'audio' | 'carrier' | 'marks';

function failureOf(reading: Transcript, ending?: Ending): Failure {
  const { bytes } = reading;
  if (startsLikeNtt(bytes) && (isWhole(reading) ? !checkHolds(bytes) : hasDamagedLength(bytes))) {
    return {
      code: 'CHECKSUM_ERROR',
      message: `The parity or the CRC does not fit the ${bytes.length} bytes of the NTT frame.`,
    };
  }
  if (isWhole(reading) && checkHolds(bytes)) {
    return { code: 'MALFORMED', message: 'The checksum fits, but the signal is too doubtful to trust the frame.' };
  }
  if (!hasHeader(reading))
    return { code: 'MALFORMED', message: 'There was FSK on the line, but too damaged to find a frame in.' };
  if (isWhole(reading))
    return { code: 'CHECKSUM_ERROR', message: `The checksum does not fit the ${bytes.length} bytes of the frame.` };
  const count = bytes.length > 1 ? `${bytes.length} of ${frameLength(bytes)} bytes` : 'the first byte';
  if (ending === 'audio') return { code: 'END_OF_AUDIO', message: `The audio ended after ${count}.` };
  if (ending === 'marks' || (bytes.length >= ENVELOPE_BYTES && checkHolds(bytes))) {
    return { code: 'ILLEGAL_LENGTH', message: `The sender stopped after ${count}, short of the length it gave.` };
  }
  return { code: 'CARRIER_LOST', message: `The carrier was lost after ${count}.` };
}

function damaged(band: Float64Array, whole: Transcript, period: number, hasAudioEnded: boolean): Verdict {
  const measured = measure(band, whole, period);
  const [first] = whole.starts;
  const carrierEnd = first + carrierSpan(band.subarray(Math.max(0, first)), measured.weaker, measured.noise);
  // Bytes after the carrier were read from the noise. The last stop bit may be cut short.
  const count = Math.max(1, whole.starts.filter((start) => start + 7 * period < carrierEnd).length);
  const reading = { ...whole, bytes: whole.bytes.slice(0, count), starts: whole.starts.slice(0, count) };
  const isCut = hasAudioEnded && carrierEnd >= band.length - 1;
  const ending = carrierEnd > endOf(reading) + LONGEST_GAP * period ? 'marks' : isCut ? 'audio' : 'carrier';
  const shown = count < whole.bytes.length ? measure(band, reading, period) : measured;
  return verdictOf(reading, shown, failureOf(reading, ending));
}

/** Ranks damaged readings, to choose the one to report. Each test outweighs all those after it. */
const merit = (reading: Transcript): number =>
  [hasHeader(reading), isClean(reading), isWhole(reading) && checkHolds(reading.bytes), isWhole(reading)].reduce(
    (sum, holds) => 2 * sum + Number(holds),
    0,
  );

const doubtAmong = (reading: Transcript, others: Transcript[]): number =>
  doubtOf(reading.weakest > FIRM ? reading : withDisputes(reading, others));

/** Reads a burst that has ended, in as many ways as it takes. */
export function judge(stretch: Stretch, period: number, hasAudioEnded: boolean): Verdict | undefined {
  const forms = cleaned(stretch);
  const { band } = forms;
  const readings = quickReadings(forms, period);
  for (const reading of readings) {
    const verdict = settled(band, reading, period);
    if (verdict) return verdict;
  }
  if (!readings.some((reading) => mayBeFrame(reading) || isBurst(reading, stretch))) return undefined;
  const quick = readings.map(({ bytes }) => `${bytes}`);
  for (const reading of thoroughReadings(forms, period)) {
    if (doubtAmong(reading, readings) < SURE) return verdictOf(reading, measure(band, reading, period));
    // A thorough reading can be sure of nonsense if the sender breaks its assumptions, so a quick one must agree.
    const verdict = quick.includes(`${reading.bytes}`) && settled(band, reading, period);
    if (verdict) return verdict;
    readings.push(reading);
  }
  const likely = readings.filter((reading) => doubtAmong(reading, readings) < MOST_DOUBT);
  const valid = readings.filter((reading) => doubtOf(reading) < Infinity);
  if (likely.length > 0 && valid.every(({ bytes }) => `${bytes}` === `${likely[0].bytes}`)) {
    return verdictOf(likely[0], measure(band, likely[0], period));
  }
  const [best] = readings.filter((reading) => isBurst(reading, stretch)).sort((a, b) => merit(b) - merit(a));
  return best && damaged(band, best, period, hasAudioEnded);
}
