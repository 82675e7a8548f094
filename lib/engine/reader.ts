import type { Detector, Finding } from '../signals/detector';
import { MEMORY } from './limits';
import type { ListeningPlan, Outcome } from './plan';
import type { Received } from './received';

/** A finding on a line. Without audio, events share one position, so the number of the event that caused it tells them apart. */
export interface Heard extends Finding {
  event?: number;
}

/** Feeds one detector from a line, samples and events in their order, and gives its findings line positions. */
export class Reader {
  cursor: number;
  private readonly detector: Detector;
  private readonly findings: Heard[] = [];
  private nextEvent: number;

  constructor(
    private readonly received: Received,
    listen: ListeningPlan['listen'],
    private readonly from: number,
    start: number,
  ) {
    this.cursor = from;
    this.nextEvent = received.eventsForgotten + received.events.filter((timed) => timed.position < from).length;
    this.detector = listen((finding) => this.keep(finding), start - from);
  }

  /** The audio that it was about to read has been forgotten. */
  get overrun(): boolean {
    return this.cursor < this.received.start;
  }

  /** Reads on to the next finding, or to `until`. An event at `deadline` is too late, whenever it arrives. */
  next(until: number, deadline: number): Heard | undefined {
    const { received } = this;
    const last = Math.min(until, deadline);
    while (this.findings.length === 0) {
      this.nextEvent = Math.max(this.nextEvent, received.eventsForgotten);
      const timed = received.events[this.nextEvent - received.eventsForgotten];
      if (timed && timed.position <= this.cursor && timed.position < deadline) {
        if (timed.position >= this.from) this.detector.event?.(timed.event);
        for (const finding of this.findings) finding.event = this.nextEvent;
        this.nextEvent++;
      } else if (this.cursor < last) {
        const block = received.view(this.cursor, timed ? Math.min(last, timed.position) : last);
        this.cursor += block.length;
        this.detector.push(block);
      } else {
        return undefined;
      }
    }
    return this.findings.shift();
  }

  /** What was half heard when reading had to stop. */
  flush(): Heard[] {
    this.detector.flush();
    return this.findings.splice(0);
  }

  private keep(finding: Finding): void {
    const { from } = this;
    this.findings.push({
      ...finding,
      start: from + finding.start,
      end: from + finding.end,
      position: from + finding.position,
    });
    // Several detectors behind one may report a block's findings in their own order.
    this.findings.sort((a, b) => a.position - b.position);
  }
}

/** The outcome of a state that began at `start` and ended on this finding. */
export function outcomeOf(received: Received, start: number, finding: Heard): Outcome {
  const { start: first, end: last, position, event, ...reading } = finding;
  const oldest = position - MEMORY;
  const audio = reading.error
    ? received.copy(Math.max(oldest, Math.min(first, start)), position)
    : received.copy(Math.max(oldest, first), Math.min(last, position));
  return { start, end: position, reading, audio, event };
}
