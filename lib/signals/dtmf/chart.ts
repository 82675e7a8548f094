// The power of the keypad's eight tones along a stretch of audio, and the spans in which one pair stands out.
import { toSamples } from '../../dsp/rate';
import { clamp, meanSquare, median } from '../../dsp/statistics';
import { COLUMN_BANK, KEYS, ROW_BANK, relativePeak, strongest, WINDOW } from './keypad';

/** 4 ms between frames. An edge is a straight ramp a window long, so it can be placed between them. */
const HOP = WINDOW / 4;
/** Silence at both ends, in which a key that touches an end has its edge. */
const PAD = WINDOW;
/** What a pair holds of the power when each tone is 9 dB under the noise, or when 2.5 ms is left of a key. */
const LEAST_SHARE = 0.15;
/** The least share of the weaker tone. A lone whistle leaves less than this in the other group of tones. */
const LEAST_TONE_SHARE = 0.004;
/** A real sound, however short, is in four frames. Noise seldom favours one pair for three. */
const LEAST_FRAMES = 3;
/** If the loud part of a key is shorter than this and the rest is longer, its level has changed within the key. */
const BRIEF = toSamples(32);

const frameAt = (sample: number): number => Math.round((sample + PAD - WINDOW / 2) / HOP);

/** A pair of tones between its edges, which are in samples. */
export interface Span {
  key: string;
  start: number;
  end: number;
  /** The power of the second strongest row or column, as a share of the strongest one's. */
  relativePeak: number;
}

export class Chart {
  /** Rows, then columns, for each frame. */
  private readonly powers: Float64Array;
  /** For each frame, the index of the key that stands out, or -1. */
  private readonly labels: Int8Array;

  constructor(readonly samples: Float64Array) {
    const padded = new Float64Array(samples.length + 2 * PAD);
    padded.set(samples, PAD);
    const frames = Math.floor((padded.length - WINDOW) / HOP) + 1;
    const powers = new Float64Array(8 * frames);
    this.powers = powers;
    this.labels = new Int8Array(frames).map((_, frame) => {
      const [from, at] = [frame * HOP, 8 * frame];
      ROW_BANK.measure(padded, from, WINDOW, powers, at);
      COLUMN_BANK.measure(padded, from, WINDOW, powers, at + 4);
      const [row, column] = [strongest(powers, at), strongest(powers, at + 4)];
      const [low, high] = [powers[at + row], powers[at + 4 + column]];
      const whole = meanSquare(padded.subarray(from, from + WINDOW));
      return low + high > LEAST_SHARE * whole && Math.min(low, high) > LEAST_TONE_SHARE * whole ? 4 * row + column : -1;
    });
  }

  /** Each span is measured against its own level alone, so the level may do what it likes between them. */
  spans(): Span[] {
    const { labels } = this;
    const spans: Span[] = [];
    for (let first = 0, next = 1; first < labels.length; first = next++) {
      const label = labels[first];
      while (labels[next] === label) next++;
      if (label < 0 || next - first < LEAST_FRAMES) continue;
      for (const [from, to] of this.splitAtDips(label, first, next)) spans.push(this.spanOf(label, from, to));
    }
    return spans;
  }

  keyAt(at: number): string | undefined {
    return KEYS[this.labels[frameAt(at)]];
  }

  /** The amplitude of the weaker of a key's tones around sample `at`. It is NaN beyond the stretch. */
  presence(key: string, at: number): number {
    const [label, frame] = [KEYS.indexOf(key), frameAt(at)];
    return Math.sqrt(Math.min(this.powers[8 * frame + (label >> 2)], this.powers[8 * frame + 4 + (label & 3)]));
  }

  private strength(label: number, frame: number): number {
    return Math.sqrt(this.powers[8 * frame + (label >> 2)] + this.powers[8 * frame + 4 + (label & 3)]) || 0;
  }

  /** Cuts a run of frames wherever it dips under half of both sides: an echo can fill the pause in a repeated key. */
  private splitAtDips(label: number, first: number, next: number): [number, number][] {
    let [peak, valley] = [first, first];
    for (let frame = first; frame < next; frame++) {
      const strength = this.strength(label, frame);
      const [top, bottom] = [this.strength(label, peak), this.strength(label, valley)];
      if (2 * bottom < Math.min(top, strength)) return [[first, valley], ...this.splitAtDips(label, valley, next)];
      if (strength > top) peak = valley = frame;
      else if (strength < bottom) valley = frame;
    }
    return [[first, next]];
  }

  private spanOf(label: number, from: number, to: number): Span {
    const strengths = Array.from({ length: to - from }, (_, i) => this.strength(label, from + i));
    const peak = Math.max(...strengths);
    const loud = strengths.filter((strength) => strength >= peak / 2);
    const uneven = loud.length * HOP < BRIEF && (strengths.length - loud.length) * HOP > BRIEF;
    // At half strength the window is half filled, so its middle is on the edge. A short key is mostly its ramps.
    const top = loud.filter((strength) => strength >= (loud.length * HOP < BRIEF ? 0.9 : 0.7) * peak);
    const half = median(uneven ? strengths : top) / 2;
    const first = from + strengths.findIndex((strength) => strength >= half);
    const last = from + strengths.findLastIndex((strength) => strength >= half);
    const edge = (inner: number, step: number): number => {
      const [inside, outside] = [this.strength(label, inner), this.strength(label, inner + step)];
      const frame = inner + step * (outside < half ? (inside - half) / (inside - outside) : 0.5);
      return clamp(Math.round(frame * HOP + WINDOW / 2 - PAD), 0, this.samples.length);
    };

    const sums = new Float64Array(8);
    const margin = Math.min(2, (last - first) >> 1);
    for (let i = 8 * (first + margin); i < 8 * (last - margin + 1); i++) sums[i % 8] += this.powers[i];
    const rival = Math.max(relativePeak(sums, label >> 2), relativePeak(sums.subarray(4), label & 3));
    return { key: KEYS[label], start: edge(first, -1), end: edge(last, 1), relativePeak: rival };
  }
}
