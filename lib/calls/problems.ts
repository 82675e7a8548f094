/** Keeps the first few of many problems, and counts the rest: nobody would read a warning that named them all. */
export class Problems {
  count = 0;
  private readonly first: string[] = [];

  constructor(private readonly mostNamed: number) {}

  add(problem: string): void {
    if (++this.count <= this.mostNamed) this.first.push(problem);
  }

  /** Empty if there are none. */
  summary(most = this.mostNamed): string {
    return [...this.first.slice(0, most), ...(this.count > most ? [`and ${this.count - most} more`] : [])].join('; ');
  }
}
