import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import type { Detector, Report } from '../detector';
import { type Burst, burstOf, hasCarrier, isClear, isFaint, isLikeMusic, isStrong, LEAD, mayBeData } from './burst';
import { inBand } from './clean';
import { DataFinder, LEAST_EVIDENCE } from './data-finder';
import { Expectation } from './expectation';
import { BYTE_BITS, frameLength, hasKnownType } from './framing';
import { carrierSpan } from './measurements';
import { readPlainly, type Stretch } from './readings';
import { type Modulation, NOMINAL_BAUD } from './tones';
import { endOf, type Transcript } from './transcript';
import { FEW_MARKS, isSurelyFsk, judge, mayBeFrame, settled, type Verdict } from './verdict';

interface FskOptions {
  /** What a frame is reported as if its tones fit either. Both are read. */
  modulation?: Modulation | 'auto';
  /** The nominal rate. Senders may be 10% off it. */
  baud?: number;
  /** Report a failure unless a frame begins within `bits` bit times after sample `from`. */
  expect?: { from: number; bits: number };
}

/** Reaches back from the data over the longest marks and seizure, to some quiet before them. */
const HISTORY = toSamples(1000);
/** Read before faint data, whose start the noise may have hidden. */
const LONG_LEAD = toSamples(300);
/** The last bit is clear of the end of the audio after this. */
const MARGIN = toSamples(1.5);
/** A burst has ended when the power in the band has fallen to this share, or after this long without data. */
const ENDED_POWER = 0.6;
const LONGEST_PAUSE = toSamples(400);
/** The longest frame, slow and with twenty marks after each byte. */
const LONGEST_BURST = toSamples(7500);

/** How long after its last byte so far the frame should be whole, if the sender keeps its pace. */
function timeUntilWhole({ bytes, starts }: Transcript, period: number): number {
  const paces = starts.slice(1).map((start, at) => start - starts[at]);
  const least = Math.min(...paces, 2 * BYTE_BITS * period);
  const bits = paces.length > 0 ? least / period : BYTE_BITS;
  // A few bytes give the pace to only a sample or so.
  const pace = Math.abs(bits - Math.round(bits)) * period < 1.5 ? Math.round(bits) * period : least;
  return (frameLength(bytes) - bytes.length) * pace;
}

/**
 * Receives Bell 202 and V.23 frames, with any preamble or none. Only the data finder runs all the time. What it finds
 * is read plainly as soon as the frame could be whole, and if that fails, in every way once the burst has ended.
 */
export class FskReceiver implements Detector {
  private readonly history = new SampleHistory(HISTORY + LONG_LEAD);
  private readonly finder = new DataFinder(this.history);
  private readonly modulation: Modulation | 'auto';
  private readonly period: number;
  /** Dropped as soon as it is met or has failed. */
  private expectation: Expectation | undefined;
  private burst: Burst | undefined;
  private lastEnd = 0;

  constructor(
    private readonly report: Report,
    { modulation = 'auto', baud = NOMINAL_BAUD, expect }: FskOptions = {},
  ) {
    this.modulation = modulation;
    this.period = SAMPLE_RATE / baud;
    this.expectation = expect && new Expectation(this.history, expect.from, expect.bits, this.period);
  }

  push(samples: Int16Array): void {
    const { finder, history } = this;
    for (let at = 0; at < samples.length; at += HISTORY) {
      const block = samples.length > HISTORY ? samples.subarray(at, at + HISTORY) : samples;
      const data = this.burst ?? finder.current;
      history.append(block, data ? data.start - HISTORY : Infinity);
      for (let now = this.due; now <= history.end; now = this.due) {
        const { burst } = this;
        if (now !== burst?.due) this.scan(now);
        else if (burst.mayBeFrame || burst.end > burst.readTo) this.readSoFar(burst, now);
        else burst.due += LEAD;
      }
    }
  }

  flush(): void {
    const { end } = this.history;
    const data = this.finder.end();
    // Data that the audio has cut short has had no time to gather evidence.
    const burst = this.burst ?? (data && burstOf(data, this.lastEnd, end));
    if (burst && !this.readSoFar(burst, end))
      this.conclude({ ...burst, end: Math.max(burst.end, data?.end ?? 0) }, end, true);
  }

  private get due(): number {
    return this.burst ? Math.min(this.finder.due, this.burst.due) : this.finder.due;
  }

