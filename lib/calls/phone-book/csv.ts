import type { DialPlan } from '../numbers';
import { Column } from './columns';
import { contentOf, isFilled, mayBeNumber } from './content';
import { type Contact, type Entries, entryOf, unreadable } from './entry';
import { numberColumns, type Verdict, verdictOn } from './number-columns';
import { ownersOf, type Person, peopleIn } from './people';
import { callingCodes, Prefixes } from './prefixes';
import { MOST_COLUMNS, type Row, rowsOf } from './rows';
import { isHeadings, shapeOf } from './shape';
import type { TextFile } from './text';

/** How many filled cells of each column are looked at, however far down they are. */
const SAMPLES = 100;
const TOTAL = /^((grand )?total(e|t)?|totaal|sum(m[ae])?|gesamt|razem|итого|合计|合計):?$/i;
const DITTO = /^(-? ?(["“”„″〃]|''|,,) ?-?|[Dd]itto|dito|dto\.|idem|同上)$/;
const DIGITS = /^[+(]*\d[\d ()./-]{5}/;
const UNSPLIT = `a quote is not closed, or the row is too long or has over ${MOST_COLUMNS} cells`;

/** Whether a row is the headings again, as in files that were joined. */
const repeats = (headings: string[] | undefined, cells: string[]): boolean =>
  !!headings?.every((heading, column) => column === 0 || heading === cells[column]) && cells[0].includes(headings[0]);

/** Lets a second loop go on where the first stopped: a `break` would otherwise close the generator. */
const resumable = <Item>(items: Iterator<Item>): Iterable<Item> => ({
  [Symbol.iterator]: () => ({ next: () => items.next() }),
});

interface Table {
  headings?: Row;
  columns: Column[];
  /** The headings of the next table, if the file has another. */
  next?: Row;
}

function* tableOf(rows: Iterable<Row | undefined>, headings: Row | undefined): Generator<undefined, Table> {
  const samples: string[][] = [];
  let next: Row | undefined;
  let [numberAt, lastFull] = [-1, 0];
  for (const row of rows) {
    yield;
    if (!row?.cells || row.line <= (headings?.line ?? 0) || repeats(headings?.cells, row.cells)) continue;
    const { line, cells } = row;
    const at = DIGITS.test(cells[numberAt] ?? '') ? numberAt : cells.findIndex((cell) => cell && DIGITS.test(cell));
    if (at >= 0) [numberAt, lastFull] = [at, line];
    else if (cells.filter(Boolean).length > 1) {
      // A row is tested for headings, which is slow, only after a gap or if it has words where a number belongs.
      if (numberAt >= 0 && (line > lastFull + 1 || isFilled(cells[numberAt])) && isHeadings(cells)) {
        next = row;
        break;
      }
      lastFull = line;
    }
    if (headings?.cells && cells.slice(headings.cells.length).some(Boolean)) continue;
    for (let column = 0; column < cells.length; column++) {
      if (cells[column] === '') continue;
      samples[column] ??= [];
      if (samples[column].length < SAMPLES && isFilled(cells[column])) samples[column].push(cells[column]);
    }
  }
  const columns: Column[] = [];
  for (const [index, cells] of samples.entries()) {
    if (cells?.length) columns.push(new Column(index, headings?.cells?.[index] ?? '', cells));
    yield;
  }
  return { headings, columns, next };
}

function contactOf(line: number, cells: string[], { name, numbers }: Person, prefixes: Prefixes): Contact {
  const filled = numbers.filter(
    ({ index, role }) => isFilled(cells[index]) && (role === 'phone' || mayBeNumber(cells[index])),
  );
  const written = filled.map(({ index }) => cells[index]);
  const contact = entryOf(line, name(cells), written, (number, at) => prefixes.complete(number, filled[at], cells));
  const isSum = TOTAL.test(contact.name) && written.length > 0 && written.every((cell) => /^[1-9][\d.,]*$/.test(cell));
  return isSum ? unreadable(line, 'it is taken for a row of totals') : contact;
}

function* tableEntries(rows: Iterable<Row | undefined>, table: Table, plan: DialPlan): Entries {
  const { columns } = table;
  const { line: headingLine = 0, cells: headings } = table.headings ?? {};
  const owners = yield* ownersOf(columns);
  const verdicts = new Map<Column, Verdict>();
  for (const column of columns) {
    verdicts.set(column, column.role === 'other' && owners.has(column) ? 'numbers' : verdictOn(column, plan));
    yield;
  }
  const numbers = numberColumns(verdicts, plan, !headings && columns.length === 2);
  yield* numbers.warnings;
  const people = peopleIn(columns, numbers.chosen, owners, !!headings);
  yield* people.warnings;
  const prefixes = new Prefixes(columns, plan, yield* callingCodes(columns, plan));
  // Where no column has numbers, a complaint about every row would hide that.
  const needsNumber = !headings && numbers.chosen.length > 0;

  let above: string[] = [];
  for (const row of rows) {
    const { line = 0, cells } = row ?? {};
    if (line === table.next?.line) break;
    if (line < headingLine && cells?.some((cell) => contentOf(cell) === 'dialled')) {
      yield unreadable(line, 'it is above the headings');
    } else if (line <= headingLine) yield;
    else if (!cells) yield unreadable(line, UNSPLIT);
    else if (!cells.some(Boolean) || repeats(headings, cells)) yield;
    else if (headings && cells.slice(headings.length).some(Boolean)) {
      yield unreadable(line, 'it has more cells than there are headings');
    } else {
      for (const { index } of columns) {
        if (cells[index]?.length < 6 && DITTO.test(cells[index])) cells[index] = above[index] ?? '';
      }
      above = cells;
      const contacts = people.chosen.map((person) => contactOf(line, cells, person, prefixes));
      if (contacts.every(({ numbers, problem }) => numbers.length === 0 && !problem)) {
        yield { line, name: '', numbers: [], ...contacts.at(0), problem: whyNoNumber(cells, columns, needsNumber) };
      } else for (const contact of contacts) yield contact;
    }
  }
  yield* prefixes.warnings.values();
}

/** Reads each table twice: once to see what its columns hold, and once for the contacts. */
export function* csvEntries(file: TextFile, plan: DialPlan): Entries {
  const shape = yield* shapeOf(file);
  if (shape.isTransposed) return yield 'its headings run down the first column; give each person a row';
  const [ahead, behind] = [0, 1].map(() => resumable(rowsOf(file.pieces(), shape.delimiter)));
  let { headings } = shape;
  do {
    const table = yield* tableOf(ahead, headings);
    yield* tableEntries(behind, table, plan);
    headings = table.next;
  } while (headings);
}

/** A row that has lost a cell has its number under another heading. */
function whyNoNumber(cells: string[], columns: Column[], needsNumber: boolean): string | undefined {
  const isMisplaced = (column: Column): boolean => {
    const cell = cells[column.index] ?? '';
    return (
      /^[+0(][^\p{L}]{8,30}$/u.test(cell) && !column.isMostly('dialled', 'digits') && contentOf(cell) === 'dialled'
    );
  };
  const misplaced = columns.find(isMisplaced);
  if (misplaced) return `its number is in ${misplaced}, which is not read`;
  return needsNumber ? 'it has no number' : undefined;
}
