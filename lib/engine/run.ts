import { type HandOver, isIntact, type Place, type Step } from './hand-over';
import { LIMITS, SECOND } from './limits';
import type { Line } from './line';
import type { Action } from './plan';
import { endOf, type Sending } from './transmitted';

const keyOf = ({ trace, position }: HandOver): string => `${trace.at(-1)?.node} ${trace.at(-1)?.start} ${position}`;

/** One passage through a flow, from a detection or an inject, with all its branches. */
export class Run {
  /** What it has sent, oldest first. */
  readonly sent = new Set<Sending>();
  /** The tabs that it has been on. */
  readonly tabs = new Set<string>();
  /** What its entry sent in place of the signal, such as an analyser's report. */
  finding: unknown;
  /** How often its branches have been ended, and where last. A hand-over with a lower count is of such a branch. */
  generation = 0;
  cancelledAt = 0;
  /** The actions of the branch that ended the others, which are that one's to undo. */
  spared: readonly Action[] = [];
  /** Nodes passed since its last state, and states passed where the line has no audio. */
  hops = 0;
  private stepsWithoutAudio = 0;
  private users = 0;
  /** The hand-overs that no state has taken up. */
  private readonly tips = new Map<string, HandOver>();
  private warn: ((text: string) => void) | undefined;

  constructor(
    readonly id: number,
    readonly line: Line,
    readonly start: number,
  ) {
    line.runs.add(this);
    line.wake(this);
  }

  get firstHandOver(): HandOver {
    return { line: this.line.name, run: this.id, state: '', position: this.start, trace: [] };
  }

  /** No state of it is active, and no message of it is on its way. */
  get hasEnded(): boolean {
    return this.users === 0;
  }

  use(change: 1 | -1): void {
    this.users += change;
    this.line.wake(this);
  }

  cancel(position: number, spared: readonly Action[] = []): void {
    this.generation++;
    this.spared = spared;
    this.cancelledAt = position;
    this.line.wake();
  }

  arrive(handOver: HandOver): void {
    if (this.line.isOverAt(handOver.position) && ++this.stepsWithoutAudio > LIMITS.stepsWithoutAudio) {
      throw new Error(
        `This run has passed ${LIMITS.stepsWithoutAudio} states with no audio; is there an endless loop?`,
      );
    }
    this.hops = 0;
    this.tips.delete(keyOf(handOver));
  }

  reach(handOver: HandOver): void {
    if (handOver.trace.length === 0) return;
    this.tips.set(keyOf(handOver), { ...handOver });
    this.line.options.onHandOver?.(this, handOver);
  }

  /** The node that this hand-over reached has thrown an error, so its branch ends there. */
  breakOff(handOver: HandOver, { state, node }: Place, message: string): void {
    if (!isIntact(handOver)) return;
    const { position, trace } = handOver;
    this.tips.delete(keyOf(handOver));
    const step: Step = { state, node, start: position, end: position, outcome: 'ERROR', message };
    this.reach({ ...handOver, state, trace: [...trace, step] });
  }

  /** A branch was stopped in a way that the flow may not have provided for. */
  cutShort(warn: (text: string) => void): void {
    this.warn = warn;
  }

  /** None of its messages is moving, so the branches that no state has taken up have ended. */
  rest(): void {
    const { actions, states, engine, name } = this.line;
    for (const tip of this.tips.values()) engine.show(this, tip);
    this.tips.clear();
    if (!this.warn) return;
    const inHand = [...states].flatMap((state) => actions.reliedOnBy(state));
    const left = actions.takenBy(this).filter((action) => !inHand.includes(action));
    if (left.length === 0) return;
    this.warn(`A run on line "${name}" was interrupted, and nothing undid what it left on: ${left.join(', ')}`);
    this.warn = undefined;
  }

  send(sendings: Sending[]): void {
    if (sendings.length === 0) return;
    const { line } = this;
    const horizon = Math.max(...sendings.map(endOf)) - LIMITS.sentSamples;
    if (line.ending && horizon > Math.max(this.start, line.now)) {
      throw new Error(`A run may send for at most ${LIMITS.sentSamples / SECOND} s on virtual time; is there a loop?`);
    }
    for (const old of this.sent) {
      if (endOf(old) >= horizon) break;
      this.sent.delete(old);
    }
    for (const sending of sendings) {
      this.sent.add(sending);
      line.transmitted.pieces.add(sending);
    }
  }

  /** Takes back the sounds that a state which ended early had not begun. */
  withdraw(sendings: Sending[], from: number): void {
    for (const sending of sendings) {
      if ('event' in sending || sending.position < from) continue;
      this.sent.delete(sending);
      this.line.transmitted.pieces.delete(sending);
    }
  }
}
