// The fields of an NCID line, and the call that they describe.
import { type Who, withAbsence, withReasons } from '../../messages/absence';
import type { CallDate } from '../../messages/call';
import type { ReportedCall } from './calls';
import { dateOf, fieldOf, isNumber } from './fields';

export const CALL_LABELS = ['DATE', 'TIME', 'LINE', 'NMBR', 'MESG', 'NAME'] as const;
export const RING_LABELS = ['LINE', 'RING', 'TIME'] as const;
export const END_LABELS = ['HTYPE', 'DATE', 'TIME', 'SCALL', 'ECALL', 'CTYPE', 'LINE', 'NMBR', 'NAME'] as const;

type Label = (typeof CALL_LABELS | typeof RING_LABELS | typeof END_LABELS)[number];
export type Fields = Partial<Record<Label, string>>;

const EMPTY = /^\s*(-?|NO[ -](NAME|NUMBER|NMBR|LINE)|NONE)\s*$/;
const LATER_LABEL = /^[A-Z]{3,}$/;
/** NCID makes up a call with this number when the second ring comes and no Caller ID has. */
const NOTHING_CAME = 'RING';
const DAY_MS = 24 * 3600 * 1000;

/**
 * Reads `*LABEL*value*` pairs in any order; an empty value is ''. NCID has no escape for `*`, so a value
 * runs up to the next label that is still due, and a name cannot replace a field that came before it.
 */
export function fieldsOf(body: string, labels: readonly Label[]): Fields {
  const values = new Map<Label, string[]>();
  let value: string[] | undefined;
  for (const word of body.replace(/\*\s*$/, '').split('*')) {
    const label = labels.find((known) => known === word);
    if (label && !values.has(label) && value?.length !== 0) {
      value = [];
      values.set(label, value);
    } else value?.push(word);
  }
  const fields: Fields = {};
  for (const [label, words] of values) {
    // Later versions add pairs of their own.
    const unknownLabel = label === 'NAME' ? -1 : words.findIndex((word, index) => index > 0 && LATER_LABEL.test(word));
    const text = words.slice(0, unknownLabel < 0 ? undefined : unknownLabel).join('*');
    fields[label] = EMPTY.test(text) ? '' : text;
  }
  return fields;
}

/** The month or the day may come first. Where both can be read, only a reading within a day of now is believed. */
function dateIn({ DATE = '', TIME = '' }: Fields, now: number): CallDate | undefined {
  const digits = /^(\d\d)(\d\d)(?:\d{4})? (\d\d):?(\d\d)/.exec(`${DATE} ${TIME}`);
  if (!digits) return undefined;
  const [first, second, hour, minute] = digits.slice(1).map(Number);
  const [monthFirst, dayFirst] = [dateOf(first, second, hour, minute), dateOf(second, first, hour, minute)];
  if (!monthFirst || !dayFirst || first === second) return monthFirst ?? dayFirst;
  const days = [now - DAY_MS, now, now + DAY_MS].map((time) => new Date(time));
  return [monthFirst, dayFirst].find(({ month, day }) =>
    days.some((near) => near.getMonth() + 1 === month && near.getDate() === day),
  );
}

function callerIn({ NMBR = '', NAME }: Fields): Omit<ReportedCall, 'type'> {
  if (NMBR === NOTHING_CAME) return { numberAbsent: 'unavailable' };
  const [number, name] = [fieldOf(NMBR), fieldOf(NAME)];
  // NCID spells out the letters that stand for an absent name.
  const isReason = /^(PRIVATE|ANONYMOUS|OUT-OF-AREA)$/.test(name);
  const named: Who = isReason ? withReasons({ nameAbsent: name }) : { ...(name && { name }) };
  const isAlias = !isNumber(NMBR) && withReasons({ number }).number !== undefined;
  // The user has named this number, so it was not withheld, whatever the name says.
  if (isAlias) return { name: named.name ?? number, alias: number };
  const caller = withAbsence({ number, ...named });
  return caller.number === undefined ? { numberAbsent: 'unavailable', ...caller } : caller;
}

export function callIn(fields: Fields, now: number): ReportedCall {
  const [trunk, date] = [fieldOf(fields.LINE), dateIn(fields, now)];
  return { type: 'call', ...callerIn(fields), ...(trunk && { trunk }), ...(date && { date }) };
}
