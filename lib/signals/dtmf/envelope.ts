// Follows the strength of one key's two tones, to find where they start, break off and end.
import { toSamples } from '../../dsp/rate';
import type { Band } from './band';
import { BLOCK, type Sighting } from './scout';
import { addPowers, COLUMN_TUNINGS, ROW_TUNINGS } from './spectrum';

/** 10 ms averages the noise well enough, and still shows a 20 ms gap. */
const WINDOW = 80;
const STEP = 20;
/** A lost 20 ms packet is bridged, and a 40 ms pause is not, even when an echo shortens it. */
const LONGEST_BREAK = toSamples(25);
/** At half strength the window is half filled, so its middle is on the edge. */
const EDGE = 0.5;
/** A little more is asked of a rise, so that noise in a pause does not prolong the key. */
const RISE = 0.6;
/** Something this much stronger than the sighting is another sound. */
const LEAP = 2.5;

export class Envelope {
  /** The first rise and the last fall so far. */
  start = 0;
  end = 0;
  /** Samples between them, without the breaks. */
  sounding = 0;
  /** The longest stretch with no break. */
  steadyFrom = 0;
  steadyTo = 0;
  over = false;

  private readonly tunings = new Float64Array(4);
  private readonly powers = new Float64Array(4);
  private readonly middle: number;
  private readonly reference: number;
  private previous = 0;
  private rose = 0;
  private on = false;

  /** `at` is the first place to look at, some way before the sighting. */
  constructor(
    private readonly band: Band,
    sighting: Sighting,
    private at: number,
  ) {
    this.tunings[0] = ROW_TUNINGS[sighting.row];
    this.tunings[1] = COLUMN_TUNINGS[sighting.column];
    this.middle = sighting.at + BLOCK / 2;
    const reach = (BLOCK - WINDOW) / 2;
    const [early, late] = [this.strength(this.middle - reach), this.strength(this.middle + reach)];
    // The mean is steadier in noise, but too low if the key fills only part of the block.
    this.reference = Math.max((early + late) / 2, 0.92 * Math.max(early, late));
  }

  /** How much of the stream the next step needs. */
  get needs(): number {
    return this.at + WINDOW / 2;
  }

  step(): void {
    const { at, previous } = this;
    const strength = this.strength(at) / this.reference;
    const past = at > this.middle;
    if (past && strength > LEAP) {
      this.over = true;
    } else if (this.on) {
      this.on = strength >= EDGE;
      this.extendTo(this.on ? at : this.crossing(strength));
    } else if (strength >= RISE) {
      this.on = true;
      this.rose = this.end = previous < EDGE ? this.crossing(strength) : at - STEP;
      if (this.sounding === 0) this.start = this.rose;
      this.extendTo(at);
    } else if (this.sounding === 0) {
      this.over = at > this.middle + BLOCK;
    } else if (at - this.end > LONGEST_BREAK) {
      // What ended before the sighting was something else.
      if (past) this.over = true;
      else this.sounding = this.steadyFrom = this.steadyTo = 0;
    }
    this.previous = strength;
    this.at += STEP;
  }

  private crossing(strength: number): number {
    return this.at - Math.round((STEP * (strength - EDGE)) / (strength - this.previous));
  }

  private extendTo(end: number): void {
    this.sounding += end - this.end;
    this.end = end;
    if (end - this.rose > this.steadyTo - this.steadyFrom) {
      this.steadyFrom = this.rose;
      this.steadyTo = end;
    }
  }

  /** The geometric mean of the two amplitudes, which falls when either tone does. */
  private strength(at: number): number {
    const { powers } = this;
    powers[0] = powers[1] = 0;
    addPowers(this.band, at - WINDOW / 2, WINDOW, this.tunings, powers);
    return Math.sqrt(Math.sqrt(Math.abs(powers[0] * powers[1])));
  }
}
