// What a cell holds, by its look alone.
import { isScientific, numberIn, partsOf } from './entry';
import { normalised, PLACE, whole, word } from './headings';

/**
 * `dialled` is written as only a phone number is. `digits` may be one or an id, `lookalike` is more likely a postcode,
 * a date or an amount, and `short` is too short to tell. `code` is anything else that is no words, such as an IBAN.
 */
export type Content = 'dialled' | 'digits' | 'lookalike' | 'short' | 'code' | 'street' | 'firm' | 'label' | 'text';

const FEWEST_DIGITS = 6;
/** With a country or a trunk prefix, or in North America's groups. Zeros that pad an id are no prefix. */
const DIALLED = /^\(?(\+|00[ -]?[1-9].{8}|0[1-9].{6})|^(1[ .-]?)?(\(\d{2,4}\)|\d{3}[ .-]\d{3}[ .-]\d{4}$)/;
const POSTCODE_OR_DATE = /^(\d{5}-\d{3,4}|\d{4}-\d{3}|\d{3}-\d\d-\d{4}|(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d)$/;
const GROUPED_AMOUNT = /^[1-9]\d{0,2}([.,]\d{3})+$/;
const AMOUNT = /^[+-]?(\d{1,3}([ .,']\d{3})+[.,]\d\d?|\d+[.,](\d\d|[1-9])|[1-9]?\d{1,2}\.\d{4,})$/;
const SHORT_DATE = /^\d\d?([./-])\d\d?\1\d\d$/;
export const INTERNET_ADDRESS = /\S@\S|^(https?:|www\.)|^(1?\d?\d|2[0-5]\d)(\.(1?\d?\d|2[0-5]\d)){3}$/i;
const STREET = /^\d+\p{L}?,? \p{L}{2}.* \p{L}|\p{L}{3}\.?,? \d+ ?\p{L}?(,|$)/u;
const STREET_WORD = word('(street|road|avenue)$ ^(rue|calle|rua) \\S*(stra(ss|ß)e|straat)');
const FIRM = word('ltd limited inc llc llp plc corp gmbh sarl srl company co$ (ag|kg|bv|nv|sa|spa|as|ab|oy)$');
const LABEL = whole(
  'mrs? ms miss dr prof herr frau m mme mlle sig(_ra)? sra? dhr mevr f male female yes no true false',
);
/** What people and databases write in place of nothing. */
const PLACEHOLDER = /^([\p{Pd}?.]*|n\/a|#?N\/A|#NV|n\.a\.|\(?(null|NULL)\)?|\\N|undefined|[Nn]one|NaN)$/u;

export const isFilled = (cell: string | undefined): cell is string => !!cell && !PLACEHOLDER.test(cell);

/** Has digits, or is the error that a spreadsheet shows when it takes a number for a formula. */
export const mayBeNumber = (cell: string): boolean => /\p{Nd}|^#\p{Lu}/u.test(cell);

function contentOfNumber(written: string, number: string): Content {
  if (number.length < FEWEST_DIGITS) return 'short';
  if (POSTCODE_OR_DATE.test(written) || GROUPED_AMOUNT.test(written)) return 'lookalike';
  return DIALLED.test(written) ? 'dialled' : 'digits';
}

export function contentOf(cell: string): Content {
  if (AMOUNT.test(cell) || SHORT_DATE.test(cell) || INTERNET_ADDRESS.test(cell)) return 'code';
  const [first = ''] = /\p{Nd}/u.test(cell) ? partsOf(cell) : [];
  if (isScientific(first)) return 'digits';
  const number = numberIn(first);
  if (number) return contentOfNumber(GROUPED_AMOUNT.test(cell) ? cell : first, number);
  const opening = cell.slice(0, 100);
  const words = normalised(opening);
  if (STREET.test(opening) || STREET_WORD.test(words)) return 'street';
  if (FIRM.test(words)) return 'firm';
  if (LABEL.test(words) || PLACE.test(words)) return 'label';
  return /\p{L}/u.test(words) && !/\p{L}\d|\d\p{L}|\d{3}|\d \d/u.test(words) ? 'text' : 'code';
}

export const isLongNumber = (content: Content): boolean =>
  content === 'dialled' || content === 'digits' || content === 'lookalike';
export const isNumber = (content: Content): boolean => content === 'short' || isLongNumber(content);
