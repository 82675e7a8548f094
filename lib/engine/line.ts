import type { LineEventName } from '../signals/detector';
import { Actions } from './actions';
import type { Engine } from './engine';
import type { Entry } from './entry';
import type { HandOver, Place } from './hand-over';
import { LIMITS, MEMORY, SECOND } from './limits';
import { Received } from './received';
import type { Run } from './run';
import type { State } from './state';
import type { Transit } from './transit';
import { Transmitted } from './transmitted';

/** `recording`: all of it has come. `stream`: it ended or stalled. `reset`: what was half heard is unwanted. */
export type Ending = 'recording' | 'stream' | 'reset';

/** What has just happened on a line. */
export interface Chunk {
  samples?: Int16Array;
  event?: LineEventName;
  ending?: Ending;
}

export interface LineOptions {
  name: string;
  /** The node that opened it. */
  place: Place;
  /** A `shared` line is a source's, and messages can join it by name. A `virtual` one has no audio. */
  kind: 'shared' | 'private' | 'virtual';
  /** Tells it from the other calls of its name. */
  callId?: string;
  origin?: number;
  offHook?: boolean;
  /** How long, in ms, a node that cannot be tracked may keep a hand-over before the line stops waiting. */
  grace?: number;
  /** Hears of each chunk before any state acts on it. */
  onChunk?(line: Line, chunk: Chunk): void;
  /** Hears of each hand-over that a state or an entry leaves with, maybe more than once. */
  onHandOver?(run: Run, handOver: HandOver): void;
  /** Its runs are kept from the scopes. */
  isHidden?: boolean;
}

/** What an entry or a state does next. With no `act`, it has only read up to this position so far. */
export interface Due {
  position: number;
  event?: number;
  act?(): void;
}

interface Span {
  start: number;
  end: number;
}

/** How far its states may fall behind before a line's input waits for them. Also the most that a scope shows. */
export const LONGEST_LAG = 30 * SECOND;

/** Without audio, events share one position, and their numbers give the order. */
const isBefore = (a: Due, b: Due): boolean => (a.position - b.position || (a.event ?? -1) - (b.event ?? -1)) < 0;

/**
 * One telephone line. Its entries and states read ahead by themselves, but act one at a time, in the order of the
 * line's time, and only when the last one's hand-over has arrived. So the pace and chunking of the audio never matter.
 */
export class Line {
  readonly name: string;
  readonly origin: number;
  readonly isVirtual: boolean;
  readonly received: Received;
  readonly transmitted = new Transmitted();
  readonly actions = new Actions();
  readonly entries = new Set<Entry>();
  /** The ids of the nodes that are or were its entries. */
  readonly entryNodes = new Set<string>();
  readonly states = new Set<State>();
  readonly runs = new Set<Run>();
  readonly moving = new Set<Transit>();
  readonly parked = new Set<Transit>();
  /** Each is called when the line has had more, or has ended. */
  readonly watchers = new Set<() => void>();
  /** The other end of a simulated line. */
  farEnd: Line | undefined;
  private howEnded: Ending | undefined;
  private lastActed = 0;
  private claims: (Span & { key: string })[] = [];
  private readonly changedRuns = new Set<Run>();
  private readonly awaitingStill: (() => void)[] = [];
  private isAwake = false;

  constructor(
    readonly engine: Engine,
    readonly id: string,
    readonly options: LineOptions,
  ) {
    this.name = options.name;
    this.origin = options.origin ?? 0;
    this.isVirtual = options.kind === 'virtual';
    this.received = new Received(this.origin, options.offHook ?? false);
    if (this.isVirtual) this.howEnded = 'stream';
  }

  get now(): number {
    return this.received.end;
  }

  get ending(): Ending | undefined {
    return this.howEnded;
  }

  /** The position of the latest thing that an entry or a state has done. */
  get actedAt(): number {
    return this.lastActed;
  }

  /** Everything that the audio so far leads to has happened. */
  get isStill(): boolean {
    return !this.isAwake && this.moving.size === 0;
  }

  /** More audio would only pile up, or let the next recording's calls overtake this one's. */
  get isBehind(): boolean {
    for (const { due } of this.entries) if (due && (this.ending || due.position < this.now - LONGEST_LAG)) return true;
    for (const { needs } of this.states) if (!this.ending && needs < this.now - LONGEST_LAG) return true;
    return false;
  }

  isOverAt(position: number): boolean {
    return this.ending !== undefined && position >= this.now;
  }

