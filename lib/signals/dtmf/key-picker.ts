// Picks the keys from among the bursts of a stretch: leaves out echoes and chance sounds, and mends broken keys.
import { toSamples } from '../../dsp/rate';
import { median, quantile } from '../../dsp/statistics';
import { cadenceOf, isDue, neighbours, pausesOf, ROUGH_EDGE } from './cadence';
import type { Chart } from './chart';
import {
  type Burst,
  contrastOf,
  dipsOf,
  gapBetween,
  inPhase,
  lengthOf,
  MOST_DETUNING,
  MOST_RELATIVE_PEAK,
  measure,
  noiseOf,
  SHORTEST_KEY,
} from './meter';

/** dB. Lets each tone be 7 dB under the noise. It is the string of keys that keeps speech out. */
const MOST_SPURIOUS = 3.5;
/** dB. Speech and music are seldom as pure as the first, and never for a key's length as pure as the second. */
export const PURE = -10;
const VERY_PURE = -18;
/** dB of `contrastOf`, which noise alone all but never reaches. */
export const LEAST_CONTRAST = 10;
/** dB under the keys on both sides. A line's level may step or fade, but does not dip so far for one key. */
const FAINT = 20;
/** One sender's keys on one line seldom differ by more than this: in dB, and as a share of the frequency. */
export const ALIKE = { level: 5, twist: 5, noise: 2.5, detuning: 0.008 };

/** dB. Keys this far under others may have leaked in from the next line in the cable. */
export const CROSSTALK = 10;

/** An echo has at most this share of its source's amplitude, and is over by this time after it. */
const ECHO_GAIN = 0.7;
const ECHO_TIME = toSamples(600);
/** A room returns some keys this many times stronger than others. */
const ECHO_SPREAD = 4;

/** A break this short is a click or a jump in phase. */
export const LEAST_PAUSE = toSamples(12);
/** The 40 ms that the standards ask of a key and of a pause, less what a line takes. */
export const LAWFUL_LENGTH = toSamples(34);
/** Nothing longer is taken for lost packets inside one key. */
export const LONGEST_BREAK = toSamples(100);

export interface Key extends Burst {
  /** Why it may be one key more or less than it seems. */
  doubt?: string;
}

function isClear(burst: Burst): boolean {
  const sound = lengthOf(burst) >= SHORTEST_KEY && burst.spurious <= MOST_SPURIOUS && burst.detuning <= MOST_DETUNING;
  return (
    burst.relativePeak <= MOST_RELATIVE_PEAK && contrastOf(burst) >= LEAST_CONTRAST && (sound || burst.spurious <= PURE)
  );
}

/**
 * Whether a burst is the echo of an earlier key, and not that key sent again more weakly. An echo follows every key, so
 * the test is whether the other keys come back with the same delay and gain.
 */
function isEcho(burst: Burst, clear: Burst[], chart: Chart): boolean {
  const louder = clear.filter(({ level }) => 10 ** ((burst.level - level) / 20) <= ECHO_GAIN);
  const others = louder.filter(({ key }) => key !== burst.key);
  const inset = Math.min(LEAST_PAUSE, lengthOf(burst) / 2);
  const returns = (source: Burst, probe: (key: Burst) => number): boolean => {
    const gainOf = (key: Burst): number =>
      chart.presence(key.key, probe(key)) / chart.presence(key.key, (key.start + key.end) / 2);
    const least = gainOf(source) / ECHO_SPREAD;
    // Where another key covers the place, what is measured there is only an upper bound.
    const heard = others.filter(
      (key) => chart.keyAt(probe(key)) === key.key && gainOf(key) >= least && gainOf(key) <= ECHO_GAIN,
    );
    return (
      heard.length >= Math.min(2, others.length) && quantile(others.map(gainOf).filter(Number.isFinite), 0.25) >= least
    );
  };
  // Keys may cover either edge of an echo, so the delay is tried from both.
  return louder.some(
    (source) =>
      source.key === burst.key &&
      source.end < burst.end &&
      source.end > burst.end - ECHO_TIME &&
      (returns(source, ({ end }) => end + burst.end - source.end - inset) ||
        returns(source, ({ start }) => start + burst.start - source.start + inset)),
  );
}

/** Drops chance sounds. A true key may differ from the others in one way, but speech and music differ in several. */
function withoutStrays(bursts: Burst[]): Burst[] {
  const longer = bursts.filter((burst) => lengthOf(burst) >= Math.min(LAWFUL_LENGTH, median(bursts.map(lengthOf))));
  const usual = (measurement: (burst: Burst) => number): number => median(longer.map(measurement));
  const [length, noise] = [usual(lengthOf), usual(noiseOf)];
  const [twist, detuning] = [usual((burst) => burst.twist), usual((burst) => burst.detuning)];
  return bursts.filter((burst, i) => {
    const dips = dipsOf(bursts, i, 3);
    const dip = dips.length > 0 ? Math.min(...dips) : 0;
    if (dips.length === 2 && dip > FAINT + ALIKE.level / 2) return false;
    if (burst.spurious <= VERY_PURE && lengthOf(burst) >= LAWFUL_LENGTH) return true;
    const crowds = (other?: Burst): boolean =>
      other !== undefined && other.key !== burst.key && gapBetween(other, burst) < 2 * LEAST_PAUSE;
    const signs = [
      lengthOf(burst) < Math.min(LAWFUL_LENGTH, 0.75 * length),
      burst.detuning > detuning + ALIKE.detuning,
      Math.abs(burst.twist - twist) > ALIKE.twist,
      burst.spurious > PURE && Math.abs(noiseOf(burst) - noise) > ALIKE.noise,
      crowds(bursts[i - 1]) || crowds(bursts[i + 1]),
    ];
    return signs.filter(Boolean).length < (dip > ALIKE.level ? 1 : 3);
  });
}

