import { BINS, spectrumAt } from './spectrum';

/** The samples in view, counted from the start of the recording. */
export interface Stretch {
  start: number;
  length: number;
}

/** The spectrogram's depth below the peak, which shows a line's noise without letting it fill the picture. */
const DEPTH_DB = 60;
/** Quieter audio than this, -50 dB, is not blown up to the full height. */
const LEAST_PEAK = 0.003;

export const peakOf = (samples: Float32Array): number =>
  samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

/** Paints in the canvas's CSS colour on a clear ground, so that any theme suits it. */
export function clear(canvas: HTMLCanvasElement, width: number, height: number): CanvasRenderingContext2D {
  canvas.width = Math.max(1, Math.round(width));
  canvas.height = Math.max(1, Math.round(height));
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.fillStyle = getComputedStyle(canvas).color;
  return context;
}

export function paintWaveform(canvas: HTMLCanvasElement, samples: Float32Array, peak: number, view: Stretch): void {
  const context = clear(canvas, canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio);
  const { width, height } = canvas;
  const scale = (0.46 * height) / Math.max(peak, LEAST_PEAK);
  const between = (at: number): number => {
    const before = samples[Math.floor(at)] ?? 0;
    return before + ((samples[Math.ceil(at)] ?? 0) - before) * (at % 1);
  };
  for (let x = 0; x < width; x++) {
    const from = view.start + (x * view.length) / width;
    const to = from + view.length / width;
    let low = Math.min(between(from), between(to));
    let high = Math.max(between(from), between(to));
    for (let at = Math.ceil(from), end = Math.min(to, samples.length); at < end; at++) {
      if (samples[at] < low) low = samples[at];
      if (samples[at] > high) high = samples[at];
    }
    context.fillRect(x, height / 2 - high * scale - 0.5, 1, (high - low) * scale + 1);
  }
}

export function paintSpectrogram(canvas: HTMLCanvasElement, samples: Float32Array, peak: number, view: Stretch): void {
  const context = clear(canvas, canvas.clientWidth, BINS);
  const { width } = canvas;
  const floor = 20 * Math.log10(Math.max(peak, LEAST_PEAK)) - DEPTH_DB;
  const image = context.createImageData(width, BINS);
  for (let x = 0; x < width; x++) {
    const levels = spectrumAt(samples, Math.round(view.start + ((x + 0.5) * view.length) / width));
    levels.forEach((level, bin) => {
      const strength = Math.max(0, (level - floor) / DEPTH_DB);
      image.data[4 * ((BINS - 1 - bin) * width + x) + 3] = 340 * strength ** 2;
    });
  }
  context.putImageData(image, 0, 0);
  context.globalCompositeOperation = 'source-in';
  context.fillRect(0, 0, width, BINS);
}
