import { show } from '../../messages/values';
import { type Content, contentOf } from './content';
import { type Role, roleOf } from './headings';

/** A column of a table that has something in it, and what its first filled cells hold. */
export class Column {
  readonly role: Role;
  readonly contents: Content[];

  constructor(
    readonly index: number,
    readonly heading: string,
    readonly samples: string[],
  ) {
    // "Cep" is a postcode of eight digits in Brazil, and a mobile in Turkey.
    const isMobile = /^cep\b/i.test(heading) && samples.some((cell) => /(\d\D{0,2}){10}/.test(cell));
    this.role = isMobile ? 'phone' : roleOf(heading);
    this.contents = samples.map(contentOf);
  }

  count(...contents: Content[]): number {
    return this.contents.filter((content) => contents.includes(content)).length;
  }

  isMostly(...contents: Content[]): boolean {
    return this.count(...contents) * 2 >= this.contents.length;
  }

  /** Mostly two words with capitals, as in "Ann Example". */
  get hasWholeNames(): boolean {
    return this.samples.filter((cell) => /^\p{Lu}.* \p{Lu}/u.test(cell)).length * 2 > this.samples.length;
  }

  toString(): string {
    return `column ${this.index + 1} (${show(this.heading || this.samples[0])})`;
  }
}

/** What was chosen from a table's columns, with a warning for each guess. */
export interface Choice<T> {
  chosen: T;
  warnings: string[];
}
