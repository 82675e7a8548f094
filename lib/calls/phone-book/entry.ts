import { show } from '../../messages/values';

/** One row or card, and the line of the file on which it starts. It can have good numbers and a problem. */
export interface Contact {
  line: number;
  name: string;
  numbers: string[];
  problem?: string;
}

/** Contacts, and doubts about the whole file. Undefined is only a chance for the reader to pause. */
export type Entries = Generator<Contact | string | undefined>;

const LONGEST_NAME = 200;
/** From an extension to E.164's 15 digits behind a prefix. */
const NUMBER = /^\+?[\d*#]{2,18}$/;
const ARABIC_DIGIT = /[\u0660-\u0669\u06f0-\u06f9]/g;
const SCIENTIFIC = /^[+-]?\d+([.,]\d+)?e[+-]?\d+$/i;
/** Nearly every number is written like this, and needs no tidying. */
const PLAIN = /^\+?\d[\d ]{1,30}\d$/;
const DATE = /^([0-3]?\d([./-]) ?[0-3]?\d\2 ?(19|20)\d\d|(19|20)\d\d([./-])[01]?\d\5[0-3]?\d)$/;
/** Several numbers in one cell, with their notes, stay far below this. */
const LONGEST_CELL = 500;
/** After a comma or semicolon, anything shorter is an extension or a PIN rather than another number. */
const FURTHER_NUMBER = /^[^=#]*(\d[^\d=#]*){7}$/;
/** A slash also follows an area code, so it parts only numbers that are too long to be one. */
const WHOLE_NUMBER = /^[+(]*(\d[ ()-]*){8,}$/;

export const unreadable = (line: number, problem: string): Contact => ({ line, name: '', numbers: [], problem });

/** Undoes what phones and spreadsheets put around a number. */
function tidy(cell: string): string {
  return cell
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(ARABIC_DIGIT, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[\p{Pd}\u2212]/gu, '-')
    .trim()
    .replace(/^(tel:|'|=)|"/gi, '')
    .replace(/^(\d+)[.,]0$/, '$1')
    .replace(/^(\d)[.,](\d+)e\+?(\d+)$/i, (all, first, rest, power) => (rest.length === +power ? first + rest : all))
    .replace(/^\d{1,3}(,\d{3})+$/, (grouped) => grouped.replaceAll(',', ''));
}

/** The numbers in a cell as they are written, or whatever stands in their place. */
export function partsOf(cell: string): string[] {
  if (cell.length > LONGEST_CELL || PLAIN.test(cell)) return [cell];
  return cell
    .split(/:::|[\r\n]/)
    .map(tidy)
    .flatMap((text) => {
      if (isSpoilt(text)) return [text];
      const sideBySide = text.split(/ [/|] /);
      if (sideBySide.length > 1 && sideBySide.every((part) => WHOLE_NUMBER.test(part))) return sideBySide;
      const [first, ...rest] = text.split(/[,;]/);
      return [first, ...rest.filter((part) => FURTHER_NUMBER.test(part))];
    })
    .filter((part) => part !== '');
}

export function numberIn(part: string): string | undefined {
  // A spreadsheet takes +44-20-7946 for a sum, and saves the negative result.
  if (part.length > LONGEST_CELL || part.startsWith('-') || DATE.test(part)) return undefined;
  const number = part.replace(/(ext\.?|x) ?\d+$|\([\p{L} ]+\)$/iu, '').replace(/(?<=\d ?)\(0\)|[\s()./-]/g, '');
  return NUMBER.test(number) ? number : undefined;
}

/** A spreadsheet has rounded it to a few digits and an exponent. */
export const isSpoilt = (part: string): boolean => SCIENTIFIC.test(part);

export function entryOf(line: number, written: string, cells: string[]): Contact {
  const name = written
    .slice(0, LONGEST_NAME)
    .replace(/\p{Bidi_Control}|\u200b/gu, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .normalize();
  const entry: Contact = { line, name, numbers: [] };
  for (const part of cells.flatMap(partsOf)) {
    const number = numberIn(part);
    if (number) {
      if (!entry.numbers.includes(number)) entry.numbers.push(number);
    } else if (!isSpoilt(part)) entry.problem ??= `${show(part)} is not a number`;
    else
      entry.problem ??= `${show(part)} has lost digits in a spreadsheet; format the column as text and type it again`;
  }
  return name === '' && entry.numbers.length > 0 ? unreadable(line, `${entry.numbers[0]} has no name`) : entry;
}
