// Whose each column of numbers is. A row can hold several people: lists side by side, or a child's two parents.
import { type Choice, Column } from './columns';
import { isNameRole, normalised, roleOf } from './headings';
import { type Namer, nameColumns } from './name-columns';

export interface Person {
  name: Namer;
  numbers: Column[];
}

/** The columns that may name a person, and those with the person's numbers. */
type PersonColumns = [columns: Column[], numbers: Column[]];

/** Only this many columns of numbers are matched with a name's heading: comparing all with all is slow. */
const MOST_OWNED = 30;
const SURE_NAMES = ['full', 'name', 'first', 'last'];

/** A heading's words without the short ones, so "Mother's mobile" and "Handy der Mutter" have two each. */
const wordsOf = ({ heading }: Column): string[] =>
  normalised(heading.slice(0, 80).replace(/(\p{Ll})(\p{Lu}|\d)/gu, '$1 $2'))
    .split(' ')
    .filter((word) => !/^(\p{sc=Latin}{0,2}|de[lrs])$/u.test(word));
const isText = (column: Column): boolean => column.isMostly('text', 'firm');

/** "Mother mobile" belongs to "Mother", or to "Mother first name" and "Mother last name". */
function ownerOf(number: Column, texts: Column[]): Column[] {
  const whose = wordsOf(number).filter((word) => ['unknown', 'other', 'party'].includes(roleOf(word)));
  if (!whose.some((word) => /\D/.test(word))) return [];
  const besides = (column: Column): string =>
    wordsOf(column)
      .filter((word) => !whose.includes(word))
      .join(' ');
  if (number.role === 'other' && !['phone', 'place'].includes(roleOf(besides(number)))) return [];
  return texts
    .filter((text) => whose.every((word) => wordsOf(text).includes(word)))
    .map((text) => new Column(text.index, besides(text) || 'Full name', text.samples))
    .filter(({ role }) => isNameRole(role));
}

/** The columns of numbers whose headings point to another column for the name. */
export function* ownersOf(columns: Column[]): Generator<undefined, Map<Column, Column[]>> {
  const owners = new Map<Column, Column[]>();
  const texts = columns.filter(isText);
  for (const number of columns.filter((column) => column.isMostly('dialled', 'digits')).slice(0, MOST_OWNED)) {
    const owner = ownerOf(number, texts);
    if (owner.length > 0) owners.set(number, owner);
    yield;
  }
  return owners;
}

const leadOf = (columns: Column[]): Column | undefined =>
  columns.find(({ role }) => SURE_NAMES.includes(role)) ??
  columns.find(({ role }) => role === 'party' || role === 'named') ??
  columns.find(isText);

/** The column that the name starts in, and any more like it. */
function leadsOf(columns: Column[]): Column[] {
  const lead = leadOf(columns);
  if (!lead) return [];
  const stem = ({ heading }: Column): string => normalised(heading).replace(/[\d ]/g, '');
  const isLike = (column: Column): boolean => {
    if (SURE_NAMES.includes(lead.role)) return column.role === lead.role;
    return stem(column) === stem(lead) && (lead.heading !== '' || (lead.hasWholeNames && column.hasWholeNames));
  };
  return columns.filter((column) => column === lead || (isText(column) && isLike(column)));
}

function sideBySide(columns: Column[], numbers: Column[], warnings: string[]): PersonColumns[] {
  const leads = leadsOf(columns);
  if (leads.length > 1) {
    const beforeName = Math.max(0, leads[0].index - numbers[0].index);
    const starts = leads.map(({ index }, at) => (at === 0 ? 0 : index - beforeName));
    const lists = starts.map((start, at): PersonColumns => {
      const isIn = ({ index }: Column): boolean => index >= start && index < (starts[at + 1] ?? Infinity);
      return [columns.filter(isIn), numbers.filter(isIn)];
    });
    if (lists.every(([, own]) => own.length > 0)) {
      if (leads[0].heading === '') warnings.push(`${leads[1]} is taken for the start of another list`);
      return lists;
    }
  }
  const isAmongNumbers = ({ index }: Column): boolean =>
    index > numbers[0].index && index < numbers[numbers.length - 1].index;
  const isStranger = (column: Column): boolean =>
    ['unknown', 'other', 'named'].includes(column.role) && isAmongNumbers(column) && isText(column);
  const rival = leads[1] ?? (leads[0] && isNameRole(leads[0].role) && columns.find(isStranger));
  if (rival && rival !== leads[0]) {
    warnings.push(`${rival} may name somebody else; head it "Notes", or put it before their number as "Name"`);
  }
  return [[columns, numbers]];
}

export function peopleIn(
  columns: Column[],
  numbers: Column[],
  owners: Map<Column, Column[]>,
  hasHeadings: boolean,
): Choice<Person[]> {
  const owned = new Map<number | undefined, PersonColumns>();
  const unowned: Column[] = [];
  for (const number of numbers) {
    const owner = owners.get(number);
    if (owner) owned.set(owner[0].index, [owner, [...(owned.get(owner[0].index)?.[1] ?? []), number]]);
    else unowned.push(number);
  }
  const persons = [...owned.values()];
  const warnings: string[] = [];
  const main = owned.get(leadOf(columns)?.index);
  if (main) main[1].push(...unowned);
  else if (unowned.length > 0) {
    const taken = new Set(persons.flat(2).map(({ index }) => index));
    const free = columns.filter(({ index }) => !taken.has(index));
    persons.push(...sideBySide(free, unowned, warnings));
  }
  const chosen = persons.map(([own, numbers]) => {
    const names = nameColumns(own, numbers, hasHeadings);
    warnings.push(...names.warnings);
    return { name: names.chosen, numbers };
  });
  return { chosen, warnings };
}
