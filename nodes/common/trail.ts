import type { Node, NodeAPI } from 'node-red';
import { GAP } from '../../lib/analysis/attempt';
import { toSamples } from '../../lib/dsp/rate';
import type { Engine } from '../../lib/engine/engine';
import { type HandOver, isIntact, type Result } from '../../lib/engine/hand-over';
import type { Line } from '../../lib/engine/line';
import type { Run } from '../../lib/engine/run';
import type { Status } from './status';
import { downstream } from './wires';

/** A run that has heard nothing after its ring ends in one of these. */
const UNEVENTFUL = ['done', 'TIMEOUT', 'END_OF_AUDIO', 'CANCELLED'];

/** A run that loops must not hold its results back without end. */
const MOST_HELD_BACK = 50;

/** Whether the run has heard a caller's data, sound or not. */
const hasData = (handOver: HandOver): boolean =>
  isIntact(handOver) && handOver.trace.some(({ received, outcome }) => received || !UNEVENTFUL.includes(outcome));

interface Marked {
  node: Node;
  status: Status;
}

/** The statuses that runs have left on the canvas. Old ones are cleared, so that it shows the latest call's path. */
export class Trail {
  private readonly marks = new Map<string, { status: Status; run?: number; line?: string }>();
  /** Where a line last had a call's data, or one of the rings that follow it. */
  private readonly callEnds = new WeakMap<Line, number>();
  /** The runs of such rings would only cover the call's path with their timeouts, so their results are held back. */
  private readonly laterRings = new WeakMap<Run, { entry: Node; heldBack: (() => void)[] }>();
  private awaitsDeploy = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly engine: Engine,
  ) {}

  /** The node's status tells of this hand-over's run, or of something else that the next run or deploy outdates. */
  mark({ node, status }: Marked, handOver?: HandOver): void {
    const line = handOver && this.engine.runOf(handOver)?.line;
    this.marks.set(node.id, { status, run: handOver?.run, line: line?.id });
    if (handOver && hasData(handOver)) this.noteCall(handOver);
    if (this.awaitsDeploy) return;
    this.awaitsDeploy = true;
    this.RED.events.once('flows:stopping', () => {
      this.awaitsDeploy = false;
      for (const id of this.marks.keys()) this.clear(id);
    });
  }

  isMarked(node: Node): boolean {
    return this.marks.has(node.id);
  }

  /** The rings that follow this hand-over are to leave its run on show. */
  noteCall(handOver: HandOver): void {
    const line = this.engine.runOf(handOver)?.line;
    if (line) this.callEnds.set(line, Math.max(handOver.position, this.callEnds.get(line) ?? 0));
  }

  /** The node is at work, and its status must stay. */
  unmark(node: Node): void {
    this.marks.delete(node.id);
  }

  /** Something new starts here. Clears the nodes that it can reach, and all the rest of the runs that passed them. */
  startAt(node: Node): void {
    if (this.marks.size === 0) return;
    const reached = new Set(downstream(this.RED, [node.id]).map(({ id }) => id));
    const runs = new Set([...reached].map((id) => this.marks.get(id)?.run));
    for (const [id, { run }] of this.marks) if (reached.has(id) || (run !== undefined && runs.has(run))) this.clear(id);
  }

  /** An entry has started a run. A ring is either a later one of the call on show, or else a new call on its line. */
  startRun(entry: Node, { handOver, outcome }: Result): void {
    const ring = handOver.alert && !handOver.error ? this.engine.runOf(handOver) : undefined;
    if (ring && this.isStillRinging(ring.line, outcome.start)) {
      this.callEnds.set(ring.line, outcome.end);
      this.laterRings.set(ring, { entry, heldBack: [] });
      return;
    }
    this.startAt(entry);
    for (const [id, { line }] of this.marks) if (ring && line === ring.line.id) this.clear(id);
  }

  /** Whether the hand-over is of a later ring that has brought no data of its own. */
  isLaterRing(handOver: HandOver): boolean {
    const run = this.engine.runOf(handOver);
    return run !== undefined && this.laterRings.has(run) && !hasData(handOver);
  }

  /** Calls `show` for a state's result: at once, or for a later ring only if that turns out to bring data. */
  showInTurn(handOver: HandOver, show: () => void): void {
    const run = this.engine.runOf(handOver);
    const later = run && this.laterRings.get(run);
    later?.heldBack.push(show);
    // The first result is the entry's own, which covers nothing.
    if (!later || later.heldBack.length === 1) show();
    if (!later || (!hasData(handOver) && later.heldBack.length < MOST_HELD_BACK)) return;
    this.laterRings.delete(run);
    this.startAt(later.entry);
    for (const each of later.heldBack) each();
  }

  private isStillRinging(line: Line, ringStart: number): boolean {
    const callEnd = this.callEnds.get(line) ?? -Infinity;
    const wasAnswered = line.received.events.some(
      ({ event, position }) => event.endsWith('-hook') && position > callEnd,
    );
    return ringStart - callEnd < toSamples(GAP.afterRing) && !wasAnswered;
  }

  private clear(id: string): void {
    this.marks.get(id)?.status.clear();
    this.marks.delete(id);
  }
}
