import type { DialPlan } from '../numbers';
import { inSlices } from '../slices';
import { PhoneBook } from './book';
import { entriesOf, FORMATS } from './formats';
import { TextFile } from './text';

/** Four for each of 50,000 people, which is twice what a Google account can hold. */
export const MOST_NUMBERS = 200_000;
/** As many as fit in a warning that somebody will read. */
const MOST_NAMED = 10;
/** A refusal has to leave room for the formats. */
const MOST_NAMED_IN_REFUSAL = 3;

export interface Reading {
  book: PhoneBook;
  /** The rows and columns that could not be read, and what had to be guessed. */
  warning?: string;
}

/** The dial plan is slow, so it is asked once for all numbers of one length and start. */
function tooLongIn(plan: DialPlan): (number: string) => boolean {
  const known = new Map<string, boolean>();
  return (number) => {
    if (!plan.code) return false;
    const kind = number.length + number.slice(0, number[0] === '+' ? 4 : number.startsWith('00') ? 5 : 2);
    if (!known.has(kind)) {
      known.set(kind, plan.isTooLong(number) && !plan.forms(number) && !plan.forms(number.replace(/^(011)?/, '+')));
    }
    return known.get(kind) === true;
  };
}

/** Reads a slice at a time. Rejects if the file is in no known format, or nothing in it can be read. */
export async function readPhoneBook(
  bytes: Buffer,
  plan: DialPlan,
  encoding = '',
  signal?: AbortSignal,
): Promise<Reading> {
  const file = new TextFile(bytes, encoding, plan.code);
  const book = new PhoneBook(plan);
  const problems: string[] = [];
  const isTooLong = tooLongIn(plan);
  let faulty = 0;
  await inSlices(
    await entriesOf(file, plan),
    (entry) => {
      if (typeof entry === 'string') {
        if (++faulty <= MOST_NAMED) problems.push(entry);
      } else if (entry) {
        const { line, name, numbers } = entry;
        const long = numbers.find(isTooLong);
        const problem = entry.problem ?? (long && `${long} has too many digits to be a caller's number`);
        book.add(name, numbers);
        if (book.size > MOST_NUMBERS) throw new Error(`it has more than ${MOST_NUMBERS} numbers, which is the most`);
        if (problem && ++faulty <= MOST_NAMED) problems.push(`line ${line}${name && ` (${name})`}: ${problem}`);
      }
    },
    signal,
  );

  const listed = (most: number): string[] => [
    ...problems.slice(0, most),
    ...(faulty > most ? [`and ${faulty - most} more`] : []),
  ];
  if (book.size === 0) {
    const reasons = faulty > 0 ? `: ${listed(MOST_NAMED_IN_REFUSAL).join('; ')}` : '';
    throw new Error(`it has no name with a number${reasons}. ${FORMATS}`);
  }
  const warnings = listed(MOST_NAMED);
  if (file.guessed) {
    warnings.push(`it is not Unicode and was read as ${file.guessed}; set the encoding to confirm or change that`);
  }
  return warnings.length > 0 ? { book, warning: warnings.join('; ') } : { book };
}
