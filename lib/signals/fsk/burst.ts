/** Data that the receiver is following, and whether it is worth more than a plain reading. */
import { toSamples } from '../../dsp/rate';
import type { SampleHistory } from '../../dsp/sample-history';
import { inBand } from './clean';
import { type Data, SURE_EVIDENCE } from './data-finder';
import { readPlainly } from './readings';
import { hasDataTexture } from './texture';
import { mayBeFrame } from './verdict';

export interface Burst extends Data {
  /** When to read it next, and up to where it has been read. */
  due: number;
  readTo: number;
  /** What the plain readings have made of it. */
  mayBeFrame: boolean;
  isSurelyFsk: boolean;
}

/** Read before the data: enough marks to measure the noise under. */
export const LEAD = toSamples(60);
/** More evidence than the start or the end of another sound gives. */
const STRONG_EVIDENCE = 1.3;
/** Evidence a sample: half of what a good line gives, and what music can keep up for seconds. */
const FAINT = 0.2 / toSamples(20);
const MUSICAL = 0.055 / toSamples(20);
/** The hiss of a consonant is shorter. */
const SYLLABLE = toSamples(150);

export function burstOf(data: Data, earliest: number, due: number): Burst {
  return { ...data, start: Math.max(data.start, earliest), due, readTo: 0, mayBeFrame: false, isSurelyFsk: false };
}

const rateOf = ({ start, end, evidence }: Data): number => evidence / (end - start);

export const isStrong = ({ evidence }: Data): boolean => evidence >= STRONG_EVIDENCE;
export const isFaint = (data: Data): boolean => rateOf(data) < FAINT;
export const isLikeMusic = (data: Data): boolean => !data.followsMarks && rateOf(data) < MUSICAL;
export const isClear = (data: Data): boolean => data.followsMarks && data.evidence >= SURE_EVIDENCE && !isFaint(data);

/** Patient reading takes up to a tenth of a second, so speech and music must not get there. The cheap tests go first. */
export function deservesPatience(burst: Burst, history: SampleHistory, period: number): boolean {
  if (burst.isSurelyFsk || isClear(burst)) return true;
  if (isLikeMusic(burst)) return false;
  const hasSigns = burst.mayBeFrame || isStrong(burst);
  if (!hasSigns && burst.end - burst.start < SYLLABLE) return false;
  const band = inBand(history.view(burst.start - LEAD, burst.end));
  return hasDataTexture(band) && (hasSigns || mayBeFrame(readPlainly(band, period)));
}
