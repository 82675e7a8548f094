// Finds steady tones and pairs of any frequency: short spectra say where they are, and a sine fit measures them.
import { toSamples } from '../dsp/rate';
import type { SampleHistory } from '../dsp/sample-history';
import { Spectrum } from '../dsp/spectrum';
import { toAmplitude } from '../signals/levels';
import type { Interval } from './report';
import { EDGE_REACH, type Fitted, fitTone } from './tone-fit';

const WINDOW = toSamples(16);
export const HOP = toSamples(8);
/** 310 Hz, above the hum. */
const FIRST_BIN = 5;
/** A Hann window spreads a tone over this many bins to each side. */
const SPREAD = 2;
/** Of the power: what the one or two peaks must hold, and what makes a second peak count. */
const LEAST_SHARE = 0.93;
const LEAST_SECOND = 0.02;
const LEAST_LEVEL = -58;
/** In power, against a run's loudest window: what is weaker is its echo, or the trough of two tones that beat. */
const FADED = 0.05;
/** Windows that may miss a tone. More would bridge the pause between two keys. */
const MOST_MISSES = 2;
/** A pair may be a key of 20 ms. A lone tone is told from a voice only by lasting. */
const SHORTEST = { pair: toSamples(18), lone: toSamples(70) };
/** 620 Hz. A voice's first two harmonics lie lower, and are a pair for a moment at a time. */
const LOWEST_KEY_BIN = 10;
/**
 * A channel seizure is three steady lines, at 1100, 1700 and 2300 Hz. Twist can make any of them the strongest, so a
 * third peak is sought whenever the first is within `reach` bins of the middle one.
 */
const SEIZURE = { bins: [17.6, 27.2, 36.8], reach: 11, shortest: toSamples(48) };
const SHORTEST_BEATING = toSamples(64);
/** A voice seldom keeps its peaks for so long, so fitting every such run costs little. */
const ALWAYS_FITTED = toSamples(200);
/** A change of power by this share between two windows is a step. Noise 20 dB down makes smaller ones. */
const POWER_STEP = 0.08;
/** Longer tones are reported in pieces, so that their audio need not be kept. */
export const LONGEST_PIECE = toSamples(4000);

interface Run {
  bins: number[];
  /** The middles of its first and its last window. */
  first: number;
  last: number;
  power: number;
  /** The power of its last window, and how many windows made a step in power. */
  lastPower: number;
  steps: number;
}

export class ToneFinder {
  /** The peaks of the latest window, in Hz and the stronger first, if it saw only tones. */
  peaks: number[] = [];
  private readonly spectrum = new Spectrum(WINDOW);
  private readonly bins = new Float64Array(WINDOW / 2);
  private power = 0;
  private run: Run | undefined;
  /** Runs that have ended, and wait for the audio after them. */
  private readonly ended: Run[] = [];
  private lastEnd = 0;

  constructor(
    private readonly history: SampleHistory,
    private readonly found: (tone: Fitted) => void,
    private readonly foundSeizure: (span: Interval) => void,
  ) {}

  /** Called every `HOP`. */
  scan(now: number): void {
    const { run } = this;
    // While nothing is followed, every other window will do: the shortest key fills one of them.
    const bins = run || now % (2 * HOP) === 0 ? this.peaksAt(now) : [];
    const middle = now - WINDOW / 2;
    this.peaks = bins.map((bin) => this.spectrum.hertzOf(bin));
    const isNear = (bin: number): boolean =>
      run?.bins.some((known) => Math.abs(known - bin) <= SPREAD - 1 + Number(known < LOWEST_KEY_BIN)) ?? false;
    const isSame = run && bins.length > 0 && bins.every(isNear) && bins.length >= run.bins.length;
    if (run && isSame && this.power > FADED * run.power) {
      run.last = middle;
      if (Math.abs(this.power - run.lastPower) > POWER_STEP * run.lastPower) run.steps++;
      run.lastPower = this.power;
      run.power = Math.max(run.power, this.power);
    } else if (run && (middle - run.last > MOST_MISSES * HOP || (bins.length > 0 && !isSame))) this.endRun();
    if (run && this.run && run.last - run.first >= LONGEST_PIECE) this.endRun();
    if (!this.run && bins.length > 0)
      this.run = { bins, first: middle, last: middle, power: this.power, lastPower: this.power, steps: 0 };
    while (this.ended.length > 0 && now >= this.ended[0].last + 2 * EDGE_REACH)
      this.fit(this.ended.splice(0, 1)[0], now);
  }

