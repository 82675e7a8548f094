import { Countdown } from './countdown';
import { QUIET_MS } from './report-gatherer';
import { RING_TIMEOUT_MS } from './rings';

/** The most that are shown for one call. */
const MOST_LINES = 16;
const MOST_REMEMBERED = 64;
const LONGEST_LINE = 200;

/** Reports lines in no known format if they come in or just before a call, when they may name the caller. */
export class UnknownLines {
  private readonly held = new Map<string, Countdown>();
  private shown: string[] = [];
  private room = 0;
  private readonly call = new Countdown();
  private readonly quiet = new Countdown(() => this.flush());

  constructor(private readonly show: (lines: string[]) => void) {}

  get isInCall(): boolean {
    return this.call.isRunning;
  }

  add(line: string): void {
    const text = line.slice(0, LONGEST_LINE);
    if (this.shown.includes(text) || this.held.has(text)) return;
    if (this.held.size === MOST_LINES) this.drop([...this.held.keys()][0]);
    const expiry = new Countdown(() => this.drop(text));
    expiry.start(RING_TIMEOUT_MS);
    this.held.set(text, expiry);
    if (this.isInCall && !this.quiet.isRunning) this.quiet.start(QUIET_MS);
  }

  /** There has been a ring or a report. */
  noteCall(): void {
    if (!this.isInCall) this.room = MOST_LINES;
    this.call.start(RING_TIMEOUT_MS);
    if (this.held.size > 0 && !this.quiet.isRunning) this.quiet.start(QUIET_MS);
  }

  close(): void {
    for (const text of this.held.keys()) this.drop(text);
    this.call.stop();
    this.quiet.stop();
  }

  private flush(): void {
    const lines = [...this.held.keys()].slice(0, this.room);
    for (const text of this.held.keys()) this.drop(text);
    this.room -= lines.length;
    this.shown = [...this.shown, ...lines].slice(-MOST_REMEMBERED);
    if (lines.length > 0) this.show(lines);
  }

  private drop(text: string): void {
    this.held.get(text)?.stop();
    this.held.delete(text);
  }
}
