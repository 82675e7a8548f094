import type { Action } from './plan';
import type { Run } from './run';

/** A branch of a run, in a state or on its way to one. */
export interface Branch {
  readonly run?: Run;
  readonly held: readonly Action[];
  readonly listens: boolean;
}

type InState = Branch & { readonly start: number };

/** Which runs rely on mute, path, load, hook and ringing on one line. */
export class Actions {
  /** The runs that have each action on, and since which position. */
  private readonly takers = new Map<Action, Map<Run | undefined, number>>();
  private readonly undoneAt = new Map<Action, number>();
  /** Where the last state ended that held each action, or that listened. */
  private readonly reliedUntil = new Map<Action | 'listening', number>();

  take(action: Action, run: Run, position: number): void {
    this.takers.set(action, (this.takers.get(action) ?? new Map()).set(run, position));
  }

  undo(action: Action, position: number): void {
    const takers = this.takers.get(action);
    // A hand-over that was delayed must not wipe out what a later run has done.
    for (const [run, since] of takers ?? []) if (since <= position) takers?.delete(run);
    this.undoneAt.set(action, Math.max(position, this.undoneAt.get(action) ?? 0));
  }

  leave({ held, listens }: Branch, position: number): void {
    for (const what of listens ? [...held, 'listening' as const] : held) {
      this.reliedUntil.set(what, Math.max(position, this.reliedUntil.get(what) ?? 0));
    }
  }

  forget(run: Run): void {
    for (const takers of this.takers.values()) takers.delete(run);
  }

  /** The actions that a run has taken, and that nobody has undone since. */
  takenBy(run: Run | undefined): Action[] {
    return [...this.takers].filter(([, takers]) => takers.has(run)).map(([action]) => action);
  }

  reliedOnBy({ run, held }: Branch): Action[] {
    return this.takenBy(run).filter((action) => held.includes(action));
  }

  /** A delayed branch has taken an action that the others have undone since, in the line's time, and left. */
  isStranded(branch: InState, others: Branch[]): boolean {
    const inHand = others.flatMap((other) => this.reliedOnBy(other));
    const isPast = (action: Action): boolean => (this.undoneAt.get(action) ?? -1) >= branch.start;
    return this.reliedOnBy(branch).some((action) => isPast(action) && !inHand.includes(action));
  }

  /**
   * The branches that a loser must wait for, and the position from which nobody else has needed the action.
   * Undefined once others have done all its cleanup for it.
   */
  obstacles(loser: InState, action: Action, others: Branch[]): { waitFor: Branch[]; freeAt: number } | undefined {
    const isUndone = !this.takenBy(loser.run).includes(action) && (this.undoneAt.get(action) ?? -1) >= loser.start;
    const atStake = isUndone ? this.reliedOnBy(loser) : [action];
    if (atStake.length === 0) return undefined;
    // Where a flow takes an action outside its runs, any state that listens may rely on it.
    const isOutside = !isUndone && !loser.held.includes(action) && action !== 'ringing';
    const relies = (other: Branch): boolean =>
      (isOutside && other.listens) || this.reliedOnBy(other).some((each) => atStake.includes(each));
    const ends = (isOutside ? [action, 'listening' as const] : atStake).map((what) => this.reliedUntil.get(what) ?? 0);
    return { waitFor: others.filter(relies), freeAt: Math.max(loser.start, ...ends) };
  }
}
