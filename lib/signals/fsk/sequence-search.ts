/** The sequence detector, for bursts that the ordinary demodulator is unsure of: it weighs the whole burst at once. */
import { peakOffset } from '../../dsp/sine-fit';
import { clamp, mean, movingMean } from '../../dsp/statistics';
import type { BitClock } from './bit-clock';
import { Correlator } from './correlator';
import { type Character, findFrame } from './framing';
import type { Tone } from './sender';
import { type Alternative, RELEVANT_COST, type Transcript } from './transcript';
import { type Evidence, likeliestBits, PhasePath } from './trellis';

interface Tuning extends BitClock {
  /** Radians per sample that the space tone lies above where it was looked for. */
  spaceOffset: number;
}

type Gather = (tuning: Tuning) => Evidence;

/** Trial steps: a twentieth of a bit, and 10 Hz. The score is close to a parabola over a few of them. */
const TIME_STEP = 0.33;
const SPACE_STEP = 0.008;
const MOST_STEPS = 3;

/** Errors come as one wrong bit, or as two or three in a row whose phase errors cancel. */
const LONGEST_ERROR = 3;
/** Bits to each side. An echo, a click or a voice makes the noise worse in some places than in others. */
const NOISE_REACH = 6;

function gatherer(band: Float64Array, tones: Tone[], count: number, memory: number): Gather {
  const correlators = tones.map(({ hertz }) => new Correlator(band, hertz));
  const power = tones.map(({ amplitude }) => amplitude ** 2);
  return ({ first, period, spaceOffset }) => {
    const re = tones.map(() => new Float64Array(count));
    const im = tones.map(() => new Float64Array(count));
    correlators.forEach((correlator, bit) => {
      for (let k = 0; k < count; k++) {
        correlator.measurePhase(first + k * period, period);
        re[bit][k] = tones[bit].amplitude * correlator.re;
        im[bit][k] = tones[bit].amplitude * correlator.im;
      }
    });
    const halfTurn = correlators.map(({ step }, bit) => ((step + (bit ? 0 : spaceOffset)) * period) / 2);
    return { count, re, im, halfTurn, power, memory };
  };
}

/** Moves the clock's phase, its rate and the space tone, each in turn, to where these bits fit best. */
function retune(gather: Gather, start: Tuning, bits: Uint8Array): Tuning {
  const moves: ((tuning: Tuning, steps: number) => Tuning)[] = [
    (tuning, steps) => ({ ...tuning, first: tuning.first + steps * TIME_STEP }),
    (tuning, steps) => ({
      ...tuning,
      first: tuning.first - steps * TIME_STEP,
      period: tuning.period + (2 * steps * TIME_STEP) / bits.length,
    }),
    (tuning, steps) => ({ ...tuning, spaceOffset: tuning.spaceOffset + steps * SPACE_STEP }),
  ];
  return moves.reduce((tuning, move) => {
    const [below, here, above] = [-1, 0, 1].map((steps) => new PhasePath(gather(move(tuning, steps)), bits).score);
    return move(tuning, clamp(peakOffset(below, here, above), -MOST_STEPS, MOST_STEPS));
  }, start);
}

function charactersOf(bits: Uint8Array, { first, period }: Tuning): Character[] {
  const characters: Character[] = [];
  // The bits may begin within a byte, but every stop bit is a mark, so wrong starts soon fall into step.
  for (let k = 0; k + 9 <= bits.length; k++) {
    if (bits[k] || bits[k + 9] === 0) continue;
    const byte = bits.subarray(k + 1, k + 9).reduce((sum, bit, place) => sum + (bit << place), 0);
    characters.push({ byte, start: first + (k - 0.5) * period + 0.5 });
    k += 9;
  }
  return characters;
}

function transcribe(evidence: Evidence, bits: Uint8Array, tuning: Tuning): Transcript {
  const { first, period } = tuning;
  const frame = findFrame(charactersOf(bits, tuning), period);
  const starts = frame.starts.map((start) => Math.round((start - 0.5 - first) / period + 0.5));
  const path = new PhasePath(evidence, bits);
  const noise = path.noise().subarray(starts[0], (starts.at(-1) ?? 0) + 9);
  const meanNoise = mean(noise);
  const localNoise = movingMean(noise, NOISE_REACH);
  const alternatives: Alternative[] = [];
  let weakest = starts.length ? Infinity : 0;
  starts.forEach((start, index) => {
    // The search makes start and stop bits fit, whether or not they were sent.
    for (const at of index > 0 ? [start - 1, start] : [start])
      weakest = Math.min(weakest, path.lossIfFlipped(at, 1) / meanNoise);
    for (let length = 1; length <= LONGEST_ERROR; length++) {
      for (let place = 0; place + length <= 8; place++) {
        const at = start + 1 + place;
        const cost = path.lossIfFlipped(at, length) / Math.max(meanNoise, localNoise[at - starts[0]]);
        weakest = Math.min(weakest, cost);
        if (cost < RELEVANT_COST) alternatives.push({ index, flips: ((1 << length) - 1) << place, cost });
      }
    }
  });
  return { ...frame, alternatives, weakest, clock: tuning };
}

/** Reads the burst, and again each time that it has been tuned to the bits found. */
export function* readBySequence(
  band: Float64Array,
  clock: BitClock,
  tones: Tone[],
  memory: number,
  rounds: number,
): Generator<Transcript> {
  const gather = gatherer(band, tones, Math.floor((band.length - clock.first) / clock.period), memory);
  let tuning: Tuning = { ...clock, spaceOffset: 0 };
  for (let round = 1; ; round++) {
    const evidence = gather(tuning);
    const bits = likeliestBits(evidence);
    yield transcribe(evidence, bits, tuning);
    if (round === rounds) return;
    tuning = retune(gather, tuning, bits);
  }
}
