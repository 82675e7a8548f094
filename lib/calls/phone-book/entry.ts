import { show } from '../../messages/values';
import { plainText } from '../numbers';
import { roleOf } from './headings';

/** One row or card, and the line of the file on which it starts. It can have good numbers and a problem. */
export interface Contact {
  line: number;
  name: string;
  numbers: string[];
  problem?: string;
}

/** Yields contacts, warnings about the whole file, and undefined wherever the reader may pause for other flows. */
export type Entries = Generator<Contact | string | undefined>;

const LONGEST_NAME = 200;
/** From the 2 digits of an extension to E.164's 15 behind a prefix. */
const NUMBER = /^\+?[\d*#]{2,18}$/;
const ARABIC_DIGIT = /[\u0660-\u0669\u06f0-\u06f9]/g;
const SCIENTIFIC = /^[+-]?\d+([.,]\d+)?e[+-]?\d+$/i;
/** Nearly every number is written like this, and needs no tidying. */
const PLAIN = /^\+?\d[\d ]{1,16}\d$/;
const DATE = /^([0-3]?\d([./-]) ?[0-3]?\d\2 ?(19|20)\d\d|(19|20)\d\d([./-])[01]?\d\5[0-3]?\d)$/;
/** Several numbers in one cell, with their notes, stay far below this. */
const LONGEST_CELL = 500;
/** After a comma or semicolon, anything shorter is an extension or a PIN rather than another number. */
const FURTHER_NUMBER = /^[^=#]*(\d[^\d=#]*){7}$/;
/** What may stand between two numbers. A slash may also follow an area code, so each part must be long enough. */
const BETWEEN_NUMBERS = / (?:[/|&]|or|and|oder|ou|of?|или) |\/(?=[+0])|(?<=\d{9}) +(?=[+\d]\d{8})/i;
const SHORTEST_WHOLE = 8;
/** A whole number, and other endings for it, as in 020 7946 0456/7. */
const WITH_ENDINGS = /^(?!00)\+?(?:[ ().-]*\d){10,}(?: ?\/ ?\d{1,4})+$/;
/** Other endings give numbers this close to the first. Digits that are further off may be an extension. */
const MOST_APART = 20;
/** Codes that hide or show the caller's own number, and the 9 for an outside line. */
const DIALLING_PREFIX =
  /^(?:(?:\*\d\d#?|#31#)[ ,-]*(?=[+(]*(?:\d\D{0,2}){7})|(?:(?:141|1470|18[46]|3651)[ ,-]*|9[ ,-]+)(?=\(?[+0](?:\D{0,2}\d){9})|9[ ,-]+(?=1(?:\D{1,2}\d{3}){2}\D\d{4}|1\d{10}))/;
const LABEL = /^(\p{L}[\p{L} ]{0,20}?)(\.?: ?|\.? )(?=[+(]*(?:\d\D{0,2}){7})/u;
const NOTE = /(ext\.?|x) ?\d+$|\((?=[^()]*\p{L})[^()]*\)$/iu;
const LOST_DIGITS = 'has lost digits in a spreadsheet; format the column as text and type it again';

export const unreadable = (line: number, problem: string): Contact => ({ line, name: '', numbers: [], problem });

/** Undoes what phones and spreadsheets put around a number. */
function tidy(cell: string): string {
  return plainText(cell)
    .replace(ARABIC_DIGIT, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\p{Pd}\u2212]|(?<=\d)ー/gu, '-')
    .trim()
    .replace(/^(tel:|'|=)|"/gi, '')
    .replace(/^sips?:([+0][\d.-]+)[@;].*/i, '$1')
    .replace(/^([1-9][\d.-]*);(?:.*;)?phone-context=(\+[\d.-]+).*/i, '$2$1')
    .replace(/^(0[1-9][\d.-]*);(?:.*;)?phone-context=(\+\d{1,3})(;.*)?$/i, '$2$1')
    .replace(DIALLING_PREFIX, '')
    .replace(/^(\d+)[.,]0$/, '$1')
    .replace(/^(\d)[.,](\d+)e\+?(\d+)$/i, (all, first, rest, power) => (rest.length === +power ? first + rest : all))
    .replace(/^\d{1,3}(,\d{3})+$/, (grouped) => grouped.replaceAll(',', ''));
}

/** "H:" and "Mobile" say what kind of number it is, but "Order:" says that it is none. */
const unlabelled = (part: string): string =>
  part
    .trim()
    .replace(LABEL, (all, label, after) =>
      (label.length === 1 && after.includes(':')) || ['phone', 'place'].includes(roleOf(label)) ? '' : all,
    );

function withEndings(text: string): string[] | undefined {
  if (!WITH_ENDINGS.test(text)) return undefined;
  const [first, ...endings] = text.split('/').map((part) => part.replace(/[^+\d]/g, ''));
  const all = [first, ...endings.map((ending) => first.slice(0, -ending.length) + ending)];
  return all.every((number) => Math.abs(+number - +first) <= MOST_APART) ? all : undefined;
}

/** The numbers in a cell as they are written, or whatever stands in their place. */
export function partsOf(cell: string): string[] {
  if (cell.length > LONGEST_CELL || (PLAIN.test(cell) && !DIALLING_PREFIX.test(cell))) return [cell];
  return cell
    .split(/:::|[\r\n]/)
    .map(tidy)
    .flatMap((text) => {
      if (isScientific(text)) return [text];
      const several = withEndings(text) ?? text.split(BETWEEN_NUMBERS).map(unlabelled);
      const isWhole = (part: string): boolean => !/[/,;]/.test(part) && (numberIn(part)?.length ?? 0) >= SHORTEST_WHOLE;
      if (several.length > 1 && several.every(isWhole)) return several;
      const [first, ...rest] = text.split(/[,;](?![^()]*\))/);
      return [first, ...rest.filter((part) => FURTHER_NUMBER.test(part))].map(unlabelled);
    })
    .filter((part) => part !== '');
}

export function numberIn(part: string): string | undefined {
  // A spreadsheet takes +44-20-7946 for a sum, and saves the negative result.
  if (part.length > LONGEST_CELL || part.startsWith('-') || DATE.test(part)) return undefined;
  const number = part.replace(NOTE, '').replace(/(?<=\d ?)\(0\)|[\s()./-]/g, '');
  return NUMBER.test(number) ? number : undefined;
}

/** Such as 4.42E+11: a spreadsheet has rounded the number, and its last digits are lost. */
export const isScientific = (part: string): boolean => SCIENTIFIC.test(part);

/** A contact from its name and its cells of numbers. `complete` may add a prefix to each number. */
export function entryOf(
  line: number,
  written: string,
  cells: string[],
  complete = (number: string, _cell: number): string => number,
): Contact {
  const name = written
    .slice(0, LONGEST_NAME)
    .replace(/\p{Bidi_Control}|\u200b/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .normalize();
  const entry: Contact = { line, name, numbers: [] };
  for (let at = 0; at < cells.length; at++) {
    for (const part of partsOf(cells[at])) {
      const found = numberIn(part);
      const number = found && complete(found, at);
      if (!number) entry.problem ??= `${show(part)} ${isScientific(part) ? LOST_DIGITS : 'is not a number'}`;
      else if (!entry.numbers.includes(number)) entry.numbers.push(number);
    }
  }
  return name === '' && entry.numbers.length > 0 ? unreadable(line, `${entry.numbers[0]} has no name`) : entry;
}