  append(samples: Int16Array): void {
    const { received } = this;
    // Beforehand, since an entry may yet be made for the new samples, however many they are.
    if (samples.length > received.room) this.trim();
    const before = received.bytes;
    received.append(samples);
    this.announce({ samples });
    if (received.bytes > before) this.engine.resize(received.bytes - before);
  }

  addEvent(event: LineEventName): void {
    this.received.addEvent(event);
    this.announce({ event });
  }

  /** Its states learn of it a moment later, by when a deploy that ends the line has cancelled them. */
  end(ending: Ending): void {
    if (this.ending) return;
    this.howEnded = ending;
    this.engine.openLines.delete(this);
    this.wake();
    for (const watcher of this.watchers) watcher();
    this.options.onChunk?.(this, { ending });
  }

  /** True the first time that a signal is claimed under this key, however many branches heard it. */
  claim(key: string, { start, end }: Span): boolean {
    const overlaps = (other: Span): boolean => other.end === end || (other.start < end && start < other.end);
    if (this.claims.some((other) => other.key === key && overlaps(other))) return false;
    if (this.claims.push({ key, start, end }) > LIMITS.eventsOnLine) this.claims.shift();
    return true;
  }

  whenStill(callback: () => void): void {
    this.awaitingStill.push(callback);
    this.wake();
  }

  /** Something has changed. It is looked at once the code now running has finished, and has sent what it will. */
  wake(run?: Run, defer: (step: () => void) => void = queueMicrotask): void {
    if (run) this.changedRuns.add(run);
    if (this.isAwake) return;
    this.isAwake = true;
    defer(() => {
      const isCatchingUp = this.advance();
      this.isAwake = false;
      this.tidy();
      if (isCatchingUp) this.wake(undefined, setImmediate);
      else if (this.isStill) for (const callback of this.awaitingStill.splice(0)) callback();
    });
  }

  /** Lets go of the runs that have ended, and of the line once nothing needs it. */
  tidy(): void {
    for (const run of this.changedRuns) {
      this.changedRuns.delete(run);
      if (![...this.moving].some((transit) => transit.run === run)) run.rest();
      if (!run.hasEnded) continue;
      this.runs.delete(run);
      this.actions.forget(run);
      this.engine.runs.delete(run.id);
    }
    const users = this.entries.size + this.runs.size + this.moving.size + this.parked.size;
    if (this.ending && users === 0) this.engine.forget(this);
  }

  /** Forgets everything that nobody can still need, and whatever is past the cap. */
  trim(): void {
    const { received, engine } = this;
    let [needed, oldestRun] = [this.now, this.now];
    for (const { needs } of this.entries) needed = Math.min(needed, needs);
    for (const { needs } of this.states) needed = Math.min(needed, needs);
    for (const { position } of this.moving) needed = Math.min(needed, position);
    for (const { position, run } of this.parked) if (!run || engine.readers > 0) needed = Math.min(needed, position);
    for (const { start } of this.runs) oldestRun = Math.min(oldestRun, start);
    if (engine.scopes.size > 0) needed = Math.min(needed, Math.max(oldestRun, needed - LONGEST_LAG));
    if (engine.scopes.size > 0) for (const { mayReport } of this.entries) needed = Math.min(needed, mayReport);
    const before = received.bytes;
    received.forgetBefore(Math.max(needed - MEMORY, this.now - LIMITS.lineBytes / 2));
    if (received.bytes === before) return;
    const forgotten = Math.min(oldestRun, received.start);
    if (this.claims.length > 0) this.claims = this.claims.filter(({ end }) => end >= forgotten);
    this.transmitted.forgetBefore(received.start);
    engine.resize(received.bytes - before);
  }

  private announce(chunk: Chunk): void {
    for (const watcher of this.watchers) watcher();
    this.options.onChunk?.(this, chunk);
    if (this.states.size === 0) return;
    this.wake();
    // At once, so that a reply can go out with the audio that asked for it.
    this.advance();
  }

  /** Lets entries and states act for as long as the order is certain. True if one has more to read first. */
  private advance(): boolean {
    for (;;) {
      let horizon = Infinity;
      for (const { pace, run, position } of this.moving) {
        if (pace === 'prompt' && run) return false;
        // A chunk on its way to an entry may hold a signal that comes first.
        if (pace === 'prompt') horizon = Math.min(horizon, position);
      }
      let first: Due | undefined;
      for (const due of [
        ...[...this.states].map((state) => state.next()),
        ...[...this.entries].map(({ due }) => due),
      ]) {
        if (due && (!first || isBefore(due, first))) first = due;
      }
      if (!first || first.position >= horizon) return false;
      if (!first.act) return true;
      this.lastActed = Math.max(this.lastActed, first.position);
      first.act();
    }
  }
}