  private scan(now: number): void {
    this.finder.scan();
    const data = this.finder.current;
    if (data && data.evidence >= LEAST_EVIDENCE) {
      const burst = this.burst ?? burstOf(data, this.lastEnd, now + 1);
      this.burst = burst;
      burst.end = data.end;
      burst.power = data.power;
      burst.followsMarks ||= data.followsMarks;
      burst.evidence = Math.max(burst.evidence, data.evidence);
      if (now - burst.start > LONGEST_BURST) {
        this.finder.end();
        this.conclude(burst, now);
      }
    } else if (this.burst && this.hasEnded(this.burst, now)) this.conclude(this.burst, now);
    const outcome = this.burst ? undefined : this.expectation?.check(now, data?.evidence ?? 0);
    if (!outcome) return;
    this.expectation = undefined;
    this.report(outcome);
  }

  /** In noise the data finder can lose a frame for a while, but the carrier is still there. */
  private hasEnded({ end, power }: Burst, now: number): boolean {
    return now - end > LONGEST_PAUSE || this.finder.power <= ENDED_POWER * power;
  }

  /** Reads a burst that is still sounding. True if that has settled it; else sets when to read it next. */
  private readSoFar(burst: Burst, now: number): boolean {
    const from = Math.max(this.lastEnd, burst.start - LEAD);
    // Unless a reading can tell better, the pauses double, so that a long burst is not read over and over.
    burst.due = now + Math.max(LEAD / 2, now - burst.start);
    burst.readTo = now;
    if (isLikeMusic(burst)) return false;
    const band = inBand(this.history.view(from, now));
    if (!hasCarrier(band)) return false;
    const reading = readPlainly(band, this.period);
    const verdict = settled(band, reading, this.period);
    // The start of a seizure changes the spectrum as data does.
    if (verdict || reading.isSeizure) {
      this.finder.end();
      this.burst = undefined;
      if (verdict) this.deliver(verdict, from, now);
      return true;
    }
    burst.mayBeFrame ||= mayBeFrame(reading);
    burst.isSurelyFsk ||= isSurelyFsk(reading);
    const whole = Math.ceil(from + endOf(reading) + timeUntilWhole(reading, this.period)) + MARGIN;
    const isFlowing = reading.marks >= FEW_MARKS && (hasKnownType(reading.bytes) || reading.bytes.length === 1);
    const isRecent = now - from - endOf(reading) < LEAD / 2;
    if (isFlowing && isRecent && frameLength(reading.bytes) > reading.bytes.length) {
      burst.due = Math.max(whole, now + MARGIN);
    }
    return false;
  }

  private conclude(burst: Burst, now: number, hasAudioEnded = false): void {
    const { history } = this;
    this.burst = undefined;
    if (!mayBeData(burst, history, this.period)) return;
    const from = Math.max(this.lastEnd, burst.start - (isFaint(burst) ? LONG_LEAD : 2 * LEAD));
    // Reverberation after a frame sounds like data, so it counts as a second burst only if it has a header.
    const isEcho = this.lastEnd > 0 && burst.start < this.lastEnd + LEAD;
    const stretch: Stretch = {
      isStrong: !isEcho && isStrong(burst),
      isClear: !isEcho && isClear(burst),
      audio: history.view(from, Math.min(now, burst.end + LONGEST_PAUSE)),
      context: history.view(Math.max(0, burst.start - HISTORY), now),
      data: [burst.start - from, Math.max(burst.end, burst.start + 1) - from],
    };
    const verdict = judge(stretch, this.period, hasAudioEnded);
    if (verdict) this.deliver(verdict, from, now);
  }

  private deliver({ reading, firstByte, end, weaker, noise, isEither }: Verdict, from: number, position: number): void {
    const dataStart = from + firstByte;
    const earliest = Math.max(this.lastEnd, dataStart - HISTORY + LONG_LEAD);
    const backwards = inBand(this.history.view(earliest, Math.max(earliest, dataStart))).reverse();
    const start = earliest + backwards.length - carrierSpan(backwards, weaker, noise);
    this.lastEnd = Math.min(from + end, position);
    this.finder.skip(this.lastEnd);
    const modulation = isEither && this.modulation !== 'auto' ? this.modulation : reading.modulation;
    const finding = { ...reading, modulation, start, end: this.lastEnd, position };
    if (this.expectation?.isStale(finding) || this.expectation?.keeps(finding)) return;
    if (this.expectation && position >= this.expectation.from) this.expectation = undefined;
    this.report(finding);
  }
}
