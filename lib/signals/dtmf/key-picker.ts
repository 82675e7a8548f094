// Picks the keys from among the marks of a stretch: leaves out echoes and chance sounds, and mends broken keys.
import { toSamples } from '../../dsp/rate';
import { median, quantile } from '../../dsp/statistics';
import { cadenceOf, isDue, neighbours, pausesOf, ROUGH_EDGE } from './cadence';
import type { Chart } from './chart';
import {
  contrastOf,
  dipsOf,
  gapBetween,
  inPhase,
  lengthOf,
  type Mark,
  MOST_DETUNING,
  MOST_RIVALRY,
  measure,
  noiseOf,
  SHORTEST_KEY,
} from './meter';

/** dB. Lets each tone be 7 dB under the noise. It is the string of keys that keeps speech out. */
const MOST_SPURIOUS = 3.5;
/** dB. Speech and music are seldom as pure as the first, and never for a key's length as pure as the second. */
export const PURE = -10;
const PRISTINE = -18;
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
export const STANDARD = toSamples(34);
/** Nothing longer is taken for lost packets inside one key. */
export const LONGEST_BREAK = toSamples(100);

export interface Key extends Mark {
  /** Why it may be one key more or less than it seems. */
  doubt?: string;
}

function isClear(mark: Mark): boolean {
  const sound = lengthOf(mark) >= SHORTEST_KEY && mark.spurious <= MOST_SPURIOUS && mark.detuning <= MOST_DETUNING;
  return mark.rivalry <= MOST_RIVALRY && contrastOf(mark) >= LEAST_CONTRAST && (sound || mark.spurious <= PURE);
}

/** An echo follows every key and a weak twin only one, so this asks what the line returns of the others. */
function isEcho(mark: Mark, clear: Mark[], chart: Chart): boolean {
  const louder = clear.filter(({ level }) => 10 ** ((mark.level - level) / 20) <= ECHO_GAIN);
  const others = louder.filter(({ key }) => key !== mark.key);
  const inset = Math.min(LEAST_PAUSE, lengthOf(mark) / 2);
  const returns = (source: Mark, probe: (key: Mark) => number): boolean => {
    const gainOf = (key: Mark): number =>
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
      source.key === mark.key &&
      source.end < mark.end &&
      source.end > mark.end - ECHO_TIME &&
      (returns(source, ({ end }) => end + mark.end - source.end - inset) ||
        returns(source, ({ start }) => start + mark.start - source.start + inset)),
  );
}

/** A sender's keys may differ in any one way. Speech and music behind them make marks that differ in several. */
function withoutStrays(marks: Mark[]): Mark[] {
  const longer = marks.filter((mark) => lengthOf(mark) >= Math.min(STANDARD, median(marks.map(lengthOf))));
  const usual = (measurement: (mark: Mark) => number): number => median(longer.map(measurement));
  const [length, noise] = [usual(lengthOf), usual(noiseOf)];
  const [twist, detuning] = [usual((mark) => mark.twist), usual((mark) => mark.detuning)];
  return marks.filter((mark, i) => {
    const dips = dipsOf(marks, i, 3);
    const dip = dips.length > 0 ? Math.min(...dips) : 0;
    if (dips.length === 2 && dip > FAINT + ALIKE.level / 2) return false;
    if (mark.spurious <= PRISTINE && lengthOf(mark) >= STANDARD) return true;
    const crowds = (other?: Mark): boolean =>
      other !== undefined && other.key !== mark.key && gapBetween(other, mark) < 2 * LEAST_PAUSE;
    const signs = [
      lengthOf(mark) < Math.min(STANDARD, 0.75 * length),
      mark.detuning > detuning + ALIKE.detuning,
      Math.abs(mark.twist - twist) > ALIKE.twist,
      mark.spurious > PURE && Math.abs(noiseOf(mark) - noise) > ALIKE.noise,
      crowds(marks[i - 1]) || crowds(marks[i + 1]),
    ];
    return signs.filter(Boolean).length < (dip > ALIKE.level ? 1 : 3);
  });
}

