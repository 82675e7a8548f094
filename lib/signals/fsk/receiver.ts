import { SAMPLE_RATE, toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import type { Detector, Failure, Report } from '../detector';
import { toLevel, toTenths } from '../levels';
import { BAND_MARGIN, bandOf } from './band';
import { type Ending, LEAD, readBurst } from './burst';
import { CARRIER_DEFAULTS } from './carrier-detector';
import { carrierSpan } from './carrier-span';
import { isSameSender, MarkFinder, type Marks } from './mark-finder';
import { type Modulation, modulationOf, NOMINAL_BAUD } from './tones';

export interface FskOptions {
  modulation?: Modulation | 'auto';
  /** The nominal rate. Senders may be 4% off it. */
  baud?: number;
  /** Report a failure unless a frame begins within `bits` bit times after sample `from`. */
  expect?: { from: number; bits: number };
}

/** Samples: reaches back over the longest seizure from wherever the marks are found. */
const LOOK_BACK = toSamples(450);
const HISTORY = 4096;

/** Marks this long may lead a new frame, where shorter ones are a gap between bytes. */
const LONGEST_GAP = toSamples(50);
/** The mark finder knows this soon that data has begun. */
const NOTICE = toSamples(20);

const NO_DATA: Failure = { code: 'CARRIER_LOST', message: 'The carrier ended before any data came.' };

const NEVER = Number.POSITIVE_INFINITY;

/** What follows a run of marks, while it is being read. */
interface Candidate {
  marks: Marks;
  /** Where the burst began, seizure included. */
  start: number;
  /** When to read it next. */
  due: number;
}

/**
 * Receives Bell 202 and V.23 frames. Only the mark finder runs all the time. The audio after a run of marks
 * is kept, and is read whenever the frame could be whole.
 */
export class FskReceiver implements Detector {
  private readonly history = new SampleHistory(HISTORY);
  private readonly finder = new MarkFinder(this.history, CARRIER_DEFAULTS);
  private readonly modulation: Modulation | 'auto';
  private readonly period: number;
  /** Dropped as soon as it is met or has failed. */
  private expected: FskOptions['expect'];
  /** The marks that were sounding at `expected.from`. */
  private expectedMarks: Marks | undefined;
  private candidate: Candidate | undefined;
  /** Where the burst of the latest marks began. */
  private burstStart = 0;
  private lastFrameEnd = 0;

  constructor(
    private readonly report: Report,
    { modulation = 'auto', baud = NOMINAL_BAUD, expect }: FskOptions = {},
  ) {
    this.modulation = modulation;
    this.period = SAMPLE_RATE / baud;
    this.expected = expect;
  }

  push(samples: Int16Array): void {
    const { finder, history } = this;
    for (let at = 0; at < samples.length; at += HISTORY / 2) {
      const block = samples.length > HISTORY / 2 ? samples.subarray(at, at + HISTORY / 2) : samples;
      history.append(block, this.candidate ? this.candidate.marks.end - LEAD : NEVER);
      while (finder.position < history.end) {
        const marks = finder.scan(Math.min(history.end, this.candidate?.due ?? this.deadline()));
        if (marks && finder.current) this.marksFound(marks);
        else if (marks) this.marksEnded(marks);
        if (this.candidate && finder.position >= this.candidate.due) this.read(this.candidate);
        if (!this.candidate && finder.position >= this.deadline()) this.timeOut();
      }
    }
  }

  flush(): void {
    if (this.candidate) this.read(this.candidate, 'audio');
  }

  private deadline(): number {
    const { expected } = this;
    return expected ? Math.ceil(expected.from + expected.bits * this.period) + NOTICE : NEVER;
  }

  private marksFound(marks: Marks): void {
    const { expected, expectedMarks } = this;
    if (expected && marks.start <= expected.from) this.expectedMarks = marks;
    // The carrier detector reports the new sender too, and its frame must not be read twice.
    else if (expectedMarks && this.wasExpected(expectedMarks) && !isSameSender(marks, expectedMarks)) {
      this.fail(NO_DATA, expectedMarks);
    }
    this.burstStart = this.findStart(marks);
  }

  private findStart(marks: Marks): number {
    const from = Math.max(this.finder.position - LOOK_BACK, this.lastFrameEnd);
    if (from >= marks.start) return from;
    const backwards = bandOf(this.history.view(from - BAND_MARGIN, marks.start + BAND_MARGIN)).reverse();
    return marks.start - (carrierSpan(backwards, marks.amplitude, marks.noise) ?? backwards.length);
  }

  private marksEnded(found: Marks): void {
    if (this.candidate && found.end - found.start > LONGEST_GAP - NOTICE / 2) this.read(this.candidate, 'marks', found);
    if (this.candidate || found.end - LEAD < this.lastFrameEnd) return;
    const marks = this.finder.remeasure(found);
    this.candidate = { marks, start: this.burstStart, due: marks.end + Math.ceil(30 * this.period) };
  }

  private read(candidate: Candidate, ending?: Ending, nextMarks = this.finder.current): void {
    const { marks, start } = candidate;
    const { position } = this.finder;
    const from = marks.end - LEAD;
    let audio = this.history.view(from, position);
    if (ending === 'audio') {
      // Silence after the end lets the filter give up the last bits.
      const padded = new Int16Array(audio.length + 2 * BAND_MARGIN);
      padded.set(audio);
      audio = padded;
    }
    const hasStalled = nextMarks !== undefined && nextMarks.end - nextMarks.start > LONGEST_GAP;
    const burst = { marks, period: this.period, modulation: this.modulation };
    const outcome = readBurst(audio, burst, ending ?? (hasStalled ? 'marks' : undefined));
    if (outcome.kind === 'unfinished') {
      candidate.due = from + outcome.retryAt;
      return;
    }
    this.candidate = undefined;
    const isExpected = this.expected !== undefined && position >= this.expected.from;
    if (outcome.kind === 'frame') {
      this.lastFrameEnd = Math.min(from + outcome.end, position);
      if (isExpected) this.expected = undefined;
      this.report({ ...outcome.reading, start, end: this.lastFrameEnd, position });
    } else if (outcome.kind === 'nothing' && !ending && !hasStalled && this.wasExpected(marks)) {
      this.fail(NO_DATA, marks);
    }
  }

  private wasExpected({ start, end }: Marks): boolean {
    return this.expected !== undefined && start <= this.expected.from && end + NOTICE >= this.expected.from;
  }

  private timeOut(): void {
    this.fail({ code: 'TIMEOUT', message: `No data began within ${this.expected?.bits} bits.` }, this.finder.current);
  }

  private fail(error: Failure, marks: Marks | undefined): void {
    const { position } = this.finder;
    // The finding covers only the carrier as it was handed over, so that it never overlaps a later burst.
    const end = this.expected?.from ?? position;
    const start = Math.max(0, Math.min(marks?.start ?? end, end));
    const heard = marks && { level: toTenths(toLevel(marks.amplitude)), modulation: modulationOf(marks.hz) };
    this.expected = undefined;
    this.report({ ...heard, error, start, end, position });
  }
}
