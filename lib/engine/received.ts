import type { LineEventName } from '../signals/detector';
import { LIMITS } from './limits';
import type { TimedEvent } from './plan';

const PAGE = 2048;

/** Allocating a page costs more than listening to it, so a line in its steady state reuses those that it forgets. */
const spare: Int16Array[] = [];
const MOST_SPARE = 512;

/** The samples and events that a line has received, of which only the latest are kept. */
export class Received {
  /** The first position still kept, and the one after the last. */
  start: number;
  end: number;
  /** Events are numbered from 0, and the first one kept is number `eventsForgotten`. */
  readonly events: TimedEvent[] = [];
  eventsForgotten = 0;
  private readonly pages: Int16Array[] = [];

  constructor(
    origin: number,
    /** The hook before the first event that is kept. */
    private wasOffHook: boolean,
  ) {
    this.start = origin;
    this.end = origin;
  }

  get bytes(): number {
    return this.pages.length * PAGE * 2;
  }

  /** How many more samples fit without taking more memory. */
  get room(): number {
    return this.start + this.pages.length * PAGE - this.end;
  }

  append(samples: Int16Array): void {
    for (let from = 0; from < samples.length; ) {
      const offset = (this.end - this.start) % PAGE;
      if (offset === 0) this.pages.push(spare.pop() ?? new Int16Array(PAGE));
      const count = Math.min(PAGE - offset, samples.length - from);
      const piece = count === samples.length ? samples : samples.subarray(from, from + count);
      this.pages[this.pages.length - 1].set(piece, offset);
      from += count;
      this.end += count;
    }
  }

  addEvent(event: LineEventName): void {
    if (this.events.push({ position: this.end, event }) > LIMITS.eventsOnLine) this.forgetEvent();
  }

  isOffHook(position: number): boolean {
    const last = this.events.findLast((each) => each.position <= position && each.event.endsWith('-hook'));
    return last ? last.event === 'off-hook' : this.wasOffHook;
  }

  /** The samples from `from` on, without a copy, so it may stop short of `to`. */
  view(from: number, to: number): Int16Array {
    const index = from - this.start;
    const offset = index % PAGE;
    const page = this.pages[Math.floor(index / PAGE)];
    return offset === 0 && to - from >= PAGE ? page : page.subarray(offset, Math.min(PAGE, offset + to - from));
  }

  /** A copy of whatever is still kept between two positions. */
  copy(from: number, to: number): Int16Array {
    const first = Math.max(from, this.start);
    const last = Math.min(to, this.end);
    const samples = new Int16Array(Math.max(0, last - first));
    for (let at = first; at < last; ) {
      const block = this.view(at, last);
      samples.set(block, at - first);
      at += block.length;
    }
    return samples;
  }

  forgetBefore(position: number): void {
    const count = Math.floor((Math.min(position, this.end) - this.start) / PAGE);
    if (count <= 0) return;
    for (const page of this.pages.splice(0, count)) if (spare.length < MOST_SPARE) spare.push(page);
    this.start += count * PAGE;
    while (this.events.length > 0 && this.events[0].position < this.start) this.forgetEvent();
  }

  private forgetEvent(): void {
    const event = this.events.shift()?.event;
    if (event?.endsWith('-hook')) this.wasOffHook = event === 'off-hook';
    this.eventsForgotten++;
  }
}