/** Leaves out faint bursts between two keys of a steady sender, whose beat has no place for them. */
function withoutCrosstalk(bursts: Burst[]): Burst[] {
  const levels = bursts.map(({ level }) => level).sort((a, b) => b - a);
  // One loud sound does not set the level.
  const loud = bursts.filter(({ level }) => level > levels[Math.min(2, bursts.length - 1)] - CROSSTALK);
  const cadence = cadenceOf(loud);
  const beats = neighbours(loud).filter(([before, key]) => isDue(before, key, cadence));
  return bursts.filter(
    (burst) => !beats.some(([before, key]) => before.start < burst.start && burst.start < key.start),
  );
}

/** Joins the pieces that lost audio, a click or a bouncing contact made of one key, up to `reach` apart. */
function mend(bursts: Burst[], samples: Float64Array, reach: number): Key[] {
  const changes = neighbours(bursts).filter(([before, burst]) => before.key !== burst.key);
  const whole = bursts.filter((burst) => lengthOf(burst) >= SHORTEST_KEY);
  const { tone, pause } = cadenceOf(whole, changes);
  const shortestPause = Math.min(...pausesOf(changes));
  const leastPause = Math.min(pause.steady ? pause.usual : LAWFUL_LENGTH, shortestPause) - ROUGH_EDGE;
  const longest = Math.max(...bursts.map(lengthOf));

  // Whether two bursts of the same key are one key or two. `span` is the length that they would have as one.
  const count = (first: Burst, second: Burst, span: number): 'one' | 'two' | 'either' => {
    const gap = second.start - first.end;
    const [short, long] = lengthOf(first) < lengthOf(second) ? [first, second] : [second, first];
    const [shorter, longer] = [lengthOf(short), lengthOf(long)];
    if (tone.steady) {
      const slack = tone.slack + ROUGH_EDGE;
      if (span <= tone.usual + slack) return 'one';
      if (shorter >= 0.75 * tone.usual) return 'two';
      // A jitter buffer that runs dry puts silence into a key.
      if (gap < leastPause && Math.abs(shorter + longer - tone.usual) <= slack) return 'one';
    }
    // A gateway lets the start of a key through, and then makes all of it afresh.
    if (
      gap < LEAST_PAUSE ||
      (shorter < SHORTEST_KEY + ROUGH_EDGE && gap < 0.6 * pause.usual && gap < 1.3 * LAWFUL_LENGTH)
    )
      return 'one';
    const continuous = gap <= LONGEST_BREAK && inPhase(samples, long, short);
    if (gap < leastPause) return continuous || shorter < Math.min(longer / 2, LAWFUL_LENGTH) ? 'one' : 'either';
    if (continuous && shorter < LAWFUL_LENGTH && !tone.steady) return 'one';
    if (tone.steady && longer >= 0.75 * tone.usual) return 'two';
    return tone.steady || shorter < Math.min(LAWFUL_LENGTH, tone.usual / 2) || (continuous && span <= 1.5 * longest)
      ? 'either'
      : 'two';
  };

  const keys: Key[] = [];
  bursts.forEach((burst, i) => {
    const last = keys.at(-1);
    const verdict =
      last?.key === burst.key && burst.start - last.end < reach
        ? count(bursts[i - 1], burst, burst.end - last.start)
        : 'two';
    if (last && verdict === 'one') {
      Object.assign(last, lengthOf(burst) > lengthOf(last) ? burst : {}, { start: last.start, end: burst.end });
    } else {
      keys.push({ ...burst, doubt: verdict === 'either' ? 'may be the rest of the key before it' : undefined });
    }
  });
  return keys;
}

/** `traces` are the bursts that are neither keys nor echoes. One of them may be what is left of a key. */
export function pickKeys(chart: Chart): { keys: Key[]; traces: Burst[] } {
  const { samples } = chart;
  const all = chart.spans().map((span) => measure(samples, span));
  const clear = all.filter(isClear);
  const bursts = all.filter((burst) => !isEcho(burst, clear, chart));
  const chosen = withoutStrays(withoutCrosstalk(bursts.filter(isClear)));
  const isPiece = (burst: Burst): boolean =>
    lengthOf(burst) < LAWFUL_LENGTH &&
    chosen.some((key) => gapBetween(key, burst) <= LONGEST_BREAK && inPhase(samples, key, burst));
  // The plain cases go first, so that the sender's timing is known better for the hard ones.
  const keys = mend(mend(chosen, samples, LEAST_PAUSE), samples, Number.POSITIVE_INFINITY);
  return { keys, traces: bursts.filter((burst) => !chosen.includes(burst) && !isPiece(burst)) };
}
