import type { DialPlan } from '../numbers';
import { Problems } from '../problems';
import { inSlices } from '../slices';
import { PhoneBook } from './book';
import { csvEntries } from './csv';
import type { Contact, Entries } from './entry';
import { fritzBoxEntries, isFritzBox } from './fritzbox';
import { TextFile } from './text';
import { isVCard, vCardEntries } from './vcard';

/** Four for each of 50,000 people, which is twice what a Google account can hold. */
const MOST_NUMBERS = 200_000;
const MOST_NAMED_PROBLEMS = 10;
/** Fewer in an error, which also lists the formats. */
const MOST_NAMED_IN_REFUSAL = 3;

const FORMATS = 'The formats that are read are CSV, vCard and FRITZ!Box XML';

/** Zero bytes allowed at the start of a text. A workbook or an archive has dozens. */
const MOST_STRAY_ZEROS = 4;
/** These have commas and numbers enough to be misread as CSV. */
const UNREAD: [string, RegExp][] = [
  ['JSON', /^\s*(\[\s*)*(\{\s*["}]|\[\s*["\]])/],
  ['LDIF', /^dn::? /m],
  ['PDF', /^%PDF/],
  ['RTF', /^\{\\rtf/],
  ['HTML', /^\s*<(!doctype html|html|table)/i],
  ['XML of another kind', /^\s*<([?!]|[\w:-]+(\s[^<>]*)?>\s*<)/],
  ['a calendar', /^\s*BEGIN:VCALENDAR/i],
];

export interface Reading {
  book: PhoneBook;
  /** The rows and columns that could not be read, and what had to be guessed. */
  warning?: string;
}

/** Rejects if the file is in no format that is read. */
async function entriesOf(file: TextFile, plan: DialPlan): Promise<Entries> {
  const start = file.opening.slice(0, 1000);
  if (start.split('\0').length - 1 > MOST_STRAY_ZEROS) throw new Error(`it is not text. ${FORMATS}`);
  if (!/\S/.test(file.opening)) throw new Error(`it is empty. ${FORMATS}`);
  if (isVCard(start)) return vCardEntries(file);
  if (isFritzBox(file.opening)) return fritzBoxEntries(file);
  const [format] = UNREAD.find(([, pattern]) => pattern.test(start)) ?? [];
  if (format) throw new Error(`it is ${format}. ${FORMATS}`);
  return csvEntries(file, plan);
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
  const problems = new Problems(MOST_NAMED_PROBLEMS);
  const isTooLong = tooLongIn(plan);
  const add = (entry: Contact | string | undefined): void => {
    if (typeof entry === 'string') problems.add(entry);
    else if (entry) {
      const { line, name, numbers } = entry;
      const long = numbers.find(isTooLong);
      const problem = entry.problem ?? (long && `${long} has too many digits to be a caller's number`);
      book.add(name, numbers);
      if (book.size > MOST_NUMBERS) throw new Error(`it has more than ${MOST_NUMBERS} numbers, which is the most`);
      if (problem) problems.add(`line ${line}${name && ` (${name})`}: ${problem}`);
    }
  };
  await inSlices(await entriesOf(file, plan), add, signal);

  if (book.size === 0) {
    const reasons = problems.summary(MOST_NAMED_IN_REFUSAL);
    throw new Error(`it has no name with a number${reasons && `: ${reasons}`}. ${FORMATS}`);
  }
  const guess =
    file.guessed && `it is not Unicode and was read as ${file.guessed}; set the encoding to confirm or change that`;
  const warning = [problems.summary(), guess].filter(Boolean).join('; ');
  return warning ? { book, warning } : { book };
}
