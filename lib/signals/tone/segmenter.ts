// Cuts the line into stretches of one sound or none, and checks each sound as it goes.
import { bandPass, StreamFilter } from '../../dsp/fir';
import { Framer } from '../../dsp/framer';
import { toInt16, toSamples } from '../../dsp/rate';
import { median } from '../../dsp/statistics';
import { toAmplitude } from '../levels';
import { HOP, Labeller } from './labeller';
import { type Measured, measure } from './meter';
import { isPause, type Sound, type Step } from './pattern';

/** Takes out mains hum to its third harmonic, and passes 300 Hz. */
const TAPS = bandPass(235, 3900, 96);
const DELAY = TAPS.length - 1;
/** Parts two tones 25 Hz apart, and fits between the phase reversals of a modem's answer tone. */
const BLOCK = toSamples(160);
/** A break up to this long neither ends a tone (a lost packet) nor counts as a pause between two tones. */
const LONGEST_BREAK = toSamples(35);
/** A sender's tone keeps to these from block to block, in dB and Hz, and a voice or an instrument does not. */
const STEADY = { level: 0.6, hertz: 0.6 };
/** The error of a level, so that a tone right on the limit passes. */
const SLACK_DB = 0.5;

export interface Segment {
  /** None for a pause, which may hold any other sound. */
  sound: Sound | undefined;
  start: number;
  end: number;
  /** The sum of each hop's power. */
  energy: number;
  /** Each block so far; undefined where it was not the sound after all. */
  blocks: (Measured | undefined)[];
  measuredTo: number;
}

/** The level of a segment that is truly its sound. A click or a lost packet may spoil a few of its blocks. */
export function levelOf({ blocks }: Segment): number | undefined {
  const good = blocks.filter((block) => block !== undefined);
  const level = median(good.map((block) => block.level));
  const hertz = median(good.map((block) => block.hertz[0]));
  const steady = good.filter(
    (block) => Math.abs(block.level - level) <= STEADY.level && Math.abs(block.hertz[0] - hertz) <= STEADY.hertz,
  );
  return steady.length > 0 && steady.length >= Math.floor(0.7 * blocks.length) ? level : undefined;
}

const segmentFrom = (sound: Sound | undefined, start: number): Segment => ({
  sound,
  start,
  end: start,
  energy: 0,
  blocks: [],
  measuredTo: start,
});

export class Segmenter {
  current = segmentFrom(undefined, 0);
  /** The error of an edge, in samples. */
  readonly slack: number;
  private readonly filter = new StreamFilter(TAPS);
  private readonly labeller: Labeller;
  private readonly framer: Framer;
  /** Another sound or a pause that has interrupted the current segment, and may replace it. */
  private next: Segment | undefined;
  /** How long `next` must last to replace the current segment. */
  private readonly debounce: number;
  /** For how long two tones that beat may seem to be missing. */
  private readonly trough: number;
  /** How many blocks of a long sound are remembered. */
  private readonly mostBlocks: number;

  /** `onHop` is given the segment that has just ended, if one has. */
  constructor(
    steps: Step[],
    private readonly limits: { tolerance: number; level: number; longest: number },
    private readonly onHop: (ended?: Segment) => void,
  ) {
    const sounds = [...new Set(steps.filter((step) => !isPause(step)).map(({ sound }) => sound))];
    const shortest = toSamples(Math.min(1000, ...steps.map(({ ms }) => ms)));
    const slowestBeat = Math.min(
      ...sounds.map(({ hertz, modulation }) => modulation ?? (hertz[1] ?? Infinity) - hertz[0]),
    );
    this.labeller = new Labeller(sounds, limits.tolerance, shortest, toAmplitude(limits.level));
    // Two tones that beat may start or stop in a trough.
    this.trough = toSamples(Math.min(50, 400 / slowestBeat));
    this.slack = 2 * HOP + this.labeller.length / 4 + this.trough;
    this.debounce = Math.min(LONGEST_BREAK, 0.45 * shortest);
    this.mostBlocks = Math.ceil(limits.longest / BLOCK);
    this.framer = new Framer(2 * BLOCK + this.labeller.length, HOP, () => this.step());
  }

  get position(): number {
    return this.framer.position;
  }

  push(samples: Int16Array): void {
    const filtered = this.filter.push(samples);
    const block = new Int16Array(filtered.length);
    for (let n = 0; n < block.length; n++) block[n] = toInt16(filtered[n]);
    this.framer.push(block);
  }

  /** Lets the last sound run out of the filters. */
  drain(): void {
    this.push(new Int16Array(DELAY + this.labeller.length + LONGEST_BREAK + 2 * HOP));
  }

  private step(): void {
    const { labeller, current } = this;
    const sound = labeller.label(this.framer);
    const now = this.position - DELAY - (labeller.length - HOP) / 2;
    const isTrough = !sound && this.next?.sound && now - this.next.end <= this.trough;
    if (isTrough) return void this.onHop();
    if (sound === current.sound) this.next = undefined;
    else if (!this.next || this.next.sound !== sound) this.next = segmentFrom(sound, now - HOP);
    const heard = this.next ?? current;
    heard.end = now;
    heard.energy += labeller.power * HOP;
    if (heard === current && current.sound && now - current.measuredTo >= BLOCK + 2 * this.margin) {
      this.check(current, current.measuredTo + this.margin, current.measuredTo + this.margin + BLOCK);
      current.measuredTo += BLOCK;
    }
    if (heard === current || now - heard.start <= this.debounce) return void this.onHop();
    if (current.blocks.length === 0) this.check(current, current.start + this.margin, current.end - this.margin);
    // A gap between two sounds is shared between them.
    current.end = heard.start = Math.round((current.end + heard.start) / 2);
    [this.current, this.next] = [heard, undefined];
    this.onHop(current);
  }

  /** What is left out at each end of a sound. */
  private get margin(): number {
    return Math.min(HOP, Math.floor(this.debounce / 4));
  }

  private check(segment: Segment, from: number, to: number): void {
    const { sound, blocks } = segment;
    const age = Math.round(this.position - DELAY - from);
    if (!sound || to - from < HOP || age > 2 * BLOCK) return;
    const measured = measure(this.framer.latest(age).subarray(0, Math.round(to - from)), sound, this.limits.tolerance);
    blocks.push(measured && measured.level >= this.limits.level - SLACK_DB ? measured : undefined);
    if (blocks.length > this.mostBlocks) blocks.shift();
  }
}
