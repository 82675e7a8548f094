import { SAMPLE_RATE } from '../dsp/rate';

export const SECOND = SAMPLE_RATE;
export const MEGABYTE = 2 ** 20;

/** Wall time is counted in ticks, so that a busy event loop cannot make audio look stale. */
export const TICK_MS = 250;
export const ticksIn = (seconds: number): number => (seconds * 1000) / TICK_MS;

/** Samples kept behind every reader: a state's look-back, and the payload of a hand-over. No signal is longer. */
export const MEMORY = 5 * SECOND;

/** How long a message may be on its way. */
export const HAND_OVER_SECONDS = 30;

export const LIMITS = {
  openLines: 2000,
  statesOnLine: 256,
  states: 20_000,
  transits: 100_000,
  eventsOnLine: 1000,
  /** Time runs free where there is no audio, so only a count can stop an endless loop there. */
  stepsWithoutAudio: 10_000,
  /** Ordinary nodes between two states. More than this is a loop, which the line must not wait for. */
  hops: 1000,
  inputBytes: 1024 * MEGABYTE,
  lineBytes: 64 * MEGABYTE,
  allBytes: 256 * MEGABYTE,
  /** What one run may send, from its start to its last sample. */
  sentSamples: 600 * SECOND,
} as const;
