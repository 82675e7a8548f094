import type { Node, NodeAPI } from 'node-red';
import { GAP } from '../../lib/analysis/attempt';
import { toSamples } from '../../lib/dsp/rate';
import type { Engine } from '../../lib/engine/engine';
import { type HandOver, isIntact, type Result } from '../../lib/engine/hand-over';
import type { Line } from '../../lib/engine/line';
import type { Run } from '../../lib/engine/run';
import type { Status } from './status';
import { downstream } from './wires';

const hasReceived = (handOver: HandOver): boolean =>
  isIntact(handOver) && handOver.trace.some(({ received }) => received);

/** The statuses that runs have left on the canvas. Old ones are cleared, so that it shows the latest call's path. */
export class Trail {
  private readonly marks = new Map<string, { status: Status; run?: number; line?: string }>();
  /** Where a line last had a frame, or one of the rings that follow it. */
  private readonly callEnds = new WeakMap<Line, number>();
  /** The runs that such rings have started. They would only cover the call's path with their timeouts. */
  private readonly laterRings = new WeakSet<Run>();
  private awaitsDeploy = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly engine: Engine,
  ) {}

  /** The node's status tells of this hand-over's run, or of something else that the next run or deploy outdates. */
  mark({ node, status }: { node: Node; status: Status }, handOver?: HandOver): void {
    const line = handOver && this.engine.runOf(handOver)?.line;
    this.marks.set(node.id, { status, run: handOver?.run, line: line?.id });
    if (line && hasReceived(handOver))
      this.callEnds.set(line, Math.max(handOver.position, this.callEnds.get(line) ?? 0));
    if (this.awaitsDeploy) return;
    this.awaitsDeploy = true;
    this.RED.events.once('flows:stopping', () => {
      this.awaitsDeploy = false;
      for (const id of this.marks.keys()) this.clear(id);
    });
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
    if (ring && outcome.start - (this.callEnds.get(ring.line) ?? -Infinity) < toSamples(GAP.afterRing)) {
      this.callEnds.set(ring.line, outcome.end);
      this.laterRings.add(ring);
      return;
    }
    this.startAt(entry);
    for (const [id, { line }] of this.marks) if (ring && line === ring.line.id) this.clear(id);
  }

  /** Whether a node must keep its status, as the hand-over is of a later ring that has brought no frame of its own. */
  spares(node: Node, handOver: HandOver): boolean {
    const run = this.engine.runOf(handOver);
    if (!run || !this.laterRings.has(run)) return false;
    if (!hasReceived(handOver)) return true;
    this.laterRings.delete(run);
    this.startAt(node);
    return false;
  }

  private clear(id: string): void {
    this.marks.get(id)?.status.clear();
    this.marks.delete(id);
  }
}
