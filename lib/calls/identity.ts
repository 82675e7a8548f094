import { withReasons } from '../messages/absence';
import { CALL_TYPES, type Call } from '../messages/call';
import { asChoice, isGiven, refuse } from '../messages/values';
import type { DialPlan } from './numbers';

/** A call object. A hand-made one may lack its type and format, and a call monitor's may have the two flags. */
export type Identity = Partial<Call> & { waiting?: boolean; blocked?: boolean };

const WHO = ['number', 'name', 'numberAbsent', 'nameAbsent'] as const;
/** No parameter of a frame is longer. */
const LONGEST_TEXT = 255;
/** Every call object goes into the log, so its size is limited. A real one is under 2 kB. */
const LARGEST_JSON = 32_768;

export function isCallObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const fields = value as Record<string, unknown>;
  return CALL_TYPES.some((type) => type === fields.type) || [...WHO, 'messageWaiting'].some((key) => key in fields);
}

/** A checked copy of a call object, or undefined for a message that announces no call. */
export function readIdentity(object: Record<string, unknown>): Identity | undefined {
  const fields = Object.fromEntries(Object.entries(object).filter(([, value]) => isGiven(value)));
  const type = asChoice('type', fields.type ?? ('messageWaiting' in fields ? 'message-waiting' : 'call'), CALL_TYPES);
  if (type !== 'call' || fields.test === true || ['message-waiting', 'set-clock'].includes(fields.callType as string))
    return undefined;
  if (Number.isSafeInteger(fields.number)) fields.number = String(fields.number);
  for (const key of WHO.filter((name) => name in fields)) {
    const value = fields[key];
    if (typeof value !== 'string' || value.length > LONGEST_TEXT)
      refuse(key, value, `text of up to ${LONGEST_TEXT} characters`);
    fields[key] = value.trim();
  }
  if (JSON.stringify(fields).length > LARGEST_JSON) refuse('The call', object, `under ${LARGEST_JSON} bytes as JSON`);
  return withReasons(fields);
}

/** False only if the two contradict each other: a name may follow its number in a message of its own. */
export function isSameCaller(a: Identity, b: Identity, plan: DialPlan): boolean {
  if (a.number && b.number) return plan.isSame(a.number, b.number);
  if ((a.number ?? a.numberAbsent) && (b.number ?? b.numberAbsent) && a.numberAbsent !== b.numberAbsent) return false;
  return !a.name || !b.name || a.name === b.name;
}
