// What people write on one line of an allow or block list.
import { withReasons } from '../messages/absence';
import { type DialPlan, plainText, withoutPunctuation } from './numbers';

export type Entry =
  | { kind: 'word'; text: 'withheld' | 'unavailable' | 'contacts' }
  | { kind: 'number' | 'pattern' | 'name' | 'problem'; text: string };

/** E.164's 15 digits, and the longest prefix for dialling abroad. */
const MOST_DIGITS = 19;
/** The dial plan is slow, so it is asked only about numbers longer than this. */
const USUAL_DIGITS = 13;
const LONGEST_PATTERN = 64;
const LONGEST_LINE = 200;
/** Long enough to be a whole number. A line of only such words is several numbers, not one written in groups. */
const WHOLE = /^\+?[\d*?]{7,}$/;
const problem = (text: string): Entry[] => [{ kind: 'problem', text }];

function numberEntries(written: string, plan: DialPlan): Entry[] {
  const groups = written.split(/\s+/).map(withoutPunctuation);
  const text = withoutPunctuation(written);
  if (groups.length > 1 && groups.every((group) => WHOLE.test(group)) && !plan.isValid(text)) {
    return groups.flatMap((group) => numberEntries(group, plan));
  }
  if (!/^\+?[\d*?]+$/.test(text)) {
    return problem('is no number, pattern such as 0900*, name:NAME, withheld, unavailable or contacts');
  }
  if (/[*?]/.test(text)) {
    return text.length > LONGEST_PATTERN ? problem('is too long') : [{ kind: 'pattern', text: plan.withPlus(text) }];
  }
  if (text.length > MOST_DIGITS || (groups.length > 1 && text.length > USUAL_DIGITS && plan.isTooLong(text))) {
    return problem('is too long for one number: put each on its own line');
  }
  const entry: Entry = { kind: 'number', text };
  return /^[+0]\d{1,5}$/.test(text) ? [entry, ...problem(`is only the start of a number: write ${text}*`)] : [entry];
}

/** The one number in a line such as "1. Mum: 020 7946 0111 (home) x22". */
function withoutLabel(text: string): string {
  const line = text.replace(/^[1-9]\d?\. +(?=\D*(\d\D*){7})/, '').replace(/(?<=\d) *(x|ext\.?) ?\d{1,5}$/, '');
  const [, number] =
    /^(?:[^\d*?+(]*\p{L}[^\d*?+(]*[ :])?([+(]*\d[\d ()./]{5,}\d)(?: [^\d*?]*\p{L}[^\d*?]*)?$/u.exec(line) ?? [];
  return number ?? line;
}

function entriesOfItem(item: string, plan: DialPlan): Entry[] {
  const written = item.trim().toLowerCase();
  if (written === '') return [];
  if (written === 'contacts') return [{ kind: 'word', text: 'contacts' }];
  const reason = /\p{L}{2}/u.test(written) && withReasons({ number: written }).numberAbsent;
  if (reason === 'private') return [{ kind: 'word', text: 'withheld' }];
  if (reason === 'unavailable') return [{ kind: 'word', text: 'unavailable' }];
  if (reason === 'international') return [{ kind: 'pattern', text: '+*' }];
  if (/^\*{3,}$/.test(written)) return problem('looks like a divider. For every caller, write one *');
  // Dots, a per cent sign and a row of x are other ways to write "and so on".
  const text = written.replace(/\p{Pd}|\(0\)/gu, '').replace(/(?<=\d[ .]?)(\.\.+|%|x[x ]*)$/, '*');
  return numberEntries(text.length <= LONGEST_LINE && /\p{L}|^\d+\. /u.test(text) ? withoutLabel(text) : text, plan);
}

export function entriesOf(line: string, plan: DialPlan): Entry[] {
  const text = plainText(line);
  const name = /^\s*name\s*:(.*)/is.exec(text)?.[1].split(/\s#/)[0].trim().toLowerCase();
  const [items] = text.split('#');
  if (name === undefined) return items.split(/[,;]/).flatMap((item) => entriesOfItem(item, plan));
  if (name === '' || name.length > LONGEST_PATTERN)
    return problem(`needs a name of up to ${LONGEST_PATTERN} characters`);
  return [{ kind: 'name', text: name }];
}
