// The parties in From, To, P-Asserted-Identity and their like.
import { decodeByteString } from '../../messages/charset';
import { sip } from './library';
import { LONGEST_PART } from './message';

const MOST_ADDRESSES = 32;
const LONGEST_NAME = 100;
const LIST_ITEM = /(?:"(?:[^"\\]|\\.)*"?|<[^<>]*>|[^,])+/g;

export interface Address {
  name?: string;
  /** What stands before the @, or after `tel:`. */
  user?: string;
  /** The user, if that is a telephone number. */
  number?: string;
  uri: string;
  /** Those after the URI, without their quotes. */
  params: Record<string, string | undefined>;
}

export const itemsOf = (list: string): string[] => (list.match(LIST_ITEM) ?? []).slice(0, MOST_ADDRESSES);

export const unescaped = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));

export const unquoted = (text: string): string => text.replace(/^"(.*)"$/, '$1').replace(/\\(.)/g, '$1');

const shortened = (bytes: string): string | undefined =>
  [...decodeByteString(bytes)].slice(0, LONGEST_NAME).join('') || undefined;

/** The library reads neither `tel:` nor a URI with an IPv6 host. */
export function partyAt(uri: string): Pick<Address, 'user' | 'number'> {
  const [, sipUser, telUser] = /^(?:sips?:([^@;:]*)[^@]*@|tel:([^;?]*))/i.exec(uri) ?? [];
  const user = shortened(unescaped(sipUser ?? telUser ?? ''));
  const dialled = user?.replace(/[-.() ]/g, '');
  return { user, number: dialled && /^\+?[\d*#]{1,32}$/.test(dialled) ? dialled : undefined };
}

export function addressIn(item: string): Address | undefined {
  const text = item.trim();
  // Some senders quote a name badly or not at all, and the library would take it for the URI.
  const [, written, rest] = /^(.*)(<(?:sips?|tel):[^<>"]*>(?:[^<"]|"[^"]*")*)$/i.exec(text) ?? ['', '', text];
  if (rest.length > LONGEST_PART || !/^(<|sips?:|tel:)/i.test(rest)) return undefined;
  const { uri, params } = sip().parseAOR({ s: rest, i: 0 });
  return {
    name: shortened(unquoted(written.replace(/[ \t]{1,3}$/, ''))),
    ...partyAt(uri),
    uri,
    params: Object.fromEntries(Object.entries(params).map(([name, value]) => [name, unquoted(value ?? '')])),
  };
}

/** The party has asked that its number be withheld, in a Remote-Party-ID or a Diversion. */
export const hidesNumber = ({ params }: Address): boolean => /^(full|uri)/i.test(params.privacy ?? '');

export const addressesIn = (list: string): Address[] => itemsOf(list).flatMap((item) => addressIn(item) ?? []);
