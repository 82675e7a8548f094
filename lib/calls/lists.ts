import type { Who } from '../messages/absence';
import { show } from '../messages/values';
import { type Entry, entriesOf } from './list-entry';
import { NumberIndex } from './number-index';
import { type DialPlan, plainText, type Subscriber, withoutPunctuation } from './numbers';
import { Problems } from './problems';
import { inSlices } from './slices';

/** Every pattern is tried on every call, so fewer are allowed than numbers, which are looked up. */
const MOST_PATTERNS = 5000;
const MOST_NUMBERS = 200_000;
const MOST_NAMED_PROBLEMS = 5;
/** Any number can be written with a +, but whoever writes this or `00*` means calls from abroad. */
const ABROAD = '+*';

/** `*` is any characters and `?` is one. Unlike a RegExp, it backtracks only to the last star, so it is never slow. */
function matchesWildcards(pattern: string, text: string): boolean {
  let [inPattern, inText, afterStar, retryAt] = [0, 0, -1, 0];
  while (inText < text.length) {
    if (pattern[inPattern] === '*') [afterStar, retryAt] = [++inPattern, inText];
    else if (pattern[inPattern] === '?' || pattern[inPattern] === text[inText]) {
      inPattern++;
      inText++;
    } else if (afterStar < 0) return false;
    else [inPattern, inText] = [afterStar, ++retryAt];
  }
  return /^\**$/.test(pattern.slice(inPattern));
}

/** An allow or block list. A line that cannot be read costs only itself. */
export class CallerList {
  private readonly words = new Set<string>();
  private readonly numbers: NumberIndex<true>;
  private patterns: string[] = [];
  private readonly names: string[] = [];
  private readonly problems = new Problems(MOST_NAMED_PROBLEMS);

  static async read(text: string, plan: DialPlan): Promise<CallerList> {
    const list = new CallerList(plan);
    let line = 1;
    // A list pasted with commas may be one long line.
    await inSlices(text.matchAll(/^[ \t]*name\s*:.*|[^\r\n,;#]*(?:#.*)?(?:\r\n?|[\n,;]|$)/gim), ([written]) => {
      for (const entry of entriesOf(written, plan)) {
        const problem = list.add(entry);
        if (problem) list.problems.add(`line ${line}, ${show(written.replace(/[,;]$/, '').trim())}, ${problem}`);
      }
      if (/[\r\n]$/.test(written)) line++;
    });
    return list;
  }

  private constructor(private readonly plan: DialPlan) {
    this.numbers = new NumberIndex(plan);
  }

  get warning(): string | undefined {
    return this.problems.summary() || undefined;
  }

  get hasContacts(): boolean {
    return this.words.has('contacts');
  }

  get isEmpty(): boolean {
    return this.words.size + this.numbers.size + this.patterns.length + this.names.length === 0;
  }

  /** A call that brought neither a number nor a reason is on no list: it may be a friend's, on a noisy line. */
  has({ number, numberAbsent }: Who, isContact: boolean): boolean {
    if (isContact && this.hasContacts) return true;
    if (!number) {
      const word = numberAbsent === 'private' ? 'withheld' : 'unavailable';
      const patterns = numberAbsent === 'international' ? ['*', ABROAD] : ['*'];
      return (
        numberAbsent !== undefined && (this.words.has(word) || patterns.some((all) => this.patterns.includes(all)))
      );
    }
    if (this.numbers.find(number).length > 0) return true;
    if (this.patterns.length === 0) return false;
    const callers = this.plan.subscribers(number);
    const spellings = this.spellings(number, callers);
    const isAbroad = callers.every(({ code }) => code !== this.plan.code);
    return this.patterns.some((pattern) =>
      pattern === ABROAD ? isAbroad : spellings.some((spelling) => matchesWildcards(pattern, spelling)),
    );
  }

  hasName(name: string | undefined): boolean {
    const label = name && plainText(name).toLowerCase();
    return !!label && this.names.some((pattern) => matchesWildcards(pattern, label));
  }

  /** Removes the pattern `*`, which matches every caller. True if the list had it. */
  dropEveryone(): boolean {
    const { length } = this.patterns;
    this.patterns = this.patterns.filter((pattern) => !/^\*+$/.test(pattern));
    return this.patterns.length < length;
  }

  /** Returns why the entry was left out, if it was. */
  private add({ kind, text }: Entry): string | undefined {
    const { numbers, patterns, names } = this;
    if (kind === 'problem') return text;
    if (kind === 'word') this.words.add(text);
    else if (kind === 'number') {
      if (numbers.size >= MOST_NUMBERS) return `is past the limit of ${MOST_NUMBERS} numbers`;
      numbers.add(text, true);
    } else {
      if (patterns.length + names.length >= MOST_PATTERNS) return `is past the limit of ${MOST_PATTERNS} patterns`;
      (kind === 'name' ? names : patterns).push(text);
    }
    return undefined;
  }

  /** The ways to write a number. One from abroad has no national spelling, so `020*` never matches it. */
  private spellings(number: string, callers: Subscriber[]): string[] {
    const dialled = this.plan.withPlus(withoutPunctuation(number));
    const forms = this.plan.forms(number);
    const spellings = forms ? [dialled, forms.e164, withoutPunctuation(forms.readable)] : [dialled];
    for (const { code, digits } of callers) {
      if (code !== this.plan.code) spellings.push(code ? `+${code}${digits}` : digits);
      else if (forms) spellings.push(digits, forms.e164.slice(1));
      else spellings.push(digits, `0${digits}`);
    }
    return spellings;
  }
}
