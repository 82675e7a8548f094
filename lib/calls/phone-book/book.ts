import { type DialPlan, isSameSubscriber, withoutPunctuation } from '../numbers';

/** A household shares a number; a switchboard that more people share names none of them usefully. */
const MOST_NAMES = 3;
/** No prefix reaches into a number's last digits. */
const ENDING_DIGITS = 6;
/** Among more, a number must end in all the caller's digits. Only a prefix in mid-number, as in Argentina, does not. */
const MOST_ALIKE = 50;

const endingOf = (number: string): string => number.slice(-ENDING_DIGITS);

/** Names by number, whatever the prefix on either side. */
export class PhoneBook {
  /** How many numbers have been added. */
  size = 0;
  /** How many people they belong to. */
  people = 0;
  /** The dial plan is too slow for a whole book, so it reads only the numbers that end like a caller's. */
  private readonly byEnding = new Map<string, { name: string; number: string }[]>();

  constructor(private readonly plan: DialPlan) {}

  /** The numbers have no punctuation. */
  add(name: string, numbers: string[]): void {
    if (numbers.length > 0) this.people++;
    for (const number of numbers) {
      this.size++;
      const alike = this.byEnding.get(endingOf(number));
      if (alike) alike.push({ name, number });
      else this.byEnding.set(endingOf(number), [{ name, number }]);
    }
  }

  /** Undefined also if the number could be either of two different ones. People who share it are all named. */
  nameOf(number: string): string | undefined {
    const callers = this.plan.subscribers(number);
    let alike = this.byEnding.get(endingOf(withoutPunctuation(number))) ?? [];
    if (alike.length > MOST_ALIKE)
      alike = alike.filter((entry) => callers.some(({ digits }) => entry.number.endsWith(digits)));
    const matching = (listed: string) =>
      this.plan.subscribers(listed).filter((one) => callers.some((caller) => isSameSubscriber(one, caller)));
    const matches = new Map([...new Set(alike.map((entry) => entry.number))].map((one) => [one, matching(one)]));
    const names = [...new Set(alike.filter((entry) => matches.get(entry.number)?.length).map(({ name }) => name))];
    if (names.length < 2) return names[0];
    const found = [...matches.values()].flat();
    if (found.some(({ code, digits }) => code !== found[0].code || digits !== found[0].digits)) return undefined;
    return [...names.slice(0, MOST_NAMES), ...(names.length > MOST_NAMES ? ['…'] : [])].join(' / ');
  }
}
