// Measures a steady tone or pair, and places its edges by where the fitted sines stop explaining the line.
import { bandPass, filter } from '../dsp/fir';
import { radiansPerSample, toSamples } from '../dsp/rate';
import { addSine, findSine, fitSine, type Sine, subtractSine } from '../dsp/sine-fit';
import { meanSquare } from '../dsp/statistics';
import { toLevel } from '../signals/levels';

/** Takes out hum and the rest of a ring. */
const TAPS = bandPass(200, 3950, 48);
/** Hz around a window's peak in which its tone lies; a second tone may hide in the same peak. */
const REACH = { own: 70, hidden: 160 };
/** Enough to tell any frequency to a fraction of a hertz, and two tones 25 Hz apart. */
const LONGEST_FIT = toSamples(120);
/** The most share of the power that all else may have. A lone tone must be purer, or a voice could pass. */
const MOST_REST = { pair: 0.04, lone: 0.015 };
/** Shares of the power that no pair leaves, even at a first rough fit. Most speech and music is dropped here. */
const HOPELESS_REST = { afterOne: 0.6, afterTwo: 0.15 };
/** In amplitude: a second tone this weak is only a harmonic or an echo. */
const LEAST_WEAKER_TONE = 0.15;
/** How far outside the stretch an edge is looked for, and over how much inside it the sines' phases are taken. */
export const EDGE_REACH = toSamples(40);

/** Places are in samples. */
export interface Fitted {
  start: number;
  end: number;
  hertz: number[];
  levels: number[];
}

/** Filters only the stretch that is asked for, since most candidates fail on their first. */
function withoutHum(audio: Int16Array, from: number, to: number): Float64Array {
  const origin = Math.max(0, from - TAPS.length);
  return filter(audio.subarray(origin, to + TAPS.length), TAPS).subarray(from - origin, to - origin);
}

const strongestNear = (samples: Float64Array, hertz: number, reach: number): Sine =>
  findSine(samples, Math.max(200, hertz - reach), Math.min(3900, hertz + reach));

/** Fits each sine twice more without the others. `rest` is the stretch less all of them, before and after. */
function refit(rest: Float64Array, sines: Sine[], fitOne: (rest: Float64Array, hertz: number) => Sine): void {
  const starts = [...sines.map(({ hertz }) => hertz).entries()];
  for (const [index, hertz] of [...starts, ...starts]) {
    addSine(rest, sines[index]);
    sines[index] = fitOne(rest, hertz);
    subtractSine(rest, sines[index]);
  }
}

/** The one or two sines that a stretch consists of, lowest first. */
function sinesIn(stretch: Float64Array, peaks: number[]): Sine[] | undefined {
  const rest = stretch.slice();
  const whole = meanSquare(rest);
  // Two tones in one peak make it so broad that its skirt passes for a second, and neither lies where its tone does.
  const spread = Math.abs((peaks[1] ?? peaks[0]) - peaks[0]);
  const isApart = spread > 2 * REACH.hidden;
  const anywhere = (): Sine => strongestNear(rest, (peaks[0] + (peaks[1] ?? peaks[0])) / 2, spread / 2 + REACH.hidden);
  const sines = [isApart || spread === 0 ? strongestNear(rest, peaks[0], REACH.own) : anywhere()];
  subtractSine(rest, sines[0]);
  if (meanSquare(rest) > HOPELESS_REST.afterOne * whole) return undefined;
  if (meanSquare(rest) > (LEAST_WEAKER_TONE ** 2 * whole) / 2) {
    const second = isApart ? strongestNear(rest, peaks[1], REACH.own) : anywhere();
    if (second.amplitude > LEAST_WEAKER_TONE * sines[0].amplitude) {
      subtractSine(rest, second);
      if (meanSquare(rest) > HOPELESS_REST.afterTwo * whole) return undefined;
      sines.push(second);
      refit(rest, sines, (samples, hertz) => findSine(samples, hertz - 10, hertz + 10));
    }
  }
  const isPure = meanSquare(rest) <= MOST_REST[sines.length > 1 ? 'pair' : 'lone'] * whole;
  return isPure ? sines.sort((a, b) => a.hertz - b.hertz) : undefined;
}

/** Going from the stretch `start` to `end` outwards by `step`, the place up to which its sines make the best fit. */
function edgeOf(audio: Int16Array, start: number, end: number, step: 1 | -1, tones: Sine[]): number {
  const origin = Math.max(0, start - EDGE_REACH);
  const samples = withoutHum(audio, origin, end + EDGE_REACH);
  const [from, to] = [start - origin, end - origin];
  const rest = samples.slice(from, to);
  const sines = tones.map((sine) => ({ ...sine, amplitude: 0 }));
  refit(rest, sines, fitSine);
  const middle = (from + to - 1) / 2;
  let [edge, score, best] = [Math.round(middle), 0, 0];
  for (let n = edge; n >= 0 && n < samples.length && Math.abs(n - middle) < (to - from) / 2 + EDGE_REACH; n += step) {
    const model = sines.reduce(
      (sum, { hertz, amplitude, phase }) => sum + amplitude * Math.cos(phase + radiansPerSample(hertz) * (n - middle)),
      0,
    );
    score += model * (2 * samples[n] - model);
    if (score > best) [edge, best] = [n, score];
  }
  return origin + (step > 0 ? edge + 1 : edge);
}

/** `samples` reach beyond both ends of the stretch `from` to `to`, in which the windows saw these peaks. */
export function fitTone(samples: Int16Array, from: number, to: number, peaks: number[]): Fitted | undefined {
  const fitIn = (start: number, end: number): Sine[] | undefined => {
    const spare = Math.max(0, end - start - LONGEST_FIT) / 2;
    return sinesIn(withoutHum(samples, Math.round(start + spare), Math.round(end - spare)), peaks);
  };
  const rough = fitIn(from, to);
  if (!rough) return undefined;
  const inside = Math.min(EDGE_REACH, to - from);
  const start = edgeOf(samples, from, from + inside, -1, rough);
  const end = edgeOf(samples, to - inside, to, 1, rough);
  const ramp = toSamples(2);
  const sines =
    (end - start > to - from + 2 * ramp && to - from < LONGEST_FIT && fitIn(start + ramp, end - ramp)) || rough;
  return {
    start,
    end,
    hertz: sines.map(({ hertz }) => hertz),
    levels: sines.map(({ amplitude }) => toLevel(amplitude)),
  };
}