/** Leaves out faint marks between two keys of a steady sender, whose beat has no place for them. */
function withoutCrosstalk(marks: Mark[]): Mark[] {
  const levels = marks.map(({ level }) => level).sort((a, b) => b - a);
  // One loud sound does not set the level.
  const loud = marks.filter(({ level }) => level > levels[Math.min(2, marks.length - 1)] - CROSSTALK);
  const cadence = cadenceOf(loud);
  const beats = neighbours(loud).filter(([before, key]) => isDue(before, key, cadence));
  return marks.filter((mark) => !beats.some(([before, key]) => before.start < mark.start && mark.start < key.start));
}

/** Joins the pieces that lost audio, a click or a bouncing contact made of one key, up to `reach` apart. */
function mend(marks: Mark[], samples: Float64Array, reach: number): Key[] {
  const changes = neighbours(marks).filter(([before, mark]) => before.key !== mark.key);
  const { tone, pause } = cadenceOf(
    marks.filter((mark) => lengthOf(mark) >= SHORTEST_KEY),
    changes,
  );
  const shortestPause = Math.min(...pausesOf(changes));
  const leastPause = Math.min(pause.steady ? pause.usual : STANDARD, shortestPause) - ROUGH_EDGE;
  const longest = Math.max(...marks.map(lengthOf));

  const count = (first: Mark, second: Mark, span: number): 'one' | 'two' | 'either' => {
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
    if (gap < LEAST_PAUSE || (shorter < SHORTEST_KEY + ROUGH_EDGE && gap < 0.6 * pause.usual && gap < 1.3 * STANDARD))
      return 'one';
    const continuous = gap <= LONGEST_BREAK && inPhase(samples, long, short);
    if (gap < leastPause) return continuous || shorter < Math.min(longer / 2, STANDARD) ? 'one' : 'either';
    if (continuous && shorter < STANDARD && !tone.steady) return 'one';
    if (tone.steady && longer >= 0.75 * tone.usual) return 'two';
    return tone.steady || shorter < Math.min(STANDARD, tone.usual / 2) || (continuous && span <= 1.5 * longest)
      ? 'either'
      : 'two';
  };

  const keys: Key[] = [];
  marks.forEach((mark, i) => {
    const last = keys.at(-1);
    const verdict =
      last?.key === mark.key && mark.start - last.end < reach
        ? count(marks[i - 1], mark, mark.end - last.start)
        : 'two';
    if (last && verdict === 'one') {
      Object.assign(last, lengthOf(mark) > lengthOf(last) ? mark : {}, { start: last.start, end: mark.end });
    } else {
      keys.push({ ...mark, doubt: verdict === 'either' ? 'may be the rest of the key before it' : undefined });
    }
  });
  return keys;
}

/** `traces` are the marks that are neither keys nor echoes. One of them may be what is left of a key. */
export function pickKeys(chart: Chart): { keys: Key[]; traces: Mark[] } {
  const { samples } = chart;
  const all = chart.spans().map((span) => measure(samples, span));
  const clear = all.filter(isClear);
  const marks = all.filter((mark) => !isEcho(mark, clear, chart));
  const chosen = withoutStrays(withoutCrosstalk(marks.filter(isClear)));
  const isPiece = (mark: Mark): boolean =>
    lengthOf(mark) < STANDARD &&
    chosen.some((key) => gapBetween(key, mark) <= LONGEST_BREAK && inPhase(samples, key, mark));
  // The plain cases go first, so that the sender's habits are known better for the hard ones.
  const keys = mend(mend(chosen, samples, LEAST_PAUSE), samples, Number.POSITIVE_INFINITY);
  return { keys, traces: marks.filter((mark) => !chosen.includes(mark) && !isPiece(mark)) };
}
