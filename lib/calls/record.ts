import type { Who } from '../messages/absence';
import type { Display } from '../messages/call';
import { withoutUndefined } from '../messages/values';
import type { CallState, Details } from './call';
import type { Identity } from './identity';
import type { DialPlan } from './numbers';
import { timestampOf } from './timestamp';

type Shared = 'event' | 'id' | 'line' | 'callId' | 'rings';

/** The payload of an event, and an entry of the log. */
export interface CallRecord extends Omit<Identity, 'display'>, Details, Pick<CallState, Shared> {
  timestamp: string;
  e164?: string;
  national?: string;
  contact?: string;
  display: string;
  /** The call object's `display` field (ETSI's text message), whose name is taken here. */
  networkDisplay?: Display;
  blocked: boolean;
}

export function displayOf(caller: Who, plan: DialPlan, contact: string | undefined): string {
  const { name, number, numberAbsent } = caller;
  const nobody = numberAbsent === 'private' ? 'Number withheld' : 'Unknown caller';
  return contact ?? name ?? (number ? (plan.forms(number)?.readable ?? number) : nobody);
}

export function recordOf(call: CallState, plan: DialPlan, contact: string | undefined, blocked: boolean): CallRecord {
  const { display: networkDisplay, ...sent } = call.identity ?? {};
  const { event, id, line, callId, rings } = call;
  const forms = sent.number ? plan.forms(sent.number) : undefined;
  return withoutUndefined({
    ...sent,
    ...call.details,
    ...{ event, id, line, callId, rings },
    timestamp: timestampOf(sent.date, call.began),
    e164: forms?.e164,
    national: forms?.national,
    contact,
    display: displayOf(sent, plan, contact),
    networkDisplay,
    waiting: call.waiting || sent.waiting === true || undefined,
    blocked,
  });
}
