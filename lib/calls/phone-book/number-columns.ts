// Which columns of a table hold phone numbers.
import type { DialPlan } from '../numbers';
import type { Choice, Column } from './columns';
import { mayBeNumber } from './content';
import { numberIn, partsOf } from './entry';
import { isNameRole } from './headings';

/** The dial plan is slow, and a few numbers tell as much as many. */
const CHECKED_NUMBERS = 12;
const LONGEST_CALLING_CODE = 3;
const AMONG_WORDS = /(\d ?){8}/;

const BARE = /^\d+$/;
/** A heading such as "NINO" or "VAT no" is more likely an id's than a phone number's. */
const INITIALS = /^\p{Lu}\p{L}?\p{Lu}{1,4}(?!\p{L})/u;
const ANY_NUMBER = /^(number|nummer|n[uú]m[eé]ro|номер)$/i;

/**
 * What a column holds. `numbers` is sure. `likely` is bare digits that are valid numbers in the country, but may be
 * ids. `excluded` has some numbers, but its heading or its other cells speak against it. The rest are as in `Content`.
 */
export type Verdict = 'numbers' | 'likely' | 'digits' | 'lookalike' | 'short' | 'excluded' | 'none';

const numbersIn = ({ samples }: Column): string[] =>
  samples.flatMap((cell) => numberIn(partsOf(cell)[0] ?? '') ?? []).slice(0, CHECKED_NUMBERS);

function isValidIn(plan: DialPlan, column: Column): boolean {
  const numbers = numbersIn(column);
  return numbers.filter((number) => plan.isValid(number)).length * 3 > numbers.length * 2;
}

/** An id can start with a zero too, but has the wrong length for the country. */
function isPossibleIn(plan: DialPlan, column: Column): boolean {
  return !plan.code || numbersIn(column).some((number) => /^(\+|00)/.test(number) || plan.forms(number));
}

/** Words among the numbers, such as "ask Di", do not count against a column. */
function byContent(column: Column, plan: DialPlan): Verdict {
  const [dialled, digits, lookalike] = [column.count('dialled'), column.count('digits'), column.count('lookalike')];
  const long = dialled + digits + lookalike;
  if (long === 0) return column.isMostly('short') ? 'short' : 'none';
  if (long < column.count('code', 'street')) return dialled > 0 ? 'excluded' : 'none';
  if (dialled * 4 >= long) {
    if (!isPossibleIn(plan, column)) return 'digits';
    const mayBeId = plan.code && column.heading && column.samples.every((cell) => BARE.test(cell));
    return mayBeId && !isValidIn(plan, column) ? 'likely' : 'numbers';
  }
  if (lookalike > digits) return 'lookalike';
  return isValidIn(plan, column) ? 'likely' : 'digits';
}

export function verdictOn(column: Column, plan: DialPlan): Verdict {
  const { role, samples } = column;
  if (role === 'phone') return samples.some((cell) => cell.length > 1 && mayBeNumber(cell)) ? 'numbers' : 'none';
  if (role === 'area' || role === 'callingCode') return 'none';
  const verdict = byContent(column, plan);
  if (verdict === 'none')
    return role === 'place' && samples.some((cell) => AMONG_WORDS.test(cell)) ? 'excluded' : verdict;
  if (role === 'unknown' || ANY_NUMBER.test(column.heading)) return verdict;
  if (role === 'place') return verdict === 'short' || verdict === 'excluded' ? verdict : 'numbers';
  const hasNumbers = ['numbers', 'likely', 'excluded'].includes(verdict) || (verdict === 'digits' && role === 'other');
  // A contact that was saved without a name has its number in place of one.
  if (isNameRole(role)) return column.isMostly('dialled', 'digits') ? verdict : 'none';
  return hasNumbers ? 'excluded' : 'none';
}

/** The lengths that a number like these has when it is written with no prefix. */
function bareLengths(columns: Column[], plan: DialPlan): Set<number> {
  const numbers = columns.flatMap(numbersIn);
  const lengths = numbers.flatMap((number) => {
    // With a country, whole numbers are already `likely`, so only the lengths of local ones matter.
    if (plan.code) return /^[1-9]/.test(number) && !plan.isValid(number) ? [number.length] : [];
    if (/^[1-9]/.test(number)) return [number.length];
    if (number.startsWith('0')) return [number.length, number.length - 1];
    return Array.from({ length: LONGEST_CALLING_CODE + 1 }, (_, dropped) => number.length - 1 - dropped);
  });
  return new Set(lengths);
}

function guessed(having: (verdict: Verdict) => Column[], plan: DialPlan, isPair: boolean): Column[] {
  if (having('numbers').length > 0) {
    const lengths = bareLengths(having('numbers').slice(0, CHECKED_NUMBERS), plan);
    const isAlike = (numbers: string[]): boolean =>
      numbers.filter(({ length }) => lengths.has(length)).length * 2 > numbers.length;
    const alike = having('digits').filter((column) => isAlike(numbersIn(column)));
    return [...having('likely'), ...alike].filter(({ heading }) => !INITIALS.test(heading));
  }
  const misheaded = having('excluded').filter(
    (column) => column.isMostly('dialled') && (column.role !== 'figure' || isValidIn(plan, column)),
  );
  const best = [having('likely'), having('digits'), misheaded].find(({ length }) => length > 0);
  if (best) return best;
  return [...having('lookalike'), ...having('short')].filter(({ role }) => isPair || role === 'place');
}

/** `isPair` says that the table has two columns and no headings, so that one can only be the number. */
export function numberColumns(verdicts: Map<Column, Verdict>, plan: DialPlan, isPair: boolean): Choice<Column[]> {
  const columns = [...verdicts.keys()];
  const having = (verdict: Verdict): Column[] => columns.filter((column) => verdicts.get(column) === verdict);
  const guesses = guessed(having, plan, isPair);
  const chosen = columns.filter((column) => verdicts.get(column) === 'numbers' || guesses.includes(column));
  const isMissed = (column: Column): boolean =>
    !chosen.includes(column) &&
    verdicts.get(column) !== 'none' &&
    (verdicts.get(column) !== 'short' || column.role === 'place');
  const warnings = columns
    .filter(isMissed)
    .map((column) => `${column} is left out; if it has these people's numbers, head it "Phone"`);
  const isObvious = (column: Column): boolean => {
    const verdict = verdicts.get(column);
    const isSure = column.role === 'place' || (verdict === 'likely' && column.heading === '');
    return chosen.length === 1 && (isSure || (isPair && verdict === 'digits'));
  };
  for (const column of guesses.filter((guess) => !isObvious(guess))) {
    warnings.push(`${column} is taken for phone numbers; head it "Phone" or "ID" to be sure`);
  }
  return { chosen, warnings };
}
