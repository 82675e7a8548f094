import type { Report } from './call';
import { LineCalls, type Timing, type Where } from './line-calls';
import type { DialPlan } from './numbers';

export const MOST_LINES = 1000;

const keyOf = ({ line, callId }: Where): string => JSON.stringify([line, callId]);

/** Makes calls out of what happens on many lines. Each of a source's overlapping calls counts as a line. */
export class CallTracker {
  private readonly lines = new Map<string, LineCalls>();

  constructor(
    private readonly timing: Timing,
    private readonly plan: DialPlan,
    private readonly report: Report,
  ) {}

  /** Something happens on a line, at a `position` in ms if it has audio. */
  on(where: Where, position: number | undefined, happen: (line: LineCalls) => void): void {
    const line = this.lines.get(keyOf(where)) ?? this.add(where);
    line.at(position, () => happen(line));
    if (where.callId !== undefined && !line.hasCall) this.lines.delete(keyOf(where));
  }

  /** A line's audio has reached a position, with nothing to report. */
  reach(where: Where, position: number | undefined): void {
    if (this.lines.size > 0) this.lines.get(keyOf(where))?.at(position);
  }

  close(): void {
    for (const line of this.lines.values()) line.close();
    this.lines.clear();
  }

  private add(where: Where): LineCalls {
    if (this.lines.size >= MOST_LINES) {
      for (const [key, line] of this.lines) if (!line.hasCall) this.lines.delete(key);
    }
    if (this.lines.size >= MOST_LINES) {
      throw new Error(`${MOST_LINES} lines have a call already, which is the most. Does msg.line name the line?`);
    }
    const line = new LineCalls(where, this.timing, this.plan, this.report);
    this.lines.set(keyOf(where), line);
    return line;
  }
}
