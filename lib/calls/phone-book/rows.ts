import { LONGEST_LINE, linesOf } from './text';

export interface Row {
  line: number;
  /** Undefined if the row cannot be split. */
  cells: string[] | undefined;
}

/** Ten times as many as Outlook exports. */
export const MOST_COLUMNS = 1000;
/** Excel's way to name the delimiter. */
export const SEPARATOR_LINE = /^"?sep=(.)/i;
const QUOTE = 0x22;

function closingQuote(row: string, opening: number): number {
  let at = row.indexOf('"', opening + 1);
  while (at >= 0 && row[at + 1] === '"') at = row.indexOf('"', at + 2);
  return at;
}

/** Undefined if a quote is not closed. A stray quote is one that closes before its cell ends, as in `"Al" Smith`. */
function cellsOf(row: string, delimiter: string, allowsStrayQuotes: boolean): string[] | undefined {
  if (row.length > LONGEST_LINE) return undefined;
  const cells: string[] = [];
  const between = delimiter.charCodeAt(0);
  for (let at = 0; at <= row.length; ) {
    // Outlook's rows are mostly empty cells in quotes, by the million.
    if (row.charCodeAt(at) === QUOTE && row.charCodeAt(at + 1) === QUOTE && row.charCodeAt(at + 2) === between) {
      cells.push('');
      at += 3;
      continue;
    }
    while (row[at] === ' ' && delimiter !== ' ') at++;
    const isQuoted = row[at] === '"';
    const closing = isQuoted ? closingQuote(row, at) : at;
    if (closing < 0) return undefined;
    const next = isQuoted && row[closing + 1] === delimiter ? closing + 1 : row.indexOf(delimiter, closing);
    const end = next < 0 ? row.length : next;
    if (isQuoted && (end === closing + 1 || row.slice(closing + 1, end).trim() === '')) {
      cells.push(unquoted(row.slice(at + 1, closing)));
    } else if (isQuoted && !allowsStrayQuotes) return undefined;
    else cells.push(end === at ? '' : row.slice(at, end).trim());
    at = end + 1;
  }
  return cells.length > MOST_COLUMNS ? undefined : cells;
}

const unquoted = (cell: string): string => (cell.includes('"') ? cell.replaceAll('""', '"') : cell).trim();
const hasOddQuotes = (line: string): boolean => line.split('"').length % 2 === 0;

/** The index of the line that closes a quote left open on line `from`, or undefined if more lines are needed to tell. */
function endOfQuote(lines: string[], from: number): number | undefined {
  let length = lines[from].length;
  for (let at = from + 1; at < lines.length; at++) {
    length += lines[at].length + 1;
    if (length > LONGEST_LINE) return from;
    if (hasOddQuotes(lines[at])) return at;
  }
  return undefined;
}

function* withEnd<T>(items: Iterable<T>): Generator<T | undefined> {
  yield* items;
  yield undefined;
}

/**
 * Rows are split one by one, so that a quote that is never closed costs one row and not the rest of the file.
 * Yields undefined after each piece, so that the reader can pause in a line that never ends.
 */
export function* rowsOf(pieces: Iterable<string>, delimiter: string): Generator<Row | undefined> {
  let waiting: string[] = [];
  let line = 1;
  for (const more of withEnd(linesOf(pieces))) {
    const lines = waiting.concat(more ?? []);
    let at = 0;
    while (at < lines.length) {
      let cells = line === 1 && SEPARATOR_LINE.test(lines[at]) ? [] : cellsOf(lines[at], delimiter, true);
      let count = 1;
      if (!cells) {
        const last = endOfQuote(lines, at);
        if (last === undefined && more) break;
        cells = cellsOf(lines.slice(at, (last ?? at) + 1).join('\n'), delimiter, false);
        if (cells) count += (last ?? at) - at;
      }
      if (lines[at] !== '') yield { line, cells };
      line += count;
      at += count;
    }
    waiting = lines.slice(at);
    yield undefined;
  }
}
