import { toInt16 } from '../dsp/rate';
import { SECOND } from './limits';
import type { TimedEvent } from './plan';

/** How far an idle transmitted side may run ahead of what has been received: two packets. */
const MOST_LEAD = SECOND / 25;

export interface TimedSamples {
  position: number;
  samples: Int16Array;
}

/** A transmitted timeline is mostly silence, so it is kept as the pieces that states sent. */
export type Sending = TimedSamples | TimedEvent;

export interface Sent {
  samples: Int16Array;
  events: TimedEvent[];
}

export const endOf = (sending: Sending): number =>
  sending.position + ('samples' in sending ? sending.samples.length : 0);

/** Stops a sound at a position, and brings an event forward to it, so that a ring ends there. */
export function cutOff(sending: Sending, position: number): void {
  if ('event' in sending) sending.position = Math.min(sending.position, position);
  else sending.samples = sending.samples.subarray(0, Math.max(0, position - sending.position));
}

/** Mixes the pieces that fall between two positions. */
export function render(sendings: Iterable<Sending>, from: number, to: number): Sent {
  const samples = new Int16Array(Math.max(0, to - from));
  const events: TimedEvent[] = [];
  for (const sending of sendings) {
    if ('event' in sending) {
      if (sending.position >= from && sending.position < to) events.push(sending);
      continue;
    }
    const last = Math.min(to, endOf(sending));
    for (let at = Math.max(from, sending.position); at < last; at++)
      samples[at - from] = toInt16(samples[at - from] + sending.samples[at - sending.position]);
  }
  return { samples, events: events.sort((a, b) => a.position - b.position) };
}

/** What the states send on a line. */
export class Transmitted {
  readonly pieces = new Set<Sending>();
  /** How far it has gone out; undefined while the line has no return path. */
  private position: number | undefined;

  get goneOut(): number | undefined {
    return this.position;
  }

  /** Gives the line a return path from this position on, or none. */
  connect(position: number | undefined): void {
    this.position = position;
  }

  take(until: number): Sent {
    const from = this.position ?? until;
    this.position = Math.max(from, until);
    return render(this.pieces, from, until);
  }

  /** For a device that plays by its own clock: silence is stretched or skipped to keep up with `now`. */
  play(count: number, now: number): Sent {
    const goneOut = this.position ?? 0;
    let due = Infinity;
    for (const piece of this.pieces) if (endOf(piece) >= goneOut) due = Math.min(due, piece.position);
    if (due === Infinity && goneOut > now + MOST_LEAD) return { samples: new Int16Array(count), events: [] };
    this.position = Math.max(goneOut, Math.min(due, now - count));
    return this.take(this.position + count);
  }

  forgetBefore(position: number): void {
    const needed = Math.min(position, this.position ?? position);
    for (const piece of this.pieces) if (endOf(piece) < needed) this.pieces.delete(piece);
  }
}
