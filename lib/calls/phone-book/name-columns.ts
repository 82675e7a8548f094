// Which columns of a table make up a name, and how.
import type { Choice, Column } from './columns';
import { contentOf, INTERNET_ADDRESS, isFilled, isNumber } from './content';
import { NAME_ROLES, type NameRole } from './headings';

export type Namer = (cells: string[]) => string;

const WORDS = ['text', 'firm', 'label', 'street'] as const;
const FAMILY_NAME_FIRST = /^[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}]+$/u;

/** Such as #REF! and #NAME?. */
const FORMULA_ERROR = /^#[\p{Lu}/0]+[!?]$/u;

const isWritten = (cell: string | undefined): boolean =>
  isFilled(cell) && !(cell[0] === '#' && FORMULA_ERROR.test(cell));
const filledOf = (columns: Column[], cells: string[]): string[] =>
  columns.map(({ index }) => cells[index]).filter(isWritten);
const hasLetters = ({ samples }: Column): boolean =>
  samples.some((cell) => /\p{L}/u.test(cell) && !INTERNET_ADDRESS.test(cell));
const hasWords = (name: string, words: string): boolean => ` ${name.replace(',', ' ')} `.includes(` ${words} `);

function joined(first: string, middle: string, last: string): string {
  return FAMILY_NAME_FIRST.test(last) && FAMILY_NAME_FIRST.test(first) ? last + first : `${first} ${middle} ${last}`;
}

function headedNamer(headed: Record<NameRole, Column[]>): Namer {
  const [hasFirst, hasLast] = [headed.first.length > 0, headed.last.length > 0];
  return (cells) => {
    const cell = (role: NameRole): string => {
      for (const { index } of headed[role]) if (isWritten(cells[index])) return cells[index];
      return '';
    };
    const [name, first, middle, last] = [cell('name'), cell('first'), cell('middle'), cell('last')];
    // "Name" is the surname beside "Vorname", and "Nome" the first name beside "Cognome".
    const isWhole = name !== '' && (first + last === '' || hasWords(name, first || last));
    const second = cell('second');
    const person = isWhole ? name : joined(hasFirst ? first : name, middle, hasLast ? last : name).trim();
    const withSecond = person && second ? `${person} ${second}` : person;
    return cell('full') || withSecond || cell('party') || cell('nickname') || cell('company');
  };
}

/** In rows that were typed by hand, a name can stand where others have a number. */
function guessedNamer(guesses: Column[], numbers: Column[], otherwise: Namer): Namer {
  const isName = (column: Column, cell: string): boolean =>
    isFilled(cell) && !(numbers.includes(column) && /\d/.test(cell) && isNumber(contentOf(cell)));
  return (cells) => {
    const parts = guesses.filter((column) => isName(column, cells[column.index]));
    return filledOf(parts, cells).join(' ') || otherwise(cells);
  };
}

/**
 * Whether a second column of text is a note rather than a surname. A number stands between it and the name, and either
 * the name is whole already or the column has no capitals.
 */
function isNote(column: Column, name: Column, numbers: Column[]): boolean {
  const isApart = numbers.some(({ index }) => index > name.index && index < column.index);
  const isLowerCase = (cell: string): boolean => !/\p{Lu}/u.test(cell) && /\p{Ll}/u.test(cell);
  return isApart && (name.hasWholeNames || column.samples.every(isLowerCase));
}

const warningAbout = (guesses: Column[]): string =>
  `the name is taken from ${guesses.join(' and ')}; to choose, use the headings "Name", or "First name" and "Last name"`;

export function nameColumns(columns: Column[], numbers: Column[], hasHeadings: boolean): Choice<Namer> {
  const words = columns.filter((column) => !numbers.includes(column) && column.count(...WORDS) > 0);
  // "O2" is a name if its heading says so, but "C0012" under "Customer" is an id.
  const named = columns.filter(
    (column) =>
      words.includes(column) ||
      (column.role !== 'party' && column.role !== 'named' && !numbers.includes(column) && hasLetters(column)),
  );
  const withRole = (role: NameRole): Column[] => named.filter((column) => column.role === role);
  const headed = Object.fromEntries(NAME_ROLES.map((role) => [role, withRole(role)])) as Record<NameRole, Column[]>;
  const byHeadings = headedNamer(headed);
  const { full, name, first, last, party } = headed;
  if ([full, name, first, last].flat().length > 0) return { chosen: byHeadings, warnings: [] };
  const likely = [...party, ...headed.named];
  if (likely.length > 0) {
    const rivals = party.length > 0 ? party : words.filter(({ role }) => role === 'named' || role === 'unknown');
    const chosen = headedNamer({ ...headed, party: party.length > 0 ? party : [likely[0]] });
    return { chosen, warnings: rivals.length > 1 ? [warningAbout([likely[0]])] : [] };
  }

  const unheaded = columns.filter(({ role }) => role === 'unknown');
  // A column such as "Manager" usually names somebody else, but is the name if there is no other.
  const isAlone = headed.company.length === 0 && !unheaded.some((column) => words.includes(column));
  const unknown = isAlone ? columns.filter(({ role }) => role === 'unknown' || role === 'other') : unheaded;
  const others = unknown.filter((column) => !numbers.includes(column));
  const isPersonal = (column: Column): boolean =>
    numbers.includes(column) ? !hasHeadings && column.count('text', 'firm') > 0 : column.isMostly('text');
  const firms = others.filter((column) => column.isMostly('text', 'firm'));
  let guesses = unknown.filter(isPersonal).slice(0, 2);
  if (guesses.length === 2 && isNote(guesses[1], guesses[0], numbers)) guesses.pop();
  if (!guesses.some((column) => others.includes(column)) && headed.company.length + headed.nickname.length === 0) {
    // With nothing better, "Flat 2" or "Taps Ltd" is the name.
    const best = firms[0] ?? others.find((column) => column.count(...WORDS, 'code') > 0);
    if (best) guesses = [best, ...guesses];
  }
  const chosen = guessedNamer(guesses, numbers, (cells) => byHeadings(cells) || (filledOf(firms, cells)[0] ?? ''));
  const isPlain = guesses.length === 0 || (!hasHeadings && words.length <= 1 && guesses.length === 1);
  return { chosen, warnings: isPlain ? [] : [warningAbout(guesses)] };
}
