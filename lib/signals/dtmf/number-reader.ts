// Reads the numbers in a stretch of audio, and refuses one that may be wrong.
import { toMs, toSamples } from '../../dsp/rate';
import { median } from '../../dsp/statistics';
import { type DtmfCountry, frameFromDigits } from '../../messages/dtmf';
import type { Failure, Finding } from '../detector';
import { toTenths } from '../levels';
import { withoutBackground } from './background';
import { cadenceOf, isDue, neighbours, pausesOf } from './cadence';
import { Chart } from './chart';
import { dipOf, doubtOf, type Evidence, reachOf } from './doubts';
import { ALIKE, CROSSTALK, type Key, LAWFUL_LENGTH, LEAST_PAUSE, LONGEST_BREAK, PURE, pickKeys } from './key-picker';
import { isEndCode, isStartCode } from './keypad';
import { lengthOf, SHORTEST_KEY, SLACK_DB, SLACK_SAMPLES } from './meter';

/** The limits are on the sender and the line, so it is the median key of a number that must meet them. */
export interface DtmfSettings {
  country: DtmfCountry | 'auto';
  /** The least length of a key, in ms. */
  duration: number;
  /** The most dB between a key's two tones. */
  twist: number;
  /** The least dB of each tone. */
  level: number;
}

/** With no end code, a number that kept a strict beat is over after this long, and any other after `QUIET`. */
export const LONG_PAUSE = toSamples(800);
/** An uneven sender's longest pause must not pass for its end. */
export const QUIET = toSamples(2000);
/** A start code after this long has nothing to do with a few keys before it. */
const FRESH_START = toSamples(250);
/** Speech and music make a stray key now and then, but not this many that are alike. */
export const CONVINCING_KEYS = 4;
/** dB. More twist than this in an impure string is a note of music, with a faint partial beside it. */
const MOST_TWIST = 12;
/** With fewer keys and no end code, there is no cadence to show that none is missing. */
const LEAST_OPEN_KEYS = 4;
/** More than a caller and five forwarders, so no end code could save the string. */
const MOST_KEYS = 128;

interface Readout {
  /** Their places count from the start of the stretch. */
  findings: Omit<Finding, 'position'>[];
  /** Where the last finished string ends. */
  done: number;
  /** The keys of a string that may go on. */
  open: Key[];
  /** When that string is over, unless a key comes. */
  due: number;
}

const typical = (keys: Key[], measurement: 'level' | 'twist' | 'snr' | 'spurious'): number =>
  median(keys.map((key) => key[measurement]));

/** How long after its last key a string may still go on. */
function timeoutAfter(keys: Key[]): number {
  const last = keys[keys.length - 1];
  // A faint end code may be another line's, with more of this number to come.
  if (isEndCode(last.key) && dipOf(keys, last) > CROSSTALK) return LONG_PAUSE;
  // A scrap of an end code may be what a gateway lets through before the key itself.
  if (isEndCode(last.key)) return lengthOf(last) < LAWFUL_LENGTH ? LONGEST_BREAK + LAWFUL_LENGTH : SLACK_SAMPLES;
  if (keys.length < LEAST_OPEN_KEYS) return QUIET;
  const cadence = cadenceOf(keys);
  const strict = neighbours(keys).every(([before, key]) => isDue(before, key, cadence));
  return strict && reachOf(keys) < LONG_PAUSE ? LONG_PAUSE : QUIET;
}

/** Whether `key` begins a string, rather than going on with `keys`. */
function startsAfresh(keys: Key[], key: Key): boolean {
  const last = keys[keys.length - 1];
  const pause = key.start - last.end;
  if (isEndCode(last.key) || pause > QUIET) return true;
  if (!isStartCode(key.key)) return false;
  const begun = isStartCode(keys[0].key);
  if (pause > LONG_PAUSE && (key.key === 'A' || keys[0].key !== 'A')) return true;
  if (keys.length === 1 && last.key === key.key) return true;
  // On the beat, it may as well be a forwarder after a step in the line's level.
  if (key.level > typical(keys, 'level') + CROSSTALK && !isDue(last, key, cadenceOf(keys))) return true;
  if (begun && keys.length > 1) return false;
  // A always starts a number. D after digits may be a forwarding number whose caller's start code was lost, so it
  // starts one only after a pause, or after keys that are far less pure.
  return key.key === 'A' || pause > FRESH_START || keys.every(({ spurious }) => spurious > key.spurious - PURE);
}

/** Whether the keys are a sender's, and not the chance sounds of speech or music. */
function isConvincing(keys: Key[]): boolean {
  const whole = keys.filter((key) => lengthOf(key) >= SHORTEST_KEY);
  if (keys.every(({ spurious }) => spurious <= PURE)) return whole.length >= 2;
  const level = typical(keys, 'level');
  const alike = whole.filter(
    (key) =>
      (key.spurious <= PURE || Math.abs(key.level - level) <= ALIKE.level / 2) && Math.abs(key.twist) <= MOST_TWIST,
  );
  const enough = Math.max(CONVINCING_KEYS, keys.length / 2);
  return alike.length >= enough && median(pausesOf(neighbours(keys))) >= LEAST_PAUSE;
}

