import { toSamples } from '../../dsp/rate';
import { median } from '../../dsp/statistics';
import { type Detector, type Report, withDefaults } from '../detector';
import { toTenths } from '../levels';
import { isPause, type Pattern, parsePattern, type Step, unrolled } from './pattern';
import { levelOf, type Segment, Segmenter } from './segmenter';

interface ToneSettings {
  pattern: string;
  /** How many times the part that repeats must be heard. */
  repeats: number;
  /** ms for which a tone with no length must be heard. */
  duration: number;
  /** In percent; 0 is the preset's own, or else the usual one. */
  hertzTolerance: number;
  timeTolerance: number;
  /** The least dB of each tone. */
  level: number;
}

export const TONE_DEFAULTS = { repeats: 2, duration: 1000, hertzTolerance: 0, timeTolerance: 0, level: -45 };
/** In percent. They tell 425 Hz from 440, and 375 ms from 480. */
const USUAL = { hertz: 2, time: 15 };
/** After a stutter, a tone is steady once it has outlasted this and two of the steps before it. */
const STEADY_AFTER_LEAD = 300;
/** A pause has less than this share of the tones' power. */
const LOUDEST_PAUSE = 0.5;
/** A steady tone that is missing for longer has ended. */
const LONGEST_LAPSE = toSamples(300);

/** A step as it must be heard, in samples. The last may go on, unless it is a tone with a length. */
interface Expected {
  sound: Segment['sound'];
  least: number;
  most: number;
}

const lengthOf = ({ start, end }: Segment): number => end - start;
const powerOf = (segment: Segment): number => segment.energy / lengthOf(segment);

/** The ways in which the steps can come: with no lead, listening may begin at any tone of the cycle. */
function ordersOf({ lead, cycle }: Pattern, repeats: number): Step[][] {
  const starts =
    lead.length > 0
      ? [0]
      : [...cycle.keys()].filter((at) => !isPause(cycle[at]) && (at === 0 || cycle[at].sound !== cycle[at - 1].sound));
  return starts.map((at) => {
    const steps = unrolled({ lead, cycle: [...cycle.slice(at), ...cycle.slice(0, at)] }, repeats);
    return isPause(steps[0]) ? steps.slice(1) : steps;
  });
}

/** Hears a pattern of tones, and reports it once however long it goes on. */
export class ToneDetector implements Detector {
  private readonly segmenter: Segmenter;
  private readonly orders: Expected[][];
  /** The segments that have ended, as many as the longest order has. */
  private readonly past: Segment[] = [];
  /** How long the pattern's tones may be missing while it still goes on. 0 for one that does not repeat. */
  private readonly longestLapse: number;
  /** While what has been reported goes on, when it was last heard. */
  private heardAt = -Infinity;
  private lastPosition = Infinity;

  constructor(
    private readonly report: Report,
    options: Partial<ToneSettings> & Pick<ToneSettings, 'pattern'>,
  ) {
    const { repeats, duration, level, ...settings } = withDefaults(TONE_DEFAULTS, options);
    const pattern = parsePattern(options.pattern);
    const { lead, cycle } = pattern;
    const tolerance = (settings.hertzTolerance || (pattern.hertzTolerance ?? USUAL.hertz)) / 100;
    const looseness = (settings.timeTolerance || (pattern.timeTolerance ?? USUAL.time)) / 100;
    const steady =
      lead.length > 0 ? Math.min(duration, Math.max(STEADY_AFTER_LEAD, ...lead.map(({ ms }) => 2 * ms))) : duration;
    const isSteady = cycle.length > 0 && cycle.every(({ sound }) => sound === cycle[0].sound);
    const orders = ordersOf(pattern, repeats);
    const longest = toSamples(Math.max(...orders[0].map(({ ms }) => (ms < Infinity ? ms : steady))));
    this.segmenter = new Segmenter(orders[0], { tolerance, level, longest }, (ended) => this.step(ended));
    const { slack } = this.segmenter;
    this.orders = orders.map((steps) =>
      steps.map((step, at) => {
        const length = toSamples(step.ms < Infinity ? step.ms : steady);
        const margin = slack + (step.ms < Infinity ? looseness * length : 0);
        const goesOn = at === steps.length - 1 && (isSteady || isPause(step));
        return {
          sound: isPause(step) ? undefined : step.sound,
          least: length - margin,
          most: goesOn ? Infinity : length + margin,
        };
      }),
    );
    // A pattern still goes on if one of its bursts is lost.
    const period = toSamples(cycle.reduce((sum, { ms }) => sum + ms, 0));
    const pause = toSamples(Math.max(0, ...cycle.filter(isPause).map(({ ms }) => ms)));
    this.longestLapse = isSteady ? LONGEST_LAPSE : (1 + looseness) * (period + pause);
  }

  push(samples: Int16Array): void {
    this.segmenter.push(samples);
  }

  /** At the end of the audio, the last pause of a pattern is waived if an equal pause has been heard. */
  flush(): void {
    this.lastPosition = this.segmenter.position;
    this.segmenter.drain();
    for (const order of this.orders) {
      const last = order[order.length - 1];
      if (!last.sound && order.slice(0, -1).some(({ sound, least }) => !sound && least === last.least)) {
        this.match(order.slice(0, -1), this.past);
      }
    }
  }

  private step(ended: Segment | undefined): void {
    const { past, orders } = this;
    const { current } = this.segmenter;
    if (ended && past.push(ended) > orders[0].length + 1) past.shift();
    if (ended && this.goesOn(ended)) this.heardAt = ended.end;
    for (const order of orders) {
      const last = order[order.length - 1];
      if (last.most < Infinity) {
        if (ended) this.match(order, past);
      } else if (last.sound === current.sound && lengthOf(current) >= last.least && !this.isReported(current)) {
        this.match(order, [...past, current]);
      }
    }
  }

  private isReported({ start }: Segment): boolean {
    return start <= this.heardAt + this.longestLapse;
  }

  private goesOn(segment: Segment): boolean {
    const isOfPattern = (step: Expected): boolean =>
      this.fits(segment, step.most < Infinity ? step : { ...step, least: 0 });
    return (
      this.longestLapse > 0 &&
      segment.sound !== undefined &&
      this.isReported(segment) &&
      this.orders[0].some(isOfPattern)
    );
  }

  private fits(segment: Segment, { sound, least, most }: Expected): boolean {
    const length = lengthOf(segment);
    return segment.sound === sound && length >= least && length <= most && (!sound || levelOf(segment) !== undefined);
  }

  private match(order: Expected[], segments: Segment[]): void {
    const heard = segments.slice(-order.length);
    if (heard.length < order.length || !heard.every((segment, at) => this.fits(segment, order[at]))) return;
    const tones = heard.filter(({ sound }) => sound);
    const last = tones[tones.length - 1];
    const loudestPause = LOUDEST_PAUSE * Math.max(...tones.map(powerOf));
    if (this.isReported(tones[0]) || heard.some((segment) => !segment.sound && powerOf(segment) > loudestPause)) return;
    this.heardAt = last.end;
    const position = Math.min(this.lastPosition, this.segmenter.position);
    const level = toTenths(median(tones.map((tone) => levelOf(tone) ?? 0)));
    const start = Math.max(0, Math.round(heard[0].start));
    this.report({ level, start, end: Math.min(position, Math.round(last.end)), position });
  }
}
