import { toMs, toSamples } from '../../dsp/rate';
import { type Detector, type Finding, type LineEventName, type Report, withDefaults } from '../detector';
import { toAmplitude, toLevel } from '../levels';
import { LineVoltage } from './line-voltage';
import { ReversalFinder } from './reversal-finder';
import { type Alert, RingFinder } from './ring-finder';

type AlertKind = 'ring' | 'pulse' | 'reversal';

export interface AlertSettings {
  kind: AlertKind;
  /** ms */
  shortestPulse: number;
  longestPulse: number;
  lowestHertz: number;
  highestHertz: number;
  /** The least level of a ring, or height of a reversal's step, in dB against full scale. */
  level: number;
}

export const ALERT_DEFAULTS: Readonly<AlertSettings> = {
  kind: 'ring',
  shortestPulse: 150,
  longestPulse: 550,
  lowestHertz: 13,
  highestHertz: 78,
  level: -30,
};

/** ms. It is under 150, so that a burst of that length passes even if it is measured short. */
const SHORTEST_RING = 140;
/** ms by which filtering may lengthen a burst in the audio. */
const SMEAR = 10;
/** An event and a sound this close are one signal. It is less than the pause in a double ring. */
const SAME_SIGNAL = toSamples(150);

type Source = 'audio' | 'event';

/**
 * Hears the end of a ring, the end of a ring pulse or a line reversal, in the audio and in line events.
 * The audio is reduced to the line's voltage, a finder reads that, and what both sources saw is reported once.
 */
export class AlertDetector implements Detector {
  private readonly kind: AlertKind;
  private readonly shortest: number;
  private readonly longest: number;
  private readonly line = new LineVoltage(() => this.hear(this.finder.step()));
  private readonly finder: RingFinder | ReversalFinder;
  private ringStart?: number;
  /** The last signal reported, until the other source has seen it too. */
  private unmatched?: { source: Source; end: number };

  constructor(
    private readonly report: Report,
    options?: Partial<AlertSettings>,
  ) {
    const { kind, shortestPulse, longestPulse, lowestHertz, highestHertz, level } = withDefaults(
      ALERT_DEFAULTS,
      options,
    );
    this.kind = kind;
    this.shortest = { ring: SHORTEST_RING, pulse: shortestPulse, reversal: 0 }[kind];
    this.longest = kind === 'pulse' ? longestPulse : Number.POSITIVE_INFINITY;
    // The least level is lowered by what filtering takes off: a little from a ring, and more from a decaying step.
    this.finder =
      kind === 'reversal'
        ? new ReversalFinder(this.line, toAmplitude(level - 3))
        : new RingFinder(this.line, toAmplitude(level - 0.5), lowestHertz, highestHertz);
  }

  /** The sample at which a burst that is sounding now began; else infinity. */
  get ringingSince(): number {
    const heard = this.finder instanceof RingFinder ? toSamples(this.finder.since) : Infinity;
    return Math.min(heard, this.ringStart ?? Infinity);
  }

  push(samples: Int16Array): void {
    this.line.push(samples);
  }

  flush(): void {
    this.hear(this.finder.flush());
  }

  event(name: LineEventName): void {
    const { position } = this.line;
    if (this.kind === 'reversal') {
      if (name === 'reversal') this.announce('event', { start: position, end: position, position });
    } else if (name === 'ring-start') this.ringStart = position;
    else if (name === 'ring-end') this.endRing(position);
  }

  private endRing(position: number): void {
    const start = this.ringStart ?? position;
    // A ring with no start event may have had any length. It passes for a pulse only on a line with no audio, where
    // nothing can be timed.
    const unheard = this.ringStart === undefined && position > 0 && this.kind === 'pulse';
    this.ringStart = undefined;
    const ms = toMs(position - start);
    const fits = ms === 0 ? !unheard : ms >= this.shortest && ms <= this.longest;
    if (fits) this.announce('event', { start, end: position, position });
  }

  private hear(heard: Alert | undefined): void {
    if (!heard) return;
    const ms = heard.end - heard.start;
    if (ms + heard.uncertainty < this.shortest || ms - SMEAR > this.longest) return;
    this.announce('audio', {
      start: Math.max(0, toSamples(heard.start)),
      end: toSamples(heard.end),
      position: this.line.position,
      level: toLevel(heard.amplitude),
    });
  }

  private announce(source: Source, finding: Finding): void {
    const { unmatched } = this;
    const seen = unmatched && unmatched.source !== source && finding.start < unmatched.end + SAME_SIGNAL;
    this.unmatched = seen ? undefined : { source, end: finding.end };
    if (!seen) this.report(finding);
  }
}
