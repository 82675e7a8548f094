// Completes a number from the columns beside it: an area code, a calling code, or the country of an address.
import { show } from '../../messages/values';
import { type DialPlan, libphonenumber } from '../numbers';
import type { Column } from './columns';
import { isFilled } from './content';
import { normalised } from './headings';

/** A longer number has its area code already. */
const LOCAL = /^[1-9]\d{2,8}$/;
/** Extensions and service codes are the same from any address. */
const NATIONAL = /^\d{7,}$/;
const CALLING_CODE = /^\(?(?:\+|00)? ?([1-9]\d{0,2})(?:\.0)?\)?(?: \(?\p{L}.*)?$/u;
const OTHER_NAMES = {
  44: ['uk', 'gbr', 'great britain', 'england', 'scotland', 'wales', 'northern ireland'],
  1: ['usa', 'u s', 'u s a', 'united states of america'],
  31: ['holland', 'the netherlands'],
};

/** Calling codes by a country's ISO code, and by its name in English and in the home language, if a column needs them. */
export function* callingCodes(columns: Column[], { code: home }: DialPlan): Generator<undefined, Map<string, string>> {
  if (!home || !columns.some(({ role }) => role === 'country' || role === 'callingCode')) return new Map();
  const countries = libphonenumber().getCountries();
  const codeOf = libphonenumber().getCountryCallingCode;
  const atHome = countries.filter((country) => codeOf(country) === home);
  const languages = new Set(['en', ...atHome.map((country) => new Intl.Locale(`und-${country}`).maximize().language)]);
  const codes = new Map(Object.entries(OTHER_NAMES).flatMap(([code, names]) => names.map((name) => [name, code])));
  for (const language of languages) {
    const names = new Intl.DisplayNames(language, { type: 'region' });
    for (const iso of countries) {
      yield;
      codes.set(normalised(iso), codeOf(iso)).set(normalised(names.of(iso) ?? iso), codeOf(iso));
    }
  }
  return codes;
}

export class Prefixes {
  /** The first of each kind, since a column has the same problem in row after row. */
  readonly warnings = new Map<'unknown' | 'abroad', string>();
  private readonly columns: Column[];
  private readonly byCountry = new Map<string, string | undefined>();
  private readonly fits = new Map<string, boolean>();

  constructor(
    columns: Column[],
    private readonly plan: DialPlan,
    private readonly codes: Map<string, string>,
  ) {
    this.columns = columns.filter(({ role }) => role === 'area' || role === 'callingCode' || role === 'country');
  }

  complete(written: string, at: Column, cells: string[]): string {
    if (this.columns.length === 0 || this.plan.withPlus(written).startsWith('+')) return written;
    const cellOf = (role: Column['role']): string => {
      const all = this.columns.filter((column) => column.role === role);
      const cell = cells[(all.filter(({ index }) => index < at.index).pop() ?? all[0])?.index];
      return isFilled(cell) ? cell : '';
    };
    const area = cellOf('area').replace(/\.0$|[^+\d]/g, '');
    // A heading such as "Vorwahl" may stand over calling codes as well as area codes.
    const isAbroad = /^(\+|00)/.test(area);
    const number = isAbroad ? this.withCode(area.replace(/^(\+|00)/, ''), written) : written;
    const national = !isAbroad && LOCAL.test(number) ? area + number : number;
    if (!NATIONAL.test(national)) return national;
    const given = cellOf('callingCode');
    const code = CALLING_CODE.exec(given)?.[1];
    return code ? this.withCode(code, national) : this.inCountry(given || cellOf('country'), national);
  }

  /** A leading 0 can stay, since the dial plan drops it after a calling code. */
  private withCode(code: string, number: string): string {
    if (code === this.plan.code) return number;
    return number.length > 10 && number.startsWith(code) ? `+${number}` : `+${code}${number}`;
  }

  /** Somebody who lives abroad may have a number from here, so it has to be of that country's length. */
  private inCountry(country: string, number: string): string {
    const home = this.plan.code;
    if (!home || country === '') return number;
    if (!this.byCountry.has(country)) this.byCountry.set(country, this.codes.get(normalised(country)));
    const code = this.byCountry.get(country);
    if (!code) this.warn('unknown', () => `the country ${show(country)} is not known, so ${number} is read as local`);
    if (!code || code === home) return number;
    const [abroad, kind] = [this.withCode(code, number), `${code} ${number.slice(0, 2)} ${number.length}`];
    if (!this.fits.has(kind)) this.fits.set(kind, libphonenumber().isPossiblePhoneNumber(abroad));
    if (!this.fits.get(kind)) return number;
    this.warn('abroad', () => `numbers are taken to be in their row's country, as ${number} is in ${show(country)}`);
    return abroad;
  }

  private warn(kind: 'unknown' | 'abroad', text: () => string): void {
    if (!this.warnings.has(kind)) this.warnings.set(kind, `${text()}; write such numbers with + to be sure`);
  }
}
