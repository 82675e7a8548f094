import { type Cycle, findCycle, LEAST_WINDOW } from './cycle';
import { DELAY, DEPTH, type LineVoltage } from './line-voltage';

/** Something heard on the line. Times are ms from the start of the audio. */
export interface Alert {
  start: number;
  end: number;
  /** How much longer it may have been: a ring that arrives as spikes shows nothing between them. */
  uncertainty: number;
  amplitude: number;
}

interface Ring {
  start: number;
  cycle: Cycle;
  /** The steepest cycle so far. */
  steepest: number;
  /** The first cycle recognised. */
  first: Cycle;
  /** Voice-band power just before the start. */
  soundBefore: number;
  lastActive: number;
  longestGap: number;
  lastRepeat: number;
  /** For how many ms it was seen to repeat. */
  repeated: number;
  /** The period once the onset has passed, and for how many ms it has kept to that. */
  settled: number;
  kept: number;
}

/** ms between searches for a cycle. The shortest, slowest ring is seen to repeat for little longer than this. */
const STEP = 8;
/** The ring is still sounding while the slope reaches this share of its steepest. Hum and settling stay below. */
const ACTIVE = 0.3;
/** No cadence rings for more than 3 s: what lasts much longer is hum. */
const LONGEST = 6000;
/** A period is measured to about 1%, so the limits are widened to let a ring that is right on one pass. */
const PERIOD_SLACK = 1.03;
/** ms. Deep voices and bass notes have periods shorter than this, and so has ringing at 50 Hz. */
const VOICE_PERIOD = 24;
/** The share by which a ring's period may stray. At a voice's pitch it must stray less than a voice does. */
const DRIFT = 0.05;
const VOICE_DRIFT = 0.006;
/** The most voice-band power around a ring, against the square of its slope: 20 dB under the ring. */
const QUIET = 0.005;
/** ms past one period with no edge, after which a ring has stopped. Filtering and drift move an edge by less. */
const OVERDUE = 10;
/** ms without a repeat, three of the slowest cycles, after which the wave is no longer taken for a ring. */
const LOST = 250;
/** ms after which a wave is searched only a quarter as often, so that endless hum costs little. */
const SURE = 400;

/** A ring repeats from its start to its end and stops there. A voice wanders, and a note dies away. */
function isSteady(ring: Ring): boolean {
  const { start, cycle, steepest, lastActive, lastRepeat, repeated, kept } = ring;
  const unseen = cycle.period + Math.max(cycle.period, LEAST_WINDOW);
  return (
    // A click or a lost packet spoils the searches around it, so only most of them need to succeed.
    repeated >= 0.7 * (lastActive - start - unseen) &&
    // The searches just before the end fail, since their windows reach past it.
    lastActive - lastRepeat <= cycle.period + 5 * STEP &&
    // Clipping that eases as the line settles can take two thirds off the slope.
    cycle.steepest >= 0.25 * steepest &&
    kept >= 0.6 * repeated
  );
}

/** A ring starts and stops at full strength on a quiet line. A low voice or note swells, fades or has overtones. */
function mayBeVoice({ first, cycle, steepest, soundBefore }: Ring, soundAfter: number): boolean {
  if (cycle.period >= VOICE_PERIOD) return false;
  // A ring's first cycle is within 3 dB of its steepest. The last cycle measured may be partly past the end.
  const uneven = first.steepest < 0.7 * steepest || cycle.steepest < 0.4 * steepest;
  return uneven || Math.max(soundBefore, soundAfter) > QUIET * steepest ** 2;
}

/** Follows a wave that repeats at a ring's rate, whatever its shape, until it stops. */
export class RingFinder {
  private ring?: Ring;
  private readonly shortest: number;
  private readonly longest: number;
  private wait = STEP;
  private lastMoved = 0;

