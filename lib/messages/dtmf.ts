// DTMF Caller ID as a string of keys, to and from a call set-up frame with ETSI's codes.
import type { Call, Field, RawParameter } from './call';
import { joinParameters, MESSAGE_TYPE, makeFrame } from './frame';
import { parameterOf } from './parameters';
import { parseFrame } from './parse';
import { asChoice, refuse } from './values';

export const DTMF_COUNTRIES = ['etsi', 'denmark', 'netherlands', 'taiwan', 'brazil', 'bare'] as const;
export type DtmfCountry = (typeof DTMF_COUNTRIES)[number];

/** Asterisk and spandsp know only the first; the second is ETSI's. Both are read. */
export const WITHHELD_CODES = ['B10', 'B01'] as const;
type WithheldCode = (typeof WITHHELD_CODES)[number];

type Carried = Partial<Record<Field, string | number>>;

/** Fields and an optional end code. A number has at most the 20 digits that its parameter holds. */
const GRAMMAR = /^(?:[AD]\d{0,20}|B\d*)+[C#]?$/;
/** Fewer digits than three are more likely the rest of `D1#` than a number. */
const BARE_DANISH = /^\d{3,20}#$/;
const BARE = /^(?:\*\d{1,20}|\d{3,20})#?$/;
/** A receiver cannot trust fewer digits with no code around them. */
const FEWEST_BARE_DIGITS = 4;
/** D1# to D3#. */
const DANISH_REASONS = ['private', 'international', 'unavailable'];
const DUTCH_NO_NUMBER = '0000000000';
const ORDINARY_CATEGORY = 1;

/** Whether a number may come with no start code, so that nothing shows where it began. */
export const takesBareDigits = (country: DtmfCountry | 'auto'): boolean => country === 'bare' || country === 'denmark';

/** The frame for a whole string of keys, or nothing if they are not a call. Only 'brazil' splits off a category. */
export function frameFromDigits(digits: string, country: DtmfCountry | 'auto'): Buffer | undefined {
  const carried = readDigits(digits, country);
  if (!carried) return undefined;
  const parameters = Object.entries(carried).flatMap(([field, value]): RawParameter[] => {
    const { code, codec } = parameterOf(field as Field);
    return value === undefined ? [] : [{ code, bytes: codec.write(field, value, 'ascii') }];
  });
  return makeFrame(MESSAGE_TYPE.call, joinParameters(parameters));
}

function readDigits(digits: string, country: DtmfCountry | 'auto'): Carried | undefined {
  if (country === 'denmark' && BARE_DANISH.test(digits)) return { number: digits.slice(0, -1) };
  if (country === 'bare' && BARE.test(digits)) {
    const number = digits.replace(/\D/g, '');
    return number === DUTCH_NO_NUMBER ? { numberAbsent: 'unavailable' } : { number };
  }
  if (/^D[123]#$/.test(digits)) return { numberAbsent: DANISH_REASONS[Number(digits[1]) - 1] };
  // A lone A or D is a TE-ACK, and a doubled D an echo.
  if (digits.length < 2 || digits.includes('DD') || !GRAMMAR.test(digits)) return undefined;

  const [callers, forwarders, reasons] = [/A\d*/g, /D\d*/g, /B\d*/g].map((field) =>
    (digits.match(field) ?? []).map((text) => text.slice(1)),
  );
  if (callers.length > 1 || reasons.length > 1) return undefined;
  const [reason] = reasons;
  // A B with no digits says nothing, so it needs a caller beside it.
  if (reason === '' && !callers[0]) return undefined;
  // Beside an A or a B field, every D field is a forwarder.
  const caller = callers.length > 0 || reason ? callers[0] : forwarders.shift();
  const route = forwarders.filter(Boolean);
  const carried: Carried = {
    ...readCaller(caller, country),
    firstCalledNumber: route.length > 1 ? route[0] : undefined,
    redirectingNumber: route.at(-1),
  };
  if (WITHHELD_CODES.some((code) => code === `B${reason}`)) carried.numberAbsent = 'private';
  else if (!carried.number) carried.numberAbsent = 'unavailable';
  return carried;
}

function readCaller(caller: string | undefined, country: DtmfCountry | 'auto'): Carried {
  if (!caller || caller === DUTCH_NO_NUMBER) return {};
  return country === 'brazil' ? { category: caller[0], number: caller.slice(1) || undefined } : { number: caller };
}

/** The keys that send a frame's call. What the country's format has no place for is left out. */
export function digitsFromFrame(frame: Uint8Array, format: DtmfCountry, withheld: WithheldCode = 'B10'): string {
  const country = asChoice('country', format, DTMF_COUNTRIES);
  const { call, error } = parseFrame(frame, { format: 'DTMF' });
  if (error) throw new Error(`the frame cannot be sent as DTMF: ${error.message}`);
  if (call.type !== 'call') refuse('type', call.type, "'call' in DTMF");
  if (!call.number && !call.numberAbsent) {
    throw new Error('the call has neither number nor numberAbsent, but DTMF needs one of them');
  }
  const number = keysOf(call, 'number', country === 'brazil' ? 19 : 20);
  const reason = call.numberAbsent === 'private' ? asChoice('withheld', withheld, WITHHELD_CODES) : 'B00';
  if (country === 'etsi') {
    const last = keysOf(call, 'redirectingNumber');
    // A single D field reads as the last forwarder, so the first is never sent alone.
    const route = last ? [keysOf(call, 'firstCalledNumber'), last].filter(Boolean) : [];
    const fields = [number && `A${number}`, ...route.map((forwarder) => `D${forwarder}`)];
    return `${fields.join('')}${!number || call.numberAbsent === 'private' ? reason : ''}C`;
  }
  // These formats cannot mark a number as withheld, so it must not go out at all.
  const shown = call.numberAbsent === 'private' ? '' : number;
  if (country === 'netherlands') return `D${shown || DUTCH_NO_NUMBER}C`;
  if (country === 'denmark') {
    return shown ? `A${shown}#` : `D${DANISH_REASONS.indexOf(call.numberAbsent ?? '') + 1 || 3}#`;
  }
  // No code for a missing number is known for the rest, so ETSI's stands in.
  if (!shown) return `${reason}C`;
  if (country === 'bare') return shown.length < FEWEST_BARE_DIGITS ? `*${shown}#` : shown;
  return country === 'brazil' ? `A${call.category ?? ORDINARY_CATEGORY}${shown}C` : `D${shown}C`;
}

function keysOf(call: Partial<Call>, field: 'number' | 'firstCalledNumber' | 'redirectingNumber', most = 20): string {
  const keys = (call[field] ?? '').replace(/[ ()-]/g, '');
  if (/\D/.test(keys) || keys.length > most) {
    refuse(field, call[field], `at most ${most} digits in DTMF, which cannot carry +, * or # in a number`);
  }
  return keys;
}
