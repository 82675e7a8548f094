// Turns audio into single keys: the scout sights one, the envelope follows it and the meter judges it.
import { toSamples } from '../../dsp/rate';
import { Band } from './band';
import { Envelope } from './envelope';
import { type Measurement, MOST_RIVALRY, measure } from './meter';
import { BLOCK, LOOK_BACK, Scout, type Sighting } from './scout';

export interface KeyLimits {
  /** The least length, in ms. */
  duration: number;
  /** The most dB between the two tones, either way. */
  twist: number;
  /** The least dB of each tone. */
  level: number;
  /** The most dB of everything else, against both tones together. */
  spurious: number;
}

export interface KeyOptions extends KeyLimits {
  /** Tell of a key as soon as it has lasted `duration`, instead of after its end. */
  early?: boolean;
  /** Frequencies to be deaf to. */
  ignored?: number[];
}

export interface Key extends Measurement {
  start: number;
  end: number;
}

export interface KeyListener {
  key(key: Key): void;
  /** Two tones that broke a limit. */
  nearMiss?(key: Key): void;
  /** No key has begun since the last one, up to `at`. */
  quiet?(at: number): void;
}

/** Half way between the 1.5% that Q.24 accepts and the 3.5% that it refuses. */
const MOST_DETUNING = 0.025;
/** The errors of measuring, so that a key right on a limit passes. */
const SLACK_DB = 0.4;
const SLACK_SAMPLES = toSamples(1.5);
/** Anything shorter cannot be told from its neighbours on the keypad. */
const LEAST_STEADY = toSamples(12);
/** Left out at both ends of the steady stretch, where the tones ramp and the filter rings. */
const MARGIN = toSamples(1.5);
/** A long key is measured by this age, while its start is still in the band's memory. */
const MEASURE_BY = toSamples(120);
/** For this long after a key, anything 9 dB weaker is its echo. */
const ECHO_TIME = toSamples(100);
const ECHO_POWER = 1 / 8;
/** Enough silence to bring a key that ends with the audio through every stage. */
const RUN_OUT = new Int16Array(4 * BLOCK);

export class KeyFinder {
  private readonly band: Band;
  private readonly scout: Scout;
  private readonly leastSamples: number;
  /** The start of the next block to scout. */
  private cursor = 0;
  private read = 0;
  private audioEnd = Number.POSITIVE_INFINITY;
  private sighting: Sighting | undefined;
  private envelope: Envelope | undefined;
  private measurement: Measurement | undefined;
  private told = false;
  private lastEnd = Number.NEGATIVE_INFINITY;
  private echoPower = 0;

  constructor(
    private readonly listener: KeyListener,
    private readonly options: KeyOptions,
  ) {
    this.band = new Band(options.ignored ?? []);
    this.scout = new Scout(this.band, options.level);
    this.leastSamples = toSamples(options.duration) - SLACK_SAMPLES;
  }

  /** How many samples it took to know what the listener is being told. */
  get position(): number {
    return Math.min(this.read, this.audioEnd);
  }

  push(samples: Int16Array): void {
    for (let offset = 0; offset < samples.length; ) {
      offset += this.band.append(samples, offset);
      this.advance();
    }
  }

  flush(): void {
    this.audioEnd = this.band.end;
    this.push(RUN_OUT);
    this.read = this.audioEnd;
  }

  private advance(): void {
    for (;;) {
      const { envelope } = this;
      const needs = envelope ? envelope.needs : this.cursor + BLOCK;
      if (needs > this.band.end) return;
      if (needs > this.read) this.read = needs;
      if (envelope) this.follow(envelope);
      else this.search();
    }
  }

  private search(): void {
    const { cursor, sighting: first } = this;
    let seen = this.scout.look(cursor);
    if (seen && cursor < this.lastEnd + ECHO_TIME && seen.power < this.echoPower) seen = undefined;
    this.cursor += BLOCK;
    if (first) {
      // The first block of a key is often part empty, so the next one may be the better guide.
      this.sighting = seen && seen.power > first.power ? seen : first;
      this.envelope = new Envelope(this.band, this.sighting, Math.max(first.at - LOOK_BACK, this.lastEnd + BLOCK / 2));
    } else if (seen) {
      this.sighting = seen;
    } else {
      this.listener.quiet?.(cursor);
    }
  }

  private follow(envelope: Envelope): void {
    const { early } = this.options;
    this.band.prepare(this.band.origin, envelope.needs);
    envelope.step();
    const { over, sounding, start, end } = envelope;
    const ripe = over || (early && sounding >= this.leastSamples);
    if (!this.told && sounding > 0 && (ripe || end - start >= MEASURE_BY)) {
      this.measurement ??= this.measureSteady(envelope);
      // Without a steady stretch by now, it is no key.
      this.told = ripe || !this.measurement;
      if (ripe && this.measurement) this.tell(this.measurement, envelope);
    }
    if (over) this.release(envelope);
  }

  private measureSteady({ steadyFrom, steadyTo }: Envelope): Measurement | undefined {
    const length = steadyTo - steadyFrom;
    return length < LEAST_STEADY ? undefined : measure(this.band, steadyFrom + MARGIN, length - 2 * MARGIN);
  }

  private tell(measurement: Measurement, envelope: Envelope): void {
    const key = { ...measurement, start: Math.max(0, envelope.start), end: Math.min(envelope.end, this.position) };
    if (this.passes(measurement, envelope)) this.listener.key(key);
    else this.listener.nearMiss?.(key);
  }

  private passes({ level, twist, spurious, detuning, rivalry }: Measurement, { sounding }: Envelope): boolean {
    const limits = this.options;
    return (
      sounding >= this.leastSamples &&
      level - Math.abs(twist) / 2 >= limits.level - SLACK_DB &&
      Math.abs(twist) <= limits.twist + SLACK_DB &&
      spurious <= limits.spurious + SLACK_DB &&
      detuning <= MOST_DETUNING &&
      rivalry <= MOST_RIVALRY
    );
  }

  private release(envelope: Envelope): void {
    if (this.sighting && this.measurement && this.passes(this.measurement, envelope)) {
      this.lastEnd = envelope.end;
      this.echoPower = this.sighting.power * ECHO_POWER;
    }
    this.cursor = Math.max(this.cursor, envelope.end);
    this.sighting = this.envelope = this.measurement = undefined;
    this.told = false;
  }
}
