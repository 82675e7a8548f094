import type { DialPlan } from '../numbers';
import { Column } from './columns';
import { contentOf, isFilled, mayBeNumber } from './content';
import { type Contact, type Entries, entryOf, unreadable } from './entry';
import { type Namer, nameColumns } from './name-columns';
import { numberColumns, type Verdict, verdictOn } from './number-columns';
import { MOST_COLUMNS, rowsOf } from './rows';
import { type Shape, shapeOf } from './shape';
import type { TextFile } from './text';

/** Of each column, however far down its first filled cells are. */
const SAMPLES = 100;
const TOTAL = /^((grand )?total(e|t)?|totaal|sum(m[ae])?|gesamt|razem|итого|合计|合計):?$/i;
const UNSPLIT = `a quote is not closed, or the row is too long or has over ${MOST_COLUMNS} cells`;

/** Files that were joined have their headings more than once. */
const repeats = (headings: string[] | undefined, cells: string[]): boolean =>
  !!headings?.every((heading, column) => column === 0 || heading === cells[column]) && cells[0].includes(headings[0]);

function* columnsOf(file: TextFile, { delimiter, headings }: Shape): Generator<undefined, Column[]> {
  const samples: string[][] = [];
  for (const row of rowsOf(file.pieces(), delimiter)) {
    yield;
    if (!row?.cells || row.line <= (headings?.line ?? 0) || repeats(headings?.cells, row.cells)) continue;
    const { cells } = row;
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
  return columns;
}

function contactOf(line: number, cells: string[], name: Namer, numbers: Column[]): Contact {
  const written: string[] = [];
  for (const { index, role } of numbers) {
    const cell = cells[index];
    if (isFilled(cell) && (role === 'phone' || mayBeNumber(cell))) written.push(cell);
  }
  const contact = entryOf(line, name(cells), written);
  const isSum = TOTAL.test(contact.name) && written.length > 0 && written.every((cell) => /^[1-9][\d.,]*$/.test(cell));
  return isSum ? unreadable(line, 'it is taken for a row of totals') : contact;
}

/** Reads the file twice: once to see what each column holds, and once for the contacts. */
export function* csvEntries(file: TextFile, plan: DialPlan): Entries {
  const shape = yield* shapeOf(file);
  const columns = yield* columnsOf(file, shape);
  const verdicts = new Map<Column, Verdict>();
  for (const column of columns) {
    verdicts.set(column, verdictOn(column, plan));
    yield;
  }
  const { line: headingLine = 0, cells: headings } = shape.headings ?? {};
  const numbers = numberColumns(verdicts, plan, !headings && columns.length === 2);
  const names = nameColumns(columns, numbers.chosen, !!headings);
  yield* numbers.doubts;
  if (numbers.chosen.length > 0) yield* names.doubts;
  // Where no column has numbers, a complaint about every row would hide that.
  const needsNumber = !headings && numbers.chosen.length > 0;

  for (const row of rowsOf(file.pieces(), shape.delimiter)) {
    const { line = 0, cells } = row ?? {};
    if (line < headingLine && cells?.some((cell) => contentOf(cell) === 'dialled')) {
      yield unreadable(line, 'it is above the headings');
    } else if (line <= headingLine) yield;
    else if (!cells) yield unreadable(line, UNSPLIT);
    else if (!cells.some(Boolean) || repeats(headings, cells)) yield;
    else if (headings && cells.slice(headings.length).some(Boolean)) {
      yield unreadable(line, 'it has more cells than there are headings');
    } else {
      const contact = contactOf(line, cells, names.chosen, numbers.chosen);
      if (contact.numbers.length === 0) contact.problem ??= whyNoNumber(cells, columns, needsNumber);
      yield contact;
    }
  }
}

/** A row that has lost a cell has its number under another heading. */
function whyNoNumber(cells: string[], columns: Column[], needsNumber: boolean): string | undefined {
  const isAstray = (column: Column): boolean => {
    const cell = cells[column.index] ?? '';
    return (
      /^[+0(][^\p{L}]{8,30}$/u.test(cell) && !column.isMostly('dialled', 'digits') && contentOf(cell) === 'dialled'
    );
  };
  const astray = columns.find(isAstray);
  if (astray) return `its number is in ${astray}, which is not read`;
  return needsNumber ? 'it has no number' : undefined;
}
