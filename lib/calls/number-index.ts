import { type DialPlan, isSameSubscriber, type Subscriber, withoutPunctuation } from './numbers';

/** Numbers are indexed by their last digits, which no prefix or area code changes. */
const ENDING_DIGITS = 4;
/**
 * With more candidates than this, only those that end in the caller's digits, or the reverse, are tried. That misses
 * only a prefix in mid-number, as in Argentina.
 */
const MOST_ALIKE = 50;

const endingOf = (number: string): string => number.slice(-ENDING_DIGITS);

interface Match<Value> {
  value: Value;
  /** The subscribers that both the listed number and the caller's could be. */
  subscribers: Subscriber[];
}

/** Values by number, whatever the prefix on either side. */
export class NumberIndex<Value> {
  size = 0;
  /** The dial plan is too slow for a long list, so it reads only the numbers that end like a caller's. */
  private readonly byEnding = new Map<string, { number: string; value: Value }[]>();

  constructor(private readonly plan: DialPlan) {}

  /** The number has no punctuation. */
  add(number: string, value: Value): void {
    this.size++;
    const alike = this.byEnding.get(endingOf(number));
    if (alike) alike.push({ number, value });
    else this.byEnding.set(endingOf(number), [{ number, value }]);
  }

  find(caller: string): Match<Value>[] {
    let alike = this.byEnding.get(endingOf(withoutPunctuation(caller))) ?? [];
    if (alike.length === 0) return [];
    const callers = this.plan.subscribers(caller);
    if (alike.length > MOST_ALIKE) {
      alike = alike.filter(({ number }) =>
        callers.some(({ digits }) => number.endsWith(digits) || digits.endsWith(number)),
      );
    }
    const shared = (listed: string): Subscriber[] =>
      this.plan.subscribers(listed).filter((one) => callers.some((other) => isSameSubscriber(one, other)));
    const byNumber = new Map([...new Set(alike.map(({ number }) => number))].map((number) => [number, shared(number)]));
    return alike
      .map(({ number, value }) => ({ value, subscribers: byNumber.get(number) ?? [] }))
      .filter(({ subscribers }) => subscribers.length > 0);
  }
}
