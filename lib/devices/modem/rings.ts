import { Countdown } from './countdown';

/** Rings are at most 6 s apart. */
export const RING_TIMEOUT_MS = 8000;
/** Bursts that are reported closer together than this belong to one cadence. */
export const CADENCE_MS = 1500;
const LONGEST_BURST_MS = 2500;
/** In tenths of a second, as DRON and DROF count. */
const [LONG_BURST, LONGEST_GAP] = [6, 10];
const MOST_BURSTS = 8;

const RING = /^(?:(?:CID )?RING ?([A-D\d])?|\+CRING:.*)$/;
const CADENCE = /^DR(ON|OF) *= *(\d{1,5})$/;

interface RingListener {
  /** The bell rings at this moment. */
  burst(): void;
  event(event: 'ring-start' | 'ring-end', pattern?: string): void;
}

/** Makes one ring of each cadence, and names the pattern of distinctive ringing. */
export class Rings {
  /** The distinctive ring of the call that is ringing. */
  pattern: string | undefined;
  private bursts: string[] = [];
  /** A RING has already counted this cadence, ahead of its bursts. */
  private isCounted = false;
  private readonly cadence = new Countdown(() => this.endCadence());
  private readonly afterCadence = new Countdown();
  private readonly afterRing = new Countdown();
  private readonly ringing = new Countdown(() => this.stop());

  constructor(private readonly listener: RingListener) {}

  /** False if the line is not about ringing. */
  hear(text: string): boolean {
    const ring = RING.exec(text);
    const [, part, tenths] = CADENCE.exec(text) ?? [];
    if (ring) this.ring(ring[1]);
    else if (part === 'ON') this.burst(Number(tenths));
    else if (part === 'OF') this.gap(Number(tenths));
    return ring !== null || part !== undefined;
  }

  ring(pattern?: string): void {
    // A modem that reports bursts may add a RING to each, or to the whole cadence.
    if (this.cadence.isRunning || this.afterCadence.isRunning) return;
    this.pattern = pattern ?? this.pattern;
    this.ringing.start(RING_TIMEOUT_MS);
    this.afterRing.start(LONGEST_BURST_MS);
    this.listener.burst();
    this.listener.event('ring-start', this.pattern);
  }

  /** A cadence is whole when nothing more of it comes, or something else does. */
  endCadence(): void {
    const bursts = this.bursts.splice(0);
    this.cadence.stop();
    if (bursts.length === 0) return;
    // The first cadence and the last may be cut short.
    if (bursts.length > (this.pattern?.split('-').length ?? 0)) this.pattern = bursts.join('-');
    this.afterCadence.start(CADENCE_MS);
    if (!this.isCounted) this.listener.event('ring-start', this.pattern);
    this.listener.event('ring-end');
  }

  stop(): void {
    this.endCadence();
    this.pattern = undefined;
    for (const countdown of [this.afterCadence, this.afterRing, this.ringing]) countdown.stop();
  }

  private burst(tenths: number): void {
    if (this.bursts.length === MOST_BURSTS) this.endCadence();
    if (this.bursts.length === 0) this.isCounted = this.afterRing.isRunning;
    this.afterRing.stop();
    this.bursts.push(tenths < LONG_BURST ? 'short' : 'long');
    this.cadence.start(CADENCE_MS);
    this.ringing.start(RING_TIMEOUT_MS);
    this.listener.burst();
  }

  /** A gap is reported as the next burst begins. */
  private gap(tenths: number): void {
    if (tenths > LONGEST_GAP) this.endCadence();
    if (this.bursts.length > 0) this.cadence.start(LONGEST_BURST_MS);
    else this.afterCadence.stop();
  }
}
