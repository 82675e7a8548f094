import type { Branch } from './actions';
import { HAND_OVER_SECONDS, ticksIn } from './limits';
import type { Line } from './line';
import type { Action } from './plan';
import type { Run } from './run';

/**
 * - `prompt`: it takes only turns of the event loop, so the line waits for it and keeps everything in order.
 * - `slow`: a node keeps it for some wall time. Its actions stay on, and a simulated line stands still.
 * - `parked`: nobody waits for it, but it may yet come back, so its audio is kept.
 */
type Pace = 'prompt' | 'slow' | 'parked';

/** A message on its way from one node to the next: a run's hand-over, or else a source's chunk. */
export class Transit implements Branch {
  /** Nobody knows which state it will reach. */
  readonly listens = true;
  readonly expires: number;
  pace: Pace = 'prompt';

  constructor(
    readonly line: Line,
    readonly position: number,
    readonly run?: Run,
    readonly held: readonly Action[] = [],
  ) {
    this.expires = line.engine.ticks + ticksIn(HAND_OVER_SECONDS);
    line.engine.transits.add(this);
    line.moving.add(this);
    run?.use(1);
  }

  slow(): this {
    if (this.pace === 'prompt') this.pace = 'slow';
    this.line.wake();
    return this;
  }

  park(): void {
    this.pace = 'parked';
    if (this.line.moving.delete(this)) this.line.parked.add(this);
    this.line.wake(this.run);
  }

  end(): void {
    const { line, run } = this;
    if (!line.engine.transits.delete(this)) return;
    line.moving.delete(this);
    line.parked.delete(this);
    run?.use(-1);
    line.wake();
  }
}
