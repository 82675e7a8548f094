/** The ways to read a burst, from the cheapest on. Each drops another assumption about the line or the sender. */
import { findBitClock } from './bit-clock';
import { inBand, levelled, withoutClicks, withoutHum } from './clean';
import { equalised } from './equaliser';
import { NARROWEST, type Residuals, residualsOf } from './residuals';
import { timingOf, tonesOf } from './sender';
import { readBySequence } from './sequence-search';
import { readByLearning } from './slicer';
import { steadyTones, withoutTones } from './steady-tones';
import { EITHER } from './tones';
import type { Transcript } from './transcript';
import { readByStartBits } from './uart';

/** What the phase reference keeps at each bit: about eight bits for a steady sender, and two for one that slips. */
const LONG_MEMORY = 0.88;
const SHORT_MEMORY = 0.6;

export function readPlainly(band: Float64Array, period: number): Transcript {
  const { residuals, clock } = timingOf(band, period);
  return readByStartBits(residuals, clock);
}

/** The audio of one burst. `context` reaches further back, and `data` is the part of it that sounded like data. */
export interface Stretch {
  audio: Int16Array;
  context: Int16Array;
  data: [from: number, to: number];
  /** It sounded like data for longer than the start or the end of another sound does. */
  isStrong: boolean;
  /** It followed marks, and sounded more like data than speech and music do. */
  isClear: boolean;
}

/** A stretch without its steady tones, in the forms that are read. */
interface Cleaned {
  /** Without clicks, and filtered. */
  band: Float64Array;
  /** Unfiltered, for a sender whose phase jumps: filters would smear the jumps, or take them for clicks. */
  sharp: Residuals;
  /** The band with the tones left in, if there were any: one may have been the sender's own. */
  toned?: Float64Array;
}

export function cleaned({ audio, context, data }: Stretch): Cleaned {
  const declicked = withoutClicks(audio);
  const interference = steadyTones(context, audio.subarray(...data));
  return {
    band: inBand(withoutTones(declicked, interference)),
    sharp: residualsOf(withoutHum(withoutTones(Float64Array.from(audio), interference)), EITHER, NARROWEST),
    ...(interference.length > 0 && { toned: inBand(declicked) }),
  };
}

/** The readings that cost about a millisecond each. */
export const quickReadings = ({ band, sharp, toned }: Cleaned, period: number): Transcript[] => [
  readPlainly(band, period),
  readByStartBits(sharp, findBitClock(sharp, period)),
  ...(toned ? [readPlainly(toned, period)] : []),
];

function* searches(band: Float64Array, period: number, rounds: number): Generator<Transcript> {
  const timing = timingOf(band, period);
  const { clock } = timing;
  const [space, mark] = tonesOf(band, timing);
  yield* readBySequence(band, clock, [space, mark], LONG_MEMORY, rounds);
  yield* readBySequence(band, clock, [space, mark], SHORT_MEMORY, 1);
  yield* readByLearning(residualsOf(band, { mark: mark.hertz, space: space.hertz }, clock.period), clock);
}

/** The readings that cost up to ten times as much, each made only if it is asked for. */
export function* thoroughReadings({ band, sharp }: Cleaned, period: number): Generator<Transcript> {
  yield* searches(band, period, 3);
  yield* readByLearning(sharp, findBitClock(sharp, period));
  yield* searches(levelled(band), period, 1);
  yield* searches(levelled(equalised(band)), period, 2);
}
