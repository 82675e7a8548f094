import type { Finding } from '../signals/detector';
import { AUDIO_ENDED, failureAt, timedOut } from './failures';
import { conclude, type Place, type Result } from './hand-over';
import { HAND_OVER_SECONDS, ticksIn } from './limits';
import type { Due, Ending, Line } from './line';
import type { ListeningPlan } from './plan';
import { type Heard, outcomeOf, Reader } from './reader';

type Send = (result: Result) => void;

/** The first listening state on a line. One detector runs on for ever, so it is never deaf. */
export class Entry {
  private readonly reader: Reader;
  /** What it has found, waiting for its turn on the line. */
  private readonly found: Due[] = [];
  private armedAt: number;
  private lastTick = 0;
  private hasHeard = false;
  private isListening = true;
  private send: Send = () => {};

  constructor(
    private readonly line: Line,
    private readonly place: Place,
    private readonly plan: ListeningPlan,
    start: number,
  ) {
    this.reader = new Reader(line.received, plan.listen, start, start);
    this.armedAt = start;
    line.entries.add(this);
    line.entryNodes.add(place.node);
  }

  get needs(): number {
    return this.due?.position ?? this.reader.cursor;
  }

  /** The earliest position of a signal that it may yet report. */
  get mayReport(): number {
    return this.needs - (this.plan.hindsight ?? 0);
  }

  get due(): Due | undefined {
    return this.found[0];
  }

  /** False if it has stopped, or if chunks before this position were kept from it. */
  canGoOnAt(position: number): boolean {
    return this.isListening && position <= this.reader.cursor && !this.reader.overrun;
  }

  /** Each thing found up to `until` starts a run, whose first hand-over goes to `send`. */
  read(until: number, send: Send): void {
    const timeout = this.plan.timeout || Infinity;
    this.send = send;
    this.lastTick = this.line.engine.ticks;
    for (;;) {
      const deadline = this.armedAt + timeout;
      const finding = this.reader.next(until, deadline);
      if (finding) this.keepSignal(finding);
      else if (this.reader.cursor >= deadline) this.keep(this.armedAt, failureAt(deadline, timedOut(timeout)));
      else return;
    }
  }

  /** Finding nothing in a whole recording is worth saying; on a stream it is normal. */
  finish(how: Ending): void {
    if (!this.isListening) return;
    this.isListening = false;
    if (how !== 'reset') for (const finding of this.reader.flush()) this.keepSignal(finding);
    if (how === 'recording' && !this.hasHeard) this.keep(this.armedAt, failureAt(this.reader.cursor, AUDIO_ENDED));
    this.leaveIfDone();
  }

  /** A source's chunks may have stopped coming here, and it must not keep the line's audio for ever. */
  tick(): void {
    const { ending, now, engine } = this.line;
    const isBehind = ending || this.reader.cursor < now;
    if (isBehind && engine.ticks - this.lastTick > ticksIn(HAND_OVER_SECONDS)) this.finish('stream');
  }

  private keepSignal(finding: Finding): void {
    this.hasHeard = true;
    // The run is about the signal, not about the hours that the entry waited for it.
    this.keep(Math.max(this.line.origin, finding.start), finding);
  }

  private keep(start: number, finding: Heard): void {
    const { line, send } = this;
    const act = (): void => {
      this.found.shift();
      this.leaveIfDone();
      const run = line.engine.startRun(line, start, this.place);
      const result = conclude(run.firstHandOver, this.place, this.plan, outcomeOf(line.received, start, finding));
      run.finding = result.payload?.value;
      run.reach(result.handOver);
      send(result);
    };
    this.armedAt = finding.position;
    this.found.push({ position: finding.position, event: finding.event, act });
    line.wake();
  }

  private leaveIfDone(): void {
    if (!this.isListening && !this.due && this.line.entries.delete(this)) this.line.wake();
  }
}
