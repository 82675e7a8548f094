// Who forwarded a call, and why.
import type { CallFields, Word } from '../../messages/call';
import { addressesIn, hidesNumber, unescaped } from './address';
import { header, type Message, parameter } from './message';

const BY_REASON = new Map([
  ['unconditional', 'unconditional'],
  ['user-busy', 'busy'],
  ['no-answer', 'no-reply'],
  ['deflection', 'deflected-at-once'],
  ['unavailable', 'mobile-unreachable'],
]);
const BY_CAUSE = new Map([
  ['302', 'unconditional'],
  ['404', 'unknown'],
  ['408', 'no-reply'],
  ['480', 'deflected-at-once'],
  ['486', 'busy'],
  ['487', 'deflected-after-ringing'],
  ['503', 'mobile-unreachable'],
]);

interface Hop {
  /** Absent if it was withheld. */
  number?: string;
  reason: Word;
}

function diversions(invite: Message): Hop[] {
  const newestFirst = addressesIn(header(invite, 'diversion')).map((party) => ({
    number: hidesNumber(party) ? undefined : party.number,
    reason: BY_REASON.get(party.params.reason?.toLowerCase() ?? '') ?? 'unknown',
  }));
  return newestFirst.reverse();
}

/** An entry with no cause is only a step in routing. */
function history(invite: Message): Hop[] {
  const entries = addressesIn(header(invite, 'history-info'));
  const isAllHidden = /\bhistory\b/i.test(header(invite, 'privacy'));
  return entries.slice(1).flatMap((target, before) => {
    const source = entries.find(({ params }) => params.index && params.index === target.params.mp) ?? entries[before];
    const sourceHeaders = unescaped(source.uri.split('?')[1] ?? '');
    // The cause is on the new target; older networks put it in a Reason on the one that was left.
    const cause = parameter(target.uri.split('?')[0], 'cause') ?? /cause=(\d+)/i.exec(sourceHeaders)?.[1];
    const reason = BY_CAUSE.get(cause ?? '');
    const isHidden = isAllHidden || /privacy=history/i.test(sourceHeaders);
    return reason ? [{ number: isHidden ? undefined : source.number, reason }] : [];
  });
}

export function diversionOf(invite: Message): CallFields {
  const hops = [diversions(invite), history(invite)].find((found) => found.length > 0);
  if (!hops) return {};
  const last = hops[hops.length - 1];
  return {
    redirectingNumber: last.number,
    forwardReason: last.reason,
    firstCalledNumber: hops.length > 1 ? hops[0].number : undefined,
  };
}
