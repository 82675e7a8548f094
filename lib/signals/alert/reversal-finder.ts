import type { LineVoltage } from './line-voltage';
import type { Alert } from './ring-finder';

/** ms of calm before a reversal: more than the gaps inside a ring, or before the click that ends it. */
const BEFORE = 100;
/** ms in which a relay may bounce. */
const BOUNCE = 32;
/** ms from the edge to the report. By then the slowest ring has shown its next cycle, and no alert tone has begun. */
const WAIT = 80;
/** ms that an edge takes to show in full. */
const RISE = 6;
/** A settling line slopes by less than this share of its step; the slowest ring by twice as much. */
const CALM = 0.18;
/** An edge begins where the slope is this many times the steepest before it, which no steady wave reaches. */
const OVER_HUM = 3;
/** The most voice-band energy during the bounce, against the square of the step. A tone has thousands. */
const MOST_SOUND = 50;
/** The most voice-band power before and after the edge, against the square of the step. It rules out a plosive. */
const QUIET = 0.0035;

/** Finds a lone step or click on a line that is calm before it and after it. */
export class ReversalFinder {
  private lastStart = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly line: LineVoltage,
    private readonly least: number,
  ) {}

  step(): Alert | undefined {
    return this.examine(WAIT);
  }

  /** An edge too recent to have been examined, if some calm has followed it. */
  flush(): Alert | undefined {
    for (let age = WAIT - 1; age > BOUNCE + RISE; age--) {
      const heard = this.examine(age);
      if (heard) return heard;
    }
    return undefined;
  }

  private examine(age: number): Alert | undefined {
    const { line } = this;
    const edge = Math.abs(line.slope(age));
    // The edge is looked at as it begins, when half of the step may be still to come.
    if (edge < this.least / 2) return undefined;
    const start = line.now - age - 2;
    // Speech nearly always fails in the first few frames.
    if (start - this.lastStart < BEFORE || edge < OVER_HUM * line.steepest(age + RISE, RISE)) return undefined;
    const hum = line.steepest(age + RISE, BEFORE);
    if (edge < OVER_HUM * hum) return undefined;
    const step = line.steepest(age - BOUNCE, BOUNCE + 1);
    // A slow ring cut off at its crest ends with a step too.
    if (step < this.least || hum > CALM * step) return undefined;
    // A ring starts like a reversal, and its edges may come within the bounce, but they go on.
    if (line.steepest(0, age - BOUNCE) > CALM * step + hum) return undefined;
    if (line.sound(age - BOUNCE, BOUNCE + RISE) * (BOUNCE + RISE) > MOST_SOUND * step * step) return undefined;
    const around = Math.max(line.sound(0, age - BOUNCE), line.sound(age + RISE, BEFORE));
    if (around > QUIET * step * step) return undefined;
    // Audio that begins with a DC offset seems to begin with a step, but that one does not die away.
    if (start < RISE && Math.abs(line.voltage(0)) > 0.1 * step) return undefined;
    this.lastStart = start;
    return { start, end: start + RISE, uncertainty: 0, amplitude: step };
  }
}
