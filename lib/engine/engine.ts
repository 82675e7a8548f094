import { NOT_A_HAND_OVER, OVERRUN } from './failures';
import { conclude, type HandOver, heldBy, isIntact, type Place, refuseTimelessLoop } from './hand-over';
import { LIMITS, TICK_MS } from './limits';
import { Line, type LineOptions } from './line';
import { takesTime } from './plan';
import { Run } from './run';
import { type Arrival, State } from './state';
import { Transit } from './transit';

/** Chunks are stamped with their line's id, and may cross to another process that must not take it for its own. */
const PROCESS_TAG = Math.random().toString(36).slice(2, 8);

/** Is shown the last hand-over of each branch that ends on its tab. */
export interface Scope {
  place: Place;
  show(run: Run, handOver: HandOver): void;
}

/** All the lines and runs of one process: finds them for a message, and keeps them within the limits. */
export class Engine {
  readonly lines = new Map<string, Line>();
  readonly openLines = new Set<Line>();
  readonly runs = new Map<number, Run>();
  /** Oldest first. */
  readonly transits = new Set<Transit>();
  readonly scopes = new Set<Scope>();
  /** Called on every tick of wall time, which runs only while there is a line or one of these. */
  private readonly tickers = new Set<() => void>();
  private timer: NodeJS.Timeout | undefined;
  private lastLine = 0;
  private lastRun = 0;
  private states = 0;
  private bytes = 0;
  ticks = 0;
  /** How many nodes could read a line from a hand-over. With none, a parked one keeps its run but no audio. */
  readers = 0;

  get usage(): { lines: number; runs: number; states: number; bytes: number } {
    return { lines: this.lines.size, runs: this.runs.size, states: this.states, bytes: this.bytes };
  }

  open(options: LineOptions): Line {
    const line = new Line(this, `${PROCESS_TAG}-${++this.lastLine}`, options);
    if (!line.isVirtual) {
      if (this.openLines.size >= LIMITS.openLines) throw tooManyLines(line.name);
      this.openLines.add(line);
    }
    this.lines.set(line.id, line);
    this.startClock();
    return line;
  }

  /** The open lines of this name that are nearest to a node: in its subflow, else on its tab, else anywhere. */
  nearest(name: string, { path }: Place, kind?: LineOptions['kind']): Line[] {
    const named = [...this.openLines].filter((line) => line.name === name && (!kind || line.options.kind === kind));
    const nearness = ({ options }: Line): number =>
      path.slice(0, -1).findLastIndex((id, depth) => id === options.place.path[depth]);
    const best = Math.max(...named.map(nearness));
    return named.filter((line) => nearness(line) === best);
  }

  startRun(line: Line, position: number, { path }: Place): Run {
    const run = new Run(++this.lastRun, line, position);
    run.tabs.add(path[0]);
    this.runs.set(run.id, run);
    return run;
  }

  /** Undefined once the run has ended. */
  runOf({ run: id, line }: Partial<HandOver>): Run | undefined {
    const run = this.runs.get(id as number);
    return run?.line.name === line ? run : undefined;
  }

  /** Says that a hand-over, or a chunk of one of these lines, is on its way. */
  carry(cid: Partial<HandOver> & { stream?: string }): Transit | undefined {
    const run = this.runOf(cid);
    const line = cid.run === undefined ? this.lines.get(cid.stream as string) : run?.line;
    if (!line) return undefined;
    const transit = new Transit(line, Number(cid.position) || 0, run, heldBy(cid));
    if (run && ++run.hops > LIMITS.hops) transit.park();
    this.shed();
    return transit;
  }

  /** Puts a branch into a state. With no line to act on it leaves at once, and no state is returned. */
  enter(arrival: Arrival): State | undefined {
    const { handOver, place, plan } = arrival;
    const isSound = isIntact(handOver);
    const run = isSound ? this.runOf(handOver) : undefined;
    if (isSound) refuseTimelessLoop(handOver, place.node);
    if (!run) {
      const previous = isSound ? handOver : { ...handOver, position: 0, trace: [] };
      const needsLine = !plan.undoes && (takesTime(plan) || plan.sends?.length);
      const error = !isSound ? NOT_A_HAND_OVER : needsLine ? OVERRUN : undefined;
      const { position } = previous;
      const kept = error ? { payload: plan.payload, receives: plan.receives } : plan;
      arrival.leave(conclude(previous, place, kept, { start: position, end: position, reading: { error } }));
      return undefined;
    }
    if (run.line.states.size >= LIMITS.statesOnLine || this.states >= LIMITS.states) {
      throw new Error(
        `The run was refused: at most ${LIMITS.statesOnLine} can wait on one line, and ${LIMITS.states} in all. ` +
          'Give the waiting states a timeout',
      );
    }
    run.arrive(handOver);
    run.tabs.add(place.path[0]);
    const state = new State(run, arrival);
    run.line.states.add(state);
    run.use(1);
    this.states++;
    return state;
  }

  remove(state: State): void {
    state.run.line.states.delete(state);
    state.run.use(-1);
    this.states--;
  }

  show(run: Run, handOver: HandOver): void {
    if (run.line.options.isHidden) return;
    [...this.scopes].find(({ place }) => run.tabs.has(place.path[0]))?.show(run, handOver);
  }

  forget(line: Line): void {
    if (this.lines.delete(line.id)) this.bytes -= line.received.bytes;
  }

  resize(bytes: number): void {
    this.bytes += bytes;
    if (bytes > 0) this.shed();
  }

  /** Returns what stops the calls. */
  onTick(ticker: () => void): () => void {
    this.tickers.add(ticker);
    this.startClock();
    return () => void this.tickers.delete(ticker);
  }

  tick(): void {
    this.ticks++;
    for (const ticker of this.tickers) ticker();
    for (const transit of this.transits) if (transit.expires <= this.ticks) transit.end();
    for (const line of this.lines.values()) {
      for (const entry of line.entries) entry.tick();
      if (line.states.size > 0) line.wake();
      line.trim();
      line.tidy();
    }
    if (this.lines.size === 0 && this.tickers.size === 0) this.stopClock();
  }

  /** The last node has gone, so no message can arrive anywhere. */
  clear(): void {
    for (const transit of this.transits) transit.end();
    this.stopClock();
  }

  /** Past a limit, the messages that are least likely to come back lose their audio first. */
  private shed(): void {
    const fits = (): boolean => this.bytes <= LIMITS.allBytes && this.transits.size <= LIMITS.transits;
    for (const pace of fits() ? [] : ['parked', 'slow']) {
      for (const transit of this.transits) {
        if (fits()) return;
        if (transit.pace !== pace) continue;
        transit.end();
        transit.line.trim();
        if (transit.line.ending) transit.line.tidy();
      }
    }
  }

  private startClock(): void {
    this.timer ??= setInterval(() => this.tick(), TICK_MS).unref();
  }

  private stopClock(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }
}

export const tooManyLines = (name: string): Error =>
  new Error(`Line "${name}" was refused: at most ${LIMITS.openLines} lines can be open at once`);
