// The blocks and names that the user has set one number at a time. A number here is never a pattern.
import { NumberIndex } from './number-index';
import { type DialPlan, withoutPunctuation } from './numbers';
import type { Stored } from './store';

const MOST_OVERRIDES = 10_000;

export type StoredOverrides = Omit<Stored, 'calls'>;
type Verdict = 'blocked' | 'allowed';

export class Overrides {
  private readonly verdicts: NumberIndex<{ number: string; verdict: Verdict }>;
  private readonly names: NumberIndex<Stored['names'][number]>;

  constructor(
    private readonly stored: StoredOverrides,
    plan: DialPlan,
  ) {
    this.verdicts = new NumberIndex(plan);
    this.names = new NumberIndex(plan);
    for (const verdict of ['allowed', 'blocked'] as const) {
      for (const number of stored[verdict]) this.verdicts.add(withoutPunctuation(number), { number, verdict });
    }
    for (const entry of stored.names) this.names.add(withoutPunctuation(entry.number), entry);
  }

  verdictOn(number: string): Verdict | undefined {
    return this.verdicts.find(number)[0]?.value.verdict;
  }

  nameOf(number: string): string | undefined {
    return this.names.find(number)[0]?.value.name;
  }

  /** New lists in which the number has this verdict, or none, in place of any that it had. */
  withVerdict(number: string, verdict: Verdict | undefined): Pick<StoredOverrides, Verdict> {
    const old = new Set(this.verdicts.find(number).map(({ value }) => value.number));
    const listOf = (which: Verdict): string[] => {
      const others = this.stored[which].filter((listed) => !old.has(listed));
      return withinLimit(which === verdict ? [...others, number] : others, which);
    };
    return { blocked: listOf('blocked'), allowed: listOf('allowed') };
  }

  /** An empty name takes the old one away. */
  withName(number: string, name: string): Pick<StoredOverrides, 'names'> {
    const old = new Set(this.names.find(number).map(({ value }) => value));
    const others = this.stored.names.filter((entry) => !old.has(entry));
    return { names: withinLimit(name === '' ? others : [...others, { number, name }], 'named') };
  }
}

function withinLimit<Item>(list: Item[], how: string): Item[] {
  if (list.length <= MOST_OVERRIDES) return list;
  const advice = 'Use a list or a phone book';
  throw new Error(`${MOST_OVERRIDES} numbers have been ${how} one by one, which is the most. ${advice}`);
}
