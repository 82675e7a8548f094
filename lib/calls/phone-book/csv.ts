import { headless, type Layout, layoutUnder } from './columns';
import { type Contact, unreadable } from './entry';
import { linesOf } from './text';

interface Row {
  line: number;
  /** Undefined if the row cannot be split. */
  cells: string[] | undefined;
}

const DELIMITERS = [',', ';', '\t', '|'];
/** Room for a title above the headings. */
const OPENING_ROWS = 20;
/** Several times Outlook's 90 headings. The opening is read without a pause, once for each delimiter. */
const OPENING_LENGTH = 8192;
/** A contact with pages of notes is shorter. It also bounds the search for a closing quote. */
const LONGEST_ROW = 32_768;
const SEPARATOR_LINE = /^"?sep=(.)/i;

function parser(): typeof import('csv-parse/sync') {
  return require('csv-parse/sync');
}

function cellsOf(row: string, delimiter: string, allowsStrayQuotes: boolean): string[] | undefined {
  if (row.length > LONGEST_ROW) return undefined;
  try {
    const records = parser().parse(row, { delimiter, trim: true, relax_quotes: allowsStrayQuotes });
    return records.length > 1 ? undefined : (records[0] ?? []).map((cell) => cell.trim());
  } catch {
    return undefined;
  }
}

const hasOddQuotes = (line: string): boolean => line.length <= LONGEST_ROW && line.split('"').length % 2 === 0;

/** The lines up to the one that closes a quote, if one does. */
function restOfQuote(text: string, from: number): string[] {
  const rest: string[] = [];
  for (const [line, next] of linesOf(text, from)) {
    if (next - from > LONGEST_ROW) break;
    rest.push(line);
    if (hasOddQuotes(line)) return rest;
  }
  return [];
}

/** Rows are parsed one by one, so that a quote that is never closed costs one row and not the rest of the file. */
function* rowsOf(text: string, delimiter: string): Generator<Row> {
  let [line, lastTaken] = [0, 0];
  for (const [first, next] of linesOf(text)) {
    if (++line <= lastTaken) continue;
    const rest = hasOddQuotes(first) ? restOfQuote(text, next) : [];
    const joined = rest.length > 0 ? cellsOf([first, ...rest].join('\n'), delimiter, false) : undefined;
    if (joined) lastTaken = line + rest.length;
    const isBlank = first === '' || (line === 1 && SEPARATOR_LINE.test(first));
    yield { line, cells: isBlank ? [] : (joined ?? cellsOf(first, delimiter, true)) };
  }
}

/** How well a delimiter reads the top of the file: headings beat any count of good rows. */
function trial(text: string, delimiter: string): { delimiter: string; layout: Layout; after: number; score: number } {
  let [rows, score] = [0, 0];
  for (const { line, cells = [] } of rowsOf(text, delimiter)) {
    const layout = layoutUnder(cells);
    if (layout) return { delimiter, layout, after: line, score: OPENING_ROWS + cells.length };
    if (headless(line, cells).numbers.length > 0) score++;
    if (++rows === OPENING_ROWS) break;
  }
  return { delimiter, layout: headless, after: 0, score };
}

/** Yields undefined for a row that holds nothing, so that the reader can pause anywhere. */
export function* csvEntries(text: string): Generator<Contact | undefined> {
  const declared = SEPARATOR_LINE.exec(text)?.[1];
  const opening = text.slice(0, OPENING_LENGTH);
  const trials = (declared ? [declared] : DELIMITERS).map((delimiter) => trial(opening, delimiter));
  const { delimiter, layout, after } = trials.reduce((best, other) => (other.score > best.score ? other : best));
  for (const { line, cells } of rowsOf(text, delimiter)) {
    if (line <= after || cells?.every((cell) => cell === '')) yield undefined;
    else yield cells ? layout(line, cells) : unreadable(line, 'a quote is not closed, or the row is too long');
  }
}
