import type { Node, NodeAPI } from 'node-red';
import type { Status } from './status';
import { downstream } from './wires';

/** The statuses that runs have left on the canvas. Old ones are cleared, so that it shows the latest call's path. */
export class Trail {
  private readonly marks = new Map<string, { status: Status; run?: number }>();
  private awaitsDeploy = false;

  constructor(private readonly RED: NodeAPI) {}

  /** The node's status tells of this run, or of something else that the next run or deploy outdates. */
  mark({ node, status }: { node: Node; status: Status }, run?: number): void {
    this.marks.set(node.id, { status, run });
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

  private clear(id: string): void {
    this.marks.get(id)?.status.clear();
    this.marks.delete(id);
  }
}
