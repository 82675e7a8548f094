// What an INVITE says of a call, and a CANCEL of its end.

import { withAbsence } from '../../messages/absence';
import type { CallFields } from '../../messages/call';
import { decodeByteString } from '../../messages/charset';
import { withoutUndefined } from '../../messages/values';
import { type Address, addressesIn, addressIn, hidesNumber, itemsOf, partyAt } from './address';
import { diversionOf } from './diversion';
import { header, type Message, parameter } from './message';

interface SipCall extends CallFields {
  type: 'call';
  /** The network's verdict on the number, such as `TN-Validation-Passed`. */
  verstat?: string;
}

export interface Report {
  call: SipCall;
  raw: string[];
}

/** Why a party has no number, where a word such as "anonymous" stands in its place. */
function absenceOf({ user, number, name, uri }: Address): string | undefined {
  const byUser = withAbsence<CallFields>({ number: user }).numberAbsent;
  const byName = number && !byUser ? undefined : withAbsence<CallFields>({ name }).numberAbsent;
  if (byName === 'private') return byName;
  return byUser ?? byName ?? (/[@:]anonymous\.invalid\b/i.test(uri) ? 'private' : undefined);
}

/** Many exchanges have the number again, or a word such as "Unknown", where they have no name. */
const isNamed = ({ name, user }: Address, number?: string): boolean =>
  name !== undefined && name !== user && name !== number && !withAbsence<CallFields>({ name }).numberAbsent;

/** `parties` has the most trusted first. */
function whoIs(parties: Address[], privacy: string): CallFields {
  const absences = parties.map(absenceOf);
  // A network may pass a withheld number on, and trust the phone not to show it.
  const isAnonymous = absences.includes('private') && !/\bnone\b/i.test(privacy);
  if (isAnonymous || /\b(id|user|header)\b/i.test(privacy) || parties.some(hidesNumber)) {
    return { numberAbsent: 'private' };
  }

  const known = parties.filter((_, index) => !absences[index]);
  const number = known.find((party) => party.number)?.number;
  if (parties.some(({ params }) => /^name/i.test(params.privacy ?? ''))) return { number, nameAbsent: 'private' };
  const name = parties.find((party, index) => absences[index] !== 'private' && isNamed(party, number))?.name;
  if (number) return { number, name };
  // An address such as sip:door@example.net has no number, and hides none.
  const user = known.find((party) => party.user)?.user;
  return user ? { name: name ?? user } : { name, numberAbsent: absences.find(Boolean) ?? 'unavailable' };
}

/** A FRITZ!Box has it only in P-Called-Party-ID, and a trunk may put it in the place of the registered user. */
function calledNumberOf(invite: Message, ownUser: string): string | undefined {
  const target = partyAt(invite.uri ?? '');
  return (
    addressIn(header(invite, 'p-called-party-id'))?.number ??
    (target.user === ownUser ? undefined : target.number) ??
    addressIn(header(invite, 'to'))?.number
  );
}

function verstatOf(parties: Address[]): string | undefined {
  const verdicts = parties.map(({ uri, params }) => parameter(uri, 'verstat') ?? params.verstat);
  return verdicts.find((verdict) => verdict && /^[\w-]{1,40}$/.test(verdict));
}

export function readInvite(invite: Message, ownUser: string): Report {
  const parties = [
    ...addressesIn(header(invite, 'p-asserted-identity')),
    ...addressesIn(header(invite, 'remote-party-id')).filter(({ params }) => params.party?.toLowerCase() !== 'called'),
    ...[addressIn(header(invite, 'from')) ?? []].flat(),
  ];
  const fields = {
    ...whoIs(parties, header(invite, 'privacy')),
    calledNumber: calledNumberOf(invite, ownUser),
    ...diversionOf(invite),
    verstat: verstatOf(parties),
  };
  const call = withAbsence<SipCall>({ type: 'call', ...withoutUndefined(fields) });
  // Almost any header can hold a withheld number, and a proxy may have left the caller's credentials in.
  const lines = call.numberAbsent === 'private' ? invite.lines.slice(0, 1) : invite.lines;
  return { call, raw: lines.filter((line) => !/^(proxy-)?authorization/i.test(line)).map(decodeByteString) };
}

export function wasAnsweredElsewhere(cancel: Message): boolean {
  return itemsOf(header(cancel, 'reason')).some((reason) => {
    const protocol = reason.split(';')[0].trim().toUpperCase();
    // In Q.850, 26 is "non-selected user clearing".
    return ['SIP 200', 'Q.850 26'].includes(`${protocol} ${parameter(reason, 'cause')}`);
  });
}
