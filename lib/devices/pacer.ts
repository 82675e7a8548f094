import { toSamples } from '../dsp/rate';

export const BEAT_MS = 20;
export const BEAT_SAMPLES = toSamples(BEAT_MS);
export const beatsIn = (ms: number): number => Math.ceil(ms / BEAT_MS);

/** More at once would overflow the far end's jitter buffer, so the rest of a longer stall is skipped. */
const MOST_CATCH_UP = beatsIn(200);

/** Calls `beat` every 20 ms. Each is due at a fixed time from the start, so late timers never add up. */
export class Pacer {
  private timer: NodeJS.Timeout | undefined;
  private due = 0;

  constructor(private readonly beat: () => void) {}

  start(): void {
    if (this.timer) return;
    this.due = performance.now() + BEAT_MS;
    this.wait();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private wait(): void {
    this.timer = setTimeout(() => this.catchUp(), Math.max(1, Math.ceil(this.due - performance.now())));
  }

  private catchUp(): void {
    const { timer } = this;
    const beats = Math.floor((performance.now() - this.due) / BEAT_MS) + 1;
    this.due += beats * BEAT_MS;
    // A beat may stop the pacer.
    for (let n = 0; n < Math.min(beats, MOST_CATCH_UP) && this.timer === timer; n++) this.beat();
    if (this.timer === timer) this.wait();
  }
}
