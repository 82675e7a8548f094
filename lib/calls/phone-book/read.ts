import type { DialPlan } from '../numbers';
import { inSlices } from '../slices';
import { PhoneBook } from './book';
import { entriesOf, FORMATS } from './formats';
import { TextFile, USUAL_CODE_PAGE } from './text';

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

/** Reads a slice at a time. Rejects if the file is in no known format, or nothing in it can be read. */
export async function readPhoneBook(
  bytes: Buffer,
  plan: DialPlan,
  encoding = '',
  signal?: AbortSignal,
): Promise<Reading> {
  const file = new TextFile(bytes, encoding);
  const book = new PhoneBook(plan);
  const problems: string[] = [];
  let faulty = 0;
  await inSlices(
    await entriesOf(file, plan),
    (entry) => {
      if (typeof entry === 'string') {
        if (++faulty <= MOST_NAMED) problems.push(entry);
      } else if (entry) {
        const { line, name, numbers, problem } = entry;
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
  if (file.hasGuessed) {
    warnings.push(`it is not Unicode and was read as ${USUAL_CODE_PAGE}; set the encoding to confirm or change that`);
  }
  return warnings.length > 0 ? { book, warning: warnings.join('; ') } : { book };
}
