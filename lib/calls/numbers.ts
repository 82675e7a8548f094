import type { CountryCode, PhoneNumber } from 'libphonenumber-js/max';
import { refuse } from '../messages/values';

/** A number without its prefixes. `code` is the country's calling code, where that is known. */
export interface Subscriber {
  code?: string;
  digits: string;
}

interface NumberForms {
  e164: string;
  national: string;
  /** National at home, international from abroad. */
  readable: string;
}

/** Shorter numbers are extensions and service codes, in which a leading zero is no prefix. */
const SHORTEST_SUBSCRIBER = 6;
/** A local number has up to 8 digits, and can look like another town's whole number without its zero. */
const SHORTEST_WITHOUT_TRUNK = 9;
/** Ten bare digits are a national number in too many countries to be read as a calling code and the rest. */
const SHORTEST_WITHOUT_PLUS = 11;
/** 00, or North America's 011 when too many digits follow for it to be an area code. */
const INTERNATIONAL_PREFIX = /^(00(?=[1-9]\d{6})|011(?=\d{10}))/;
const NORTH_AMERICA = '1';
/** Seven digits are a local number there, though Canada has a few that are whole. */
const NORTH_AMERICAN = /^[2-9]\d{9}$/;
/** Mexico dropped the 1 before mobile numbers in 2019, and phone books still have it. */
const OLD_MEXICAN = /^(\+|00)521(?=\d{10}$)/;
/** Argentina's 9 before a mobile number is not sent within the country. */
const ARGENTINA = { code: '54', mobile: /^9(?=\d{10}$)/ };
/** An international freephone number. Formatting it for a country shows that country's prefix for calls abroad. */
const NOWHERE = '+80012345678';
const LOCAL = /^[1-9]\d{3,8}$/;

/** Loaded on first use: its tables are large. */
export const libphonenumber = (): typeof import('libphonenumber-js/max') => require('libphonenumber-js/max');

/** Turns full-width digits and signs into ASCII, and drops invisible marks, which pasted numbers often have. */
export const plainText = (text: string): string => text.normalize('NFKC').replace(/\p{Cf}/gu, '');

export const withoutPunctuation = (number: string): string => number.replace(/[\s()./-]/g, '');

export const isSameSubscriber = (a: Subscriber, b: Subscriber): boolean =>
  a.digits === b.digits && (!a.code || !b.code || a.code === b.code);

/** Reads numbers as they are dialled in one country. With none, only a number with a + has a known country. */
export class DialPlan {
  readonly code: string | undefined;
  private readonly country: CountryCode | undefined;
  private readonly area: string;
  /** What is dialled before a foreign number, here or in most countries. */
  private readonly abroad: RegExp = /^00/;

  constructor(country = '', areaCode = '') {
    this.area = withoutPunctuation(areaCode);
    if (!/^\d{0,6}$/.test(this.area)) refuse('areaCode', areaCode, 'up to 6 digits, such as 020 or 202');
    if (country === '') return;
    const iso = country.toUpperCase().replace(/^UK$/, 'GB');
    if (!libphonenumber().isSupportedCountry(iso))
      refuse('country', country, 'a two-letter ISO code such as GB, US or DE');
    this.country = iso as CountryCode;
    this.code = libphonenumber().getCountryCallingCode(this.country);
    const prefix = libphonenumber().parsePhoneNumberFromString(NOWHERE)?.format('IDD', { fromCountry: this.country });
    if (prefix) this.abroad = new RegExp(`^(${prefix.split(' ')[0].replace(/\D/g, '')}|00)`);
  }

  /** Undefined unless the number is whole: no area or country is ever guessed. */
  forms(number: string): NumberForms | undefined {
    const dialled = withoutPunctuation(number);
    const whole = this.whole(dialled) ?? this.whole(this.withArea(dialled) ?? '');
    if (!whole) return undefined;
    const national = whole.formatNational();
    const readable = whole.countryCallingCode === this.code ? national : whole.formatInternational();
    return { e164: whole.number, national, readable };
  }

  /** The subscribers that a number could be: two, if it is unclear whether it has a calling code or an area code. */
  subscribers(number: string): Subscriber[] {
    const dialled = withoutPunctuation(number);
    const whole = this.whole(dialled) ?? this.whole(dialled.replace(INTERNATIONAL_PREFIX, '+'));
    if (whole) return [subscriberOf(whole)];
    const digits = dialled.replace(/^0/, '');
    const asWritten = { code: this.code, digits: digits.length < SHORTEST_SUBSCRIBER ? dialled : digits };
    const local = this.withArea(dialled);
    if (local) return [{ code: this.code, digits: local.replace(/^0/, '') }, asWritten];
    const mayHaveCode = dialled.length >= SHORTEST_WITHOUT_PLUS || (this.code && dialled.startsWith(this.code));
    const withPlus = mayHaveCode ? this.whole(`+${dialled}`) : undefined;
    return withPlus ? [asWritten, subscriberOf(withPlus)] : [asWritten];
  }

  /** Whether the number is in a range that is in use, which tells it from an id or an amount. False with no country. */
  isValid(number: string): boolean {
    return this.country !== undefined && (this.whole(number)?.isValid() ?? false);
  }

  /** Whether it has more digits than a number from here or from its own country can. */
  isTooLong(number: string): boolean {
    return libphonenumber().validatePhoneNumberLength(this.withPlus(number), this.country) === 'TOO_LONG';
  }

  /** A number or the start of one, with + for the prefix that calls abroad. */
  withPlus(dialled: string): string {
    return dialled.replace(this.abroad, '+');
  }

  isSame(a: string, b: string): boolean {
    const others = this.subscribers(b);
    return this.subscribers(a).some((one) => others.some((other) => isSameSubscriber(one, other)));
  }

  private withArea(dialled: string): string | undefined {
    return this.area && LOCAL.test(dialled) ? this.area + dialled : undefined;
  }

  private whole(dialled: string): PhoneNumber | undefined {
    if (!/^\+?\d+$/.test(dialled) || !(this.country || dialled.startsWith('+'))) return undefined;
    const parsed = libphonenumber().parsePhoneNumberFromString(dialled.replace(OLD_MEXICAN, '+52'), this.country);
    if (!parsed?.isPossible() || parsed.nationalNumber.length < SHORTEST_SUBSCRIBER) return undefined;
    if (parsed.countryCallingCode === NORTH_AMERICA)
      return NORTH_AMERICAN.test(parsed.nationalNumber) ? parsed : undefined;
    if (/^[+0]/.test(dialled)) return parsed;
    if (!parsed.isValid()) return undefined;
    const isWhole = dialled.length >= SHORTEST_WITHOUT_TRUNK || withoutPunctuation(parsed.formatNational()) === dialled;
    return isWhole ? parsed : undefined;
  }
}

/** In Italy the zero is part of the number, but a spreadsheet drops it all the same. */
function subscriberOf({ countryCallingCode, nationalNumber }: PhoneNumber): Subscriber {
  const prefix = countryCallingCode === ARGENTINA.code ? ARGENTINA.mobile : /^0/;
  return { code: countryCallingCode, digits: nationalNumber.replace(prefix, '') };
}