  flush(now: number): void {
    this.endRun();
    for (const run of this.ended.splice(0)) this.fit(run, now);
  }

  private endRun(): void {
    const { run } = this;
    this.run = undefined;
    if (!run) return;
    const length = run.last - run.first;
    if (run.bins.length === SEIZURE.bins.length) {
      if (length >= SEIZURE.shortest) this.foundSeizure({ start: run.first - HOP / 2, end: run.last + HOP / 2 });
      return;
    }
    const isBrief = run.bins.length > 1 && run.bins.every((bin) => bin >= LOWEST_KEY_BIN);
    // A window can see a tone from a hop inside it.
    const isLongEnough = isBrief || length + WINDOW + 2 * HOP >= SHORTEST.lone;
    // A steady tone makes few steps in power. Two tones that share a peak beat, and make steps all the time.
    const mayBeSteady =
      run.steps <= 2 + length / HOP / 10 || (length >= SHORTEST_BEATING && run.steps >= length / HOP / 2);
    if (length >= ALWAYS_FITTED || (isLongEnough && mayBeSteady)) this.ended.push(run);
  }

  private peaksAt(now: number): number[] {
    const { history, bins } = this;
    const { samples } = history;
    const from = now - WINDOW - history.origin;
    // A cheap test for silence. In the difference over two samples, no tone in the band loses more than 7 dB.
    let change = 0;
    for (let n = from + WINDOW / 4; n < from + (3 * WINDOW) / 4; n++)
      change += (samples[n] - samples[n - 2]) * (samples[n] - samples[n - 2]);
    if (change / (WINDOW / 2) < toAmplitude(LEAST_LEVEL) ** 2 / 2) return [];
    this.spectrum.measure(samples, from, bins);
    let whole = 0;
    for (let bin = FIRST_BIN; bin < bins.length; bin++) whole += bins[bin] * bins[bin];
    this.power = whole;
    const [first, second] = [this.takePeak(), this.takePeak()];
    if (Math.abs(first.bin - SEIZURE.bins[1]) <= SEIZURE.reach) {
      const third = this.takePeak();
      const three = [first.bin, second.bin, third.bin].sort((a, b) => a - b);
      const isSeizure = three.every((bin, at) => Math.abs(bin - SEIZURE.bins[at]) <= 1);
      if (isSeizure && first.power + second.power + third.power >= LEAST_SHARE * whole) return three;
    }
    if (first.power + second.power < LEAST_SHARE * whole) return [];
    return second.power > LEAST_SECOND * whole ? [first.bin, second.bin] : [first.bin];
  }

  /** Clears the strongest peak from the spectrum. */
  private takePeak(): { bin: number; power: number } {
    const { bins } = this;
    let peak = FIRST_BIN;
    for (let bin = FIRST_BIN; bin < bins.length; bin++) if (bins[bin] > bins[peak]) peak = bin;
    let power = 0;
    for (let bin = Math.max(FIRST_BIN, peak - SPREAD); bin <= Math.min(bins.length - 1, peak + SPREAD); bin++) {
      power += bins[bin] * bins[bin];
      bins[bin] = 0;
    }
    return { bin: peak, power };
  }

  private fit({ bins, first, last }: Run, now: number): void {
    const origin = Math.max(0, first - 2 * EDGE_REACH);
    // The outer windows may reach past the tone.
    const inset = Math.min(HOP, Math.floor((last - first - WINDOW) / 2));
    const [from, to] = [Math.max(0, first + inset - origin), last - inset - origin];
    const samples = this.history.view(origin, Math.min(now, last + 2 * EDGE_REACH));
    const peaks = bins.map((bin) => this.spectrum.hertzOf(bin));
    const tone = fitTone(samples, from, to, peaks);
    if (!tone || tone.end - tone.start < SHORTEST[tone.hertz.length > 1 ? 'pair' : 'lone']) return;
    // The windows may have cut one tone in two, and the first part's edge has taken in the second.
    if (origin + tone.end <= this.lastEnd + HOP) return;
    this.lastEnd = origin + tone.end;
    this.found({ ...tone, start: origin + tone.start, end: origin + tone.end });
  }
}
