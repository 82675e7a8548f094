import { NumberIndex } from '../number-index';
import type { DialPlan } from '../numbers';

/** A household shares a number; a switchboard that more people share names none of them usefully. */
const MOST_NAMES = 3;

/** Names by number. */
export class PhoneBook {
  /** How many people the numbers belong to. */
  people = 0;
  private readonly names: NumberIndex<string>;

  constructor(plan: DialPlan) {
    this.names = new NumberIndex(plan);
  }

  /** How many numbers have been added. */
  get size(): number {
    return this.names.size;
  }

  /** The numbers have no punctuation. */
  add(name: string, numbers: string[]): void {
    if (numbers.length > 0) this.people++;
    for (const number of numbers) this.names.add(number, name);
  }

  /** True also for a number that is too ambiguous for `nameOf`. */
  has(number: string): boolean {
    return this.names.find(number).length > 0;
  }

  /** People who share the number are all named. Undefined if it is not listed, or matches two different numbers. */
  nameOf(number: string): string | undefined {
    const matches = this.names.find(number);
    const names = [...new Set(matches.map(({ value }) => value))];
    if (names.length < 2) return names[0];
    const found = matches.map(({ subscribers }) => subscribers[0]);
    if (found.some(({ code, digits }) => code !== found[0].code || digits !== found[0].digits)) return undefined;
    return [...names.slice(0, MOST_NAMES), ...(names.length > MOST_NAMES ? ['…'] : [])].join(' / ');
  }
}
