// Learns a sender's timing. The standards set only least lengths, so a steady beat is relied on only where it is seen.
import { toSamples } from '../../dsp/rate';
import { median, quantile } from '../../dsp/statistics';
import { type Burst, lengthOf } from './meter';

/** Edges are placed to within this on a clean line, and within six times as much when the noise equals a tone. */
const EDGE_ERROR = toSamples(1.25);
/** The edges of a damaged key are worse. */
export const ROUGH_EDGE = toSamples(5);
/** The spread is taken over the closest 70% of the values, so that a few damaged keys do not hide a steady beat. */
const CLOSEST_SHARE = 0.7;
/** Three such spreads cover normal jitter. */
const SPREADS = 3;
/** With more slack than this share of the value, one length cannot be told from two. */
const LOOSEST = 0.45;
/** A few values may be close by chance, so the share allowed grows by this much with each value. */
const SLACK_PER_VALUE = 0.04;

/**
 * Timing is also steady if every value lies either near the usual one or far from it, as shares of that, and enough are
 * near: the far ones are then lost keys, and not jitter.
 */
const CLUSTERS = { near: 0.25, far: 0.6, fewest: 6 };

/** The usual value of a length and how far it may stray, in samples, and whether the sender keeps to it. */
interface Timing {
  usual: number;
  slack: number;
  steady: boolean;
}

export interface Cadence {
  tone: Timing;
  pause: Timing;
  /** From the start of one key to the start of the next. */
  period: Timing;
}

function timingOf(values: number[], error: number): Timing {
  const usual = median(values);
  const deviations = values.map((value) => Math.abs(value - usual));
  // Digits that were sent out of band (RFC 4733) jitter by up to a packet, and never by more.
  const near = deviations.filter((deviation) => deviation < CLUSTERS.near * usual);
  const far = deviations.filter((deviation) => deviation > CLUSTERS.far * usual);
  const isParted = near.length + far.length === values.length && far.length > 0;
  if (isParted && near.length >= Math.max(CLUSTERS.fewest, CLOSEST_SHARE * values.length)) {
    return {
      usual,
      slack: Math.max(error, Math.min(Math.max(...near), SPREADS * quantile(near, CLOSEST_SHARE))),
      steady: true,
    };
  }
  const slack = Math.max(error, SPREADS * quantile(deviations, CLOSEST_SHARE));
  // With more jitter than damaged edges explain, timing is steady only if one value at most lies outside the slack.
  const isLoose = slack <= usual * Math.min(LOOSEST, SLACK_PER_VALUE * values.length);
  const exceptions = deviations.filter((deviation) => deviation > slack).length;
  return { usual, slack, steady: slack <= Math.max(error, ROUGH_EDGE) || (isLoose && exceptions <= 1) };
}

export const neighbours = (keys: Burst[]): [Burst, Burst][] => keys.slice(1).map((key, i) => [keys[i], key]);
export const pausesOf = (pairs: [Burst, Burst][]): number[] => pairs.map(([before, key]) => key.start - before.end);

export function cadenceOf(keys: Burst[], pairs = neighbours(keys)): Cadence {
  const error = EDGE_ERROR * (1 + 5 * 10 ** (-median(keys.map(({ snr }) => snr)) / 20));
  const periods = pairs.map(([before, key]) => key.start - before.start);
  return {
    tone: timingOf(keys.map(lengthOf), error),
    pause: timingOf(pausesOf(pairs), error),
    period: timingOf(periods, error),
  };
}

/** How far apart two keys are, by their starts, their ends and their outer edges: lost audio moves only some. */
export function distances(before: Burst, key: Burst, { tone }: Cadence): number[] {
  const byStarts = key.start - before.start;
  return tone.steady ? [byStarts, key.end - before.end, key.end - before.start - tone.usual] : [byStarts];
}

/** Whether a steady sender would put `key` next after `before`. */
export function isDue(before: Burst, key: Burst, cadence: Cadence): boolean {
  const { usual, slack, steady } = cadence.period;
  const byInnerEdges = key.start - before.end + cadence.tone.usual;
  return (
    steady &&
    [...distances(before, key, cadence), byInnerEdges].some(
      (gap) => Math.abs(gap - usual) <= Math.max(slack, ROUGH_EDGE),
    )
  );
}
