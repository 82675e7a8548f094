import { type Impairments, SimulatedWire } from '../../lib/devices/simulated-wire';
import { toMs, toSamples } from '../../lib/dsp/rate';
import type { Line } from '../../lib/engine/line';
import { endOf, type Sent } from '../../lib/engine/transmitted';

const LONGEST_STEP = toSamples(20);
/** Long enough for a listener that ends a signal by the silence after it. */
const QUIET_AT_END = toSamples(1500);

export interface Conditions extends Impairments {
  seed: number;
  /** All in ms. */
  delay: number;
  duration: number;
  time: 'virtual' | 'real';
}

/**
 * Moves the two ends of a line on in step, and holds time while a hand-over is on its way.
 * A step is never longer than the line's delay, so an answer always goes out at the very sample that was meant.
 */
export class Simulation {
  private readonly toPhone: SimulatedWire;
  private readonly toExchange: SimulatedWire;
  private readonly delay: number;
  private readonly stepLength: number;
  private readonly startedAt = performance.now();
  private lastActive = 0;
  private cancelWait: () => void = () => {};

  constructor(
    private readonly phone: Line,
    private readonly exchange: Line,
    private readonly conditions: Conditions,
    private readonly onEnd: () => void,
  ) {
    this.delay = toSamples(conditions.delay);
    this.stepLength = Math.min(this.delay, LONGEST_STEP);
    this.toPhone = new SimulatedWire(conditions, 2 * conditions.seed, this.delay);
    this.toExchange = new SimulatedWire(conditions, 2 * conditions.seed + 1, this.delay);
    phone.farEnd = exchange;
    exchange.farEnd = phone;
    phone.transmitted.connect(-this.delay);
    exchange.transmitted.connect(-this.delay);
  }

  /** Takes the next step as soon as both ends have caught up. */
  proceed(): void {
    const { phone, exchange, conditions } = this;
    const busy = [phone, exchange].find((line) => !line.isStill);
    const early = conditions.time === 'real' ? toMs(phone.now) - (performance.now() - this.startedAt) : 0;
    const quiet = phone.now - Math.max(this.lastActive, phone.actedAt, exchange.actedAt);
    if (phone.ending) return;
    if (busy) {
      busy.whenStill(() => this.proceed());
    } else if (phone.now >= toSamples(conditions.duration) || quiet >= QUIET_AT_END) {
      this.onEnd();
    } else if (early > 0) {
      const timer = setTimeout(() => this.proceed(), early);
      this.cancelWait = () => clearTimeout(timer);
    } else {
      this.step();
      const immediate = setImmediate(() => this.proceed());
      this.cancelWait = () => clearImmediate(immediate);
    }
  }

  stop(): void {
    this.cancelWait();
  }

  private step(): void {
    const { phone, exchange } = this;
    const until = phone.now + this.stepLength - this.delay;
    const [fromPhone, fromExchange] = [phone.transmitted.take(until), exchange.transmitted.take(until)];
    this.deliver(exchange, this.toExchange.carry(fromPhone.samples, fromExchange.samples), fromPhone);
    this.deliver(phone, this.toPhone.carry(fromExchange.samples, fromPhone.samples), fromExchange);
    const isActive = (line: Line): boolean =>
      line.states.size > 0 || [...line.transmitted.pieces].some((piece) => endOf(piece) >= until);
    if (isActive(phone) || isActive(exchange)) this.lastActive = phone.now;
  }

  private deliver(line: Line, samples: Int16Array, { events }: Sent): void {
    const start = line.now;
    const append = (until: number): void => {
      if (until > line.now) line.append(samples.subarray(line.now - start, until - start));
    };
    for (const { position, event } of events) {
      append(position + this.delay);
      line.addEvent(event);
    }
    append(start + samples.length);
  }
}
