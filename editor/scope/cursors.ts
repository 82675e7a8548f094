import { SAMPLE_RATE, toMs, toSamples } from '../../lib/dsp/rate';
import { peakOffset } from '../../lib/dsp/sine-fit';
import type { RunView } from '../../nodes/scope/views';
import { element } from '../dom';
import { BINS, spectrumAt } from './spectrum';
import { kindLabel, say, secondsLabel } from './words';

const LEVEL_SPAN = toSamples(10);
/** About 100 Hz. The window is too short to tell ringing from hum or from a step in the line's voltage. */
const LOWEST_BIN = 3;

/** Two marks on the time axis, and the time between them. */
export class Cursors {
  readonly marks = element('div', 'cid-cursors').hide();
  readonly label = element('b', 'cid-measured');
  private positions: number[] = [];

  constructor(
    private readonly origin: number,
    private readonly fractionAt: (position: number) => number,
  ) {}

  /** The first, then the second; a third click takes both away. */
  place(position: number): void {
    this.set(this.positions.length < 2 ? [...this.positions, position] : []);
  }

  set(positions: number[]): void {
    this.positions = positions.toSorted((a, b) => a - b);
    const [first, last] = this.positions;
    const times = this.positions.map((position) => secondsLabel(toMs(position - this.origin))).join(' to ');
    this.label.text(last === undefined ? times : `${times}: ${toMs(last - first).toFixed(1)} ms`);
    this.paint();
  }

  paint(): void {
    const [left = 0, right = left] = this.positions.map((position) => 100 * this.fractionAt(position));
    this.marks.toggle(this.positions.length > 0).css({ left: `${left}%`, width: `${right - left}%` });
  }
}

/** To 10 Hz, by a parabola through the highest bin and its neighbours. Undefined where it is too low to tell. */
function strongestHertz(levels: Float32Array): number | undefined {
  const bin = levels.indexOf(Math.max(...levels));
  if (bin < LOWEST_BIN) return undefined;
  const offset = peakOffset(levels[bin - 1], levels[bin], levels[bin + 1]) || 0;
  return 10 * Math.round(((bin + offset) * SAMPLE_RATE) / (2 * BINS) / 10);
}

/** The time, level, strongest frequency and signal under the pointer. */
export function readoutAt({ from, signals }: RunView, samples: Float32Array, position: number, origin: number): string {
  const at = position - from;
  const around = samples.subarray(Math.max(0, at - LEVEL_SPAN / 2), Math.max(0, at + LEVEL_SPAN / 2));
  const power = (2 * around.reduce((sum, sample) => sum + sample * sample, 0)) / around.length;
  const hertz = strongestHertz(spectrumAt(samples, at));
  const pitch = hertz === undefined ? say('strongestLow') : say('strongest', { hertz });
  const sound = power > 0 ? [`${Math.round(10 * Math.log10(power))} dB`, pitch] : [];
  const here = signals.filter(({ start, end }) => start <= toMs(position) && toMs(position) <= end);
  return [secondsLabel(toMs(position - origin)), ...sound, ...here.map(({ kind }) => kindLabel(kind))].join(' · ');
}
