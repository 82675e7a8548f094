// How a table is laid out, from its first rows: the delimiter, and where the headings are.
import { contentOf, isLongNumber } from './content';
import { isNameRole, roleOf } from './headings';
import { type Row, rowsOf, SEPARATOR_LINE } from './rows';
import type { TextFile } from './text';

interface Shape {
  delimiter: string;
  headings?: Row;
  isTransposed?: boolean;
}

interface OpeningRow extends Row {
  cells: string[];
  /** The columns in which it has what may be a phone number. */
  numbers: number[];
  hasWords: boolean;
  /** 2 if it has both a heading for a name and one for a number; else 1 or 0. */
  headingKinds: number;
}

const DELIMITERS = [',', ';', '\t', '|'];
/** A number that still has the next cell's words on it, as the wrong delimiter leaves it. */
const UNSPLIT = /[,;] ?(?!ext)\p{L}{2}/u;
/** Rows in which the headings are looked for, since a title may stand above them. */
const OPENING_ROWS = 20;
/** Ends the search for those rows, since a spreadsheet can end in a million empty ones. */
const MOST_STEPS = 200;

function openingRow(line: number, cells: string[]): OpeningRow {
  const contents = cells.map((cell) => (cell === '' || UNSPLIT.test(cell) ? 'code' : contentOf(cell)));
  const numbers = contents.flatMap((content, column) => (isLongNumber(content) ? [column] : []));
  const roles = numbers.length > 0 ? [] : cells.filter(Boolean).map(roleOf);
  const kinds = [roles.some(isNameRole), roles.includes('phone') || roles.includes('place')];
  const hasWords = cells.some((cell) => /^\D*\p{L}\D*$/u.test(cell.slice(0, 100)));
  return { line, cells, numbers, hasWords, headingKinds: kinds.filter(Boolean).length };
}

export const isHeadings = (cells: string[]): boolean => openingRow(0, cells).headingKinds === 2;

/** The headings run down the first column. */
function isTransposed(rows: OpeningRow[]): boolean {
  const hasNames = rows.some((row) => row.numbers.length === 0 && filled(row) > 1 && isNameRole(roleOf(row.cells[0])));
  return hasNames && rows.some(({ cells, numbers }) => numbers.length > 0 && roleOf(cells[0]) === 'phone');
}

const filled = ({ cells }: OpeningRow): number => cells.filter(Boolean).length;

/** Headings in words that we do not know stand above the first number, and have words in its column. */
function headingsAmong(rows: OpeningRow[]): OpeningRow | undefined {
  const known = rows.find(({ headingKinds }) => headingKinds === 2);
  if (known) return known;
  const first = rows.find(({ numbers }) => numbers.length > 0);
  const isAbove = ({ line, cells }: OpeningRow): boolean =>
    !first || (line < first.line && first.numbers.some((column) => cells[column]));
  const candidates = rows.filter(
    (row) => filled(row) > 1 && isAbove(row) && !row.cells.some((cell) => /^\d[^\p{L}]*$/u.test(cell)),
  );
  return candidates.sort((a, b) => b.headingKinds - a.headingKinds || filled(b) - filled(a))[0];
}

/** How well a delimiter fits: by known headings first, then by rows with a name and a number, then by cells. */
function scoreOf(rows: OpeningRow[], headings: OpeningRow | undefined): number {
  const contacts = rows.filter(({ numbers, hasWords }) => numbers.length > 0 && hasWords).length;
  const cells = rows.reduce((sum, row) => sum + row.cells.length, 0);
  return (headings?.headingKinds === 2 ? OPENING_ROWS + headings.cells.length : contacts) + cells / (cells + 1);
}

/** Yields between rows, so that the reader can pause. */
export function* shapeOf(file: TextFile): Generator<undefined, Shape> {
  const declared = SEPARATOR_LINE.exec(file.opening)?.[1];
  let best: Shape & { score: number } = { delimiter: ',', score: -1 };
  for (const delimiter of declared ? [declared] : DELIMITERS) {
    const rows: OpeningRow[] = [];
    let steps = 0;
    for (const row of rowsOf(file.pieces(), delimiter)) {
      if (row?.cells?.some(Boolean)) rows.push(openingRow(row.line, row.cells));
      if (rows.length === OPENING_ROWS || ++steps === MOST_STEPS) break;
      yield;
    }
    const headings = headingsAmong(rows);
    const score = scoreOf(rows, headings);
    if (score > best.score)
      best = { delimiter, headings, score, isTransposed: headings?.headingKinds !== 2 && isTransposed(rows) };
  }
  return best;
}