  constructor(
    private readonly line: LineVoltage,
    private readonly least: number,
    lowestHertz: number,
    highestHertz: number,
  ) {
    this.shortest = 1000 / highestHertz / PERIOD_SLACK;
    this.longest = Math.min(DEPTH / 4, (1000 / lowestHertz) * PERIOD_SLACK);
  }

  /** When what may be a ring began, if it is still sounding; else infinity. */
  get since(): number {
    return (this.ring?.start ?? Infinity) - DELAY;
  }

  /** Reads the newest frame, and returns a ring one period after its end. */
  step(): Alert | undefined {
    const { line } = this;
    const slope = Math.abs(line.slope(0));
    // Even the slowest ring slopes by more than a tenth of its amplitude, so an idle line needs no search.
    if (slope > 0.1 * this.least) this.lastMoved = line.now;
    if (line.now - this.lastMoved < this.longest && --this.wait === 0) this.search();
    const { ring } = this;
    if (!ring) return undefined;
    const gap = line.now - ring.lastActive;
    if (slope > ACTIVE * ring.cycle.steepest) {
      ring.longestGap = Math.max(ring.longestGap, gap);
      ring.lastActive = line.now;
    } else if (gap > ring.cycle.period + OVERDUE) return this.finish(ring, line.sound(0, 16));
    if (line.now - ring.lastRepeat > LOST) this.ring = undefined;
    return undefined;
  }

  /** The ring that the audio ends on. Mains that sounded from the first sample to the last is hum. */
  flush(): Alert | undefined {
    const { ring } = this;
    if (!ring) return undefined;
    const hertz = 1000 / ring.cycle.period;
    const hum = hertz > 48 && hertz < 62 && ring.start < ring.cycle.period;
    return hum ? undefined : this.finish(ring, 0);
  }

  private search(): void {
    const { line } = this;
    const step = this.ring && this.ring.repeated > SURE ? 4 * STEP : STEP;
    this.wait = step;
    const cycle = findCycle(line, this.shortest, this.longest, this.least);
    if (!cycle) return;
    // A far steeper wave is a new one: ringing on top of hum.
    if (!this.ring || cycle.steepest > 2.5 * this.ring.steepest) this.ring = this.begin(cycle);
    const { ring } = this;
    // As a ring stops, several of its periods match better than one.
    if (cycle.period > 1.5 * ring.cycle.period) return;
    if (ring.repeated <= 2 * STEP) ring.settled = cycle.period;
    const drift = Math.abs(cycle.period / ring.settled - 1);
    if (drift < (cycle.period < VOICE_PERIOD ? VOICE_DRIFT : DRIFT)) ring.kept += step;
    ring.cycle = cycle;
    ring.steepest = Math.max(ring.steepest, cycle.steepest);
    ring.lastRepeat = line.now;
    ring.repeated += step;
  }

  /** Finds where the wave began, several cycles before it was recognised. */
  private begin(cycle: Cycle): Ring {
    const { line } = this;
    const { now } = line;
    let first = 0;
    let last = -1;
    let longestGap = 0;
    for (let age = 0; age < DEPTH && age - first < cycle.period + OVERDUE; age++) {
      if (Math.abs(line.slope(age)) <= ACTIVE * cycle.steepest) continue;
      if (last < 0) last = age;
      longestGap = Math.max(longestGap, age - first);
      first = age;
    }
    return {
      start: now - first,
      cycle,
      first: cycle,
      soundBefore: line.sound(first + 8, 40),
      steepest: 0,
      lastActive: now - last,
      longestGap,
      lastRepeat: now,
      repeated: 0,
      settled: 0,
      kept: 0,
    };
  }

  private finish(ring: Ring, soundAfter: number): Alert | undefined {
    const { start, first, lastActive, longestGap } = ring;
    this.ring = undefined;
    if (lastActive - start > LONGEST || !isSteady(ring) || mayBeVoice(ring, soundAfter)) return undefined;
    return { start: start - DELAY, end: lastActive - DELAY, uncertainty: longestGap, amplitude: first.amplitude };
  }
}
