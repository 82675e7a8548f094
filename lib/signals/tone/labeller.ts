// Says every 5 ms which of a pattern's sounds, if any, is on the line. It is rough: meter.ts confirms each sound.
import type { Framer } from '../../dsp/framer';
import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { ToneFilter } from '../../dsp/tone-filter';
import { hann } from '../../dsp/window';
import type { Sound } from './pattern';

export const HOP = toSamples(5);
const USUAL_WINDOW = toSamples(20);
const LONGEST_WINDOW = toSamples(100);
/** In bins of the window: where a Hann window has its first null, and where it has lost a sixth of the amplitude. */
const RESOLVED = 2;
const PASSED = 0.5;
/** Of the window's power. A tone that fills half of the window has half, so edges come out in their place. */
const LEAST_SHARE = 0.42;
/** In power, of a pair's weaker tone to its stronger, and of a sound to the loudest lately: less is an echo. */
const LEAST_RATIO = 1 / 16;
/** The loudest power lately falls by 12 dB in half a second. */
const DECAY = LEAST_RATIO ** (HOP / toSamples(500));

const tonesIn = (sounds: Sound[]): number[] => [...new Set(sounds.flatMap(({ hertz }) => hertz))];

/** The window must resolve the sounds. Beyond that it is kept short, to place edges and to pass a tone off tune. */
function windowFor(sounds: Sound[], tolerance: number, shortestStep: number): number {
  const tones = tonesIn(sounds);
  const distinctive = tones.filter((tone) => !sounds.every(({ hertz }) => hertz.includes(tone)));
  const gaps = distinctive.flatMap((tone) =>
    tones.filter((other) => other !== tone).map((other) => Math.abs(other - tone)),
  );
  const resolving = Math.min(LONGEST_WINDOW, shortestStep, (RESOLVED * SAMPLE_RATE) / Math.min(...gaps));
  const passing = Math.min(USUAL_WINDOW, (PASSED * SAMPLE_RATE) / (tolerance * Math.max(...tones)));
  return 2 * Math.ceil(Math.max(HOP, resolving, passing) / 2);
}

export class Labeller {
  /** In samples. */
  readonly length: number;
  /** The mean square of all that is in the latest window. */
  power = 0;
  private readonly window: Float64Array;
  private readonly filters: ToneFilter[];
  private readonly candidates: { sound: Sound; filters: ToneFilter[]; isResolved: boolean }[];
  private loudest = 0;

  /** `tolerance` is a share of the frequency. */
  constructor(
    sounds: Sound[],
    tolerance: number,
    shortestStep: number,
    private readonly leastAmplitude: number,
  ) {
    this.length = windowFor(sounds, tolerance, shortestStep);
    this.window = hann(this.length);
    this.filters = tonesIn(sounds).map((tone) => new ToneFilter(tone, this.length));
    this.candidates = sounds.map((sound) => ({
      sound,
      filters: this.filters.filter(({ hertz }) => sound.hertz.includes(hertz)),
      isResolved: (sound.hertz[1] - sound.hertz[0]) * this.length >= 0.9 * RESOLVED * SAMPLE_RATE,
    }));
  }

  label(framer: Framer): Sound | undefined {
    const { window, length } = this;
    const { samples, end } = framer;
    let sum = 0;
    for (let n = 0; n < length; n++) sum += window[n] * samples[end - length + n] * samples[end - length + n];
    this.power = (2 * sum) / length;
    this.loudest *= DECAY;
    // Half of the window may be empty, and two tones may be beating.
    if (this.power < this.leastAmplitude ** 2 / 16) return undefined;
    for (const filter of this.filters) filter.read(framer);
    let best: Sound | undefined;
    let most = Math.max(LEAST_SHARE * this.power, LEAST_RATIO * this.loudest);
    for (const { sound, filters, isResolved } of this.candidates) {
      const [first, second] = [filters[0].amplitude ** 2 / 2, (filters[1]?.amplitude ?? 0) ** 2 / 2];
      const isWhole = !isResolved || Math.min(first, second) > LEAST_RATIO * Math.max(first, second);
      if (isWhole && first + second > most) [best, most] = [sound, first + second];
    }
    if (best) this.loudest = Math.max(this.loudest, this.power);
    return best;
  }
}