function breachOf(keys: Key[], { duration, twist }: DtmfSettings): string | undefined {
  const [length, skew] = [median(keys.map(lengthOf)), Math.abs(typical(keys, 'twist'))];
  if (length < toSamples(duration) - SLACK_SAMPLES) {
    return `its keys last ${Math.round(toMs(length))} ms, and the least duration is ${duration} ms`;
  }
  return skew > twist + SLACK_DB ? `it has ${Math.round(skew)} dB of twist, and the most is ${twist} dB` : undefined;
}

function failureOf(evidence: Evidence, settings: DtmfSettings, isCall: boolean): Failure | undefined {
  const { keys, audio, cadence } = evidence;
  const last = keys[keys.length - 1];
  const open = !isEndCode(last.key);
  // An uneven sender's next pause may be its longest.
  const wait = Math.min(QUIET, reachOf(keys) * (cadence.period.steady ? 1 : 2));
  if (open && keys.length < MOST_KEYS && audio.length - last.end < wait) {
    return { code: 'END_OF_AUDIO', message: `The audio ended in a DTMF number, after ${keys.length} keys` };
  }
  let reason = breachOf(keys, settings) ?? doubtOf(evidence);
  if (!isCall) reason ??= 'its keys fit no Caller ID format';
  const isShort = keys.length < LEAST_OPEN_KEYS;
  const isLoose = Math.max(...pausesOf(neighbours(keys))) > LONG_PAUSE;
  if (open && (isShort || isLoose)) reason ??= 'it has no end code, and its last keys may be lost';
  return reason ? { code: 'MALFORMED', message: `The DTMF number cannot be trusted: ${reason}` } : undefined;
}

function judge(evidence: Evidence, settings: DtmfSettings): Readout['findings'] {
  const { keys } = evidence;
  const digits = keys.map(({ key }) => key).join('');
  const frame = frameFromDigits(digits, settings.country);
  // Phones have no letter keys, so a string with a letter is a message, however damaged, unless it is one note
  // repeated. Where bare digits are expected, no letter is needed.
  const isMessage = frame || ((settings.country === 'bare' || /[A-D]/.test(digits)) && new Set(digits).size > 1);
  const [level, twist, snr] = [typical(keys, 'level'), typical(keys, 'twist'), typical(keys, 'snr')];
  if (!isMessage || level - Math.abs(twist) / 2 < settings.level - SLACK_DB || !isConvincing(keys)) return [];
  const error = failureOf(evidence, settings, Boolean(frame));
  // Two or three keys that make no call are not worth a failure, unless the audio took the rest.
  if (error?.code === 'MALFORMED' && keys.length < LEAST_OPEN_KEYS && !(frame && isEndCode(digits.slice(-1))))
    return [];
  const measured = { level: toTenths(level), snr: toTenths(snr), twist: toTenths(twist) };
  const place = { start: keys[0].start, end: keys[keys.length - 1].end };
  return [{ ...(error ? { error } : { frame }), format: 'DTMF', digits, ...measured, ...place }];
}

/** Whether these are stray keys of another line, beside a string on this one. */
function isCrosstalk(keys: Key[], strings: Key[][]): boolean {
  const [first, last] = [keys[0], keys[keys.length - 1]];
  if (isStartCode(first.key) && isEndCode(last.key)) return false;
  const isNear = (other: Key[]): boolean =>
    other[0].start < last.end + QUIET && other[other.length - 1].end > first.start - QUIET;
  const least = typical(keys, 'level') + CROSSTALK;
  return strings.some((other) => isStartCode(other[0].key) && isNear(other) && typical(other, 'level') > least);
}

/** With `final`, no more audio is to come, and a string that is still open is judged as it stands. */
export function readNumbers(audio: Int16Array, settings: DtmfSettings, final: boolean): Readout {
  const samples = withoutBackground(audio);
  const { keys, traces } = pickKeys(new Chart(samples));
  const strings: Key[][] = [];
  for (const key of keys) {
    const current = strings.at(-1);
    if (current && !startsAfresh(current, key)) current.push(key);
    else strings.push([key]);
  }
  const last = strings.at(-1);
  const due = last ? last[last.length - 1].end + timeoutAfter(last) : 0;
  const open = (!final && audio.length < due && strings.pop()) || [];
  const findings = strings
    .filter((keys) => keys.length > 1 && !isCrosstalk(keys, open.length > 0 ? [...strings, open] : strings))
    .flatMap((keys) => judge({ keys, traces, cadence: cadenceOf(keys), audio, samples }, settings));
  return { findings, done: strings.at(-1)?.at(-1)?.end ?? 0, open, due };
}
