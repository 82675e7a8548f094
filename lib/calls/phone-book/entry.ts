import { show } from '../../messages/values';

/** One row or card, and the line of the file on which it starts. It can have good numbers and a problem. */
export interface Contact {
  line: number;
  name: string;
  numbers: string[];
  problem?: string;
}

const LONGEST_NAME = 200;
/** From an extension to E.164's 15 digits behind a prefix. */
const NUMBER = /^\+?[\d*#]{2,18}$/;
const SCIENTIFIC = /^[+-]?\d+([.,]\d+)?e[+-]?\d+$/i;
/** Several numbers in one cell, with their notes, stay far below this. */
const LONGEST_CELL = 500;
/** After a comma or semicolon, anything shorter is an extension or a PIN rather than another number. */
const FURTHER_NUMBER = /^[^=#]*(\d[^\d=#]*){7}$/;

export const unreadable = (line: number, problem: string): Contact => ({ line, name: '', numbers: [], problem });

/** Undoes what phones and spreadsheets put around a number. */
function tidy(cell: string): string {
  return cell
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\p{Pd}\u2212]/gu, '-')
    .trim()
    .replace(/^(tel:|'|=)|"/gi, '')
    .replace(/^(\d+)[.,]0$/, '$1')
    .replace(/^\d{1,3}(,\d{3})+$/, (grouped) => grouped.replaceAll(',', ''));
}

function partsOf(cell: string): string[] {
  if (cell.length > LONGEST_CELL) return [cell];
  return cell
    .split(/:::|[\r\n]/)
    .map(tidy)
    .flatMap((text) => {
      if (SCIENTIFIC.test(text)) return [text];
      const [first, ...rest] = text.split(/[,;]/);
      return [first, ...rest.filter((part) => FURTHER_NUMBER.test(part))];
    })
    .filter((part) => part !== '');
}

function numberIn(part: string): string | undefined {
  // A spreadsheet takes +44-20-7946 for a sum, and saves the negative result.
  if (part.length > LONGEST_CELL || part.startsWith('-')) return undefined;
  const number = part.replace(/(ext\.?|x) ?\d+$|\([\p{L} ]+\)$/iu, '').replace(/(?<=\d ?)\(0\)|[\s()./-]/g, '');
  return NUMBER.test(number) ? number : undefined;
}

/** True also for a number that a spreadsheet has spoilt. */
export const looksLikeNumber = (cell: string): boolean =>
  partsOf(cell).some((part) => numberIn(part) !== undefined || SCIENTIFIC.test(part));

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
    if (number) entry.numbers.push(number);
    else if (!SCIENTIFIC.test(part)) entry.problem ??= `${show(part)} is not a number`;
    else
      entry.problem ??= `${show(part)} has lost digits in a spreadsheet; format the column as text and type it again`;
  }
  return name === '' && entry.numbers.length > 0 ? unreadable(line, `${entry.numbers[0]} has no name`) : entry;
}
