import { toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import { fitSine } from '../../dsp/sine-fit';
import { meanSquare } from '../../dsp/statistics';
import { type Detector, type Report, withDefaults } from '../detector';
import { toAmplitude, toLevel, toTenths } from '../levels';
import { inBand } from './clean';
import { type Data, DataFinder, LEAST_EVIDENCE, SURE_EVIDENCE } from './data-finder';
import { MARK_TESTS, type Marks, marksIn, tiltedPower } from './marks';
import { readPlainly } from './readings';
import { EITHER, modulationOf, NOMINAL_PERIOD } from './tones';
import { hasHeader } from './verdict';

interface MarkLimits {
  /** The least level of the marks, in dB. */
  level: number;
  /** The most power that all else from 730 to 3000 Hz may have, in dB against the marks. */
  spurious: number;
}

/** Low enough for a sound card with little gain, and for noise stronger than the signal. */
export const CARRIER_DEFAULTS: MarkLimits = { level: -60, spurious: 3 };

const HISTORY = toSamples(250);
/** A hop is so short that one frequency in the middle picks up the mark tone of either modulation. */
const HOP = toSamples(5);
/** The mark tone's least share of a hop's `tiltedPower`. Hiss alone has 0.02, and marks at 2 dB SNR 0.2 to 0.4. */
const LEAST_SHARE = 0.08;

/** Two runs from one sender differ by less than this, even in noise or beside a whistle. */
const SAME_HERTZ = 25;
const SAME_DB = 6;
/** A burst is over after this long with neither marks nor data. */
const HANGOVER = toSamples(100);
/** Data that begins this soon after reported marks belongs to them, and is not reported again. */
const LONGEST_MARKS = toSamples(1000);

/** Longer than the marks between two bytes. */
const FRESH_MARKS = toSamples(25);
/** Marks that return after this long have had a channel seizure before them: the sender has started again. */
const SEIZURE = toSamples(200);

/**
 * Reports each FSK frame once: at its marks, or in its data if the marks were too few or too dirty to be known, or
 * if they followed another frame on the same carrier.
 */
export class CarrierDetector implements Detector {
  private readonly history = new SampleHistory(HISTORY);
  private readonly finder = new DataFinder(this.history);
  private readonly limits: MarkLimits;
  private now = 0;
  /** For how long the hops have held something at the mark tone, and when each test may next be made. */
  private toneLength = 0;
  private readonly nextTries = MARK_TESTS.map(() => 0);
  /** The marks of the burst that has been reported, if it had any, and when it was last heard. */
  private marks: Marks | undefined;
  private heardAt = -Infinity;
  private dataIsKnownUntil = -Infinity;
  /** When a run of marks was last heard, the evidence of data since then, and whether marks have followed data. */
  private marksAt = 0;
  private gained = 0;
  private hasPaused = false;

  constructor(
    private readonly report: Report,
    options?: Partial<MarkLimits>,
  ) {
    this.limits = withDefaults(CARRIER_DEFAULTS, options);
  }

  push(samples: Int16Array): void {
    const { history, finder } = this;
    for (let at = 0; at < samples.length; at += HISTORY) {
      history.append(samples.subarray(at, at + HISTORY));
      while (this.now + HOP <= history.end) {
        this.now += HOP;
        this.lookForMarks();
        if (finder.due > this.now) continue;
        const before = finder.current?.evidence ?? 0;
        finder.scan();
        this.gained += Math.max(0, (finder.current?.evidence ?? 0) - before);
        if (finder.current && finder.current.evidence >= LEAST_EVIDENCE) this.hearData(finder.current);
      }
    }
  }

  flush(): void {
    // A burst is reported as soon as it is known, so nothing is ever half heard.
  }

  private lookForMarks(): void {
    const { history, now, limits } = this;
    const hop = history.view(now - HOP, now);
    const power = tiltedPower(hop, EITHER.mark);
    const hasTone =
      power > toAmplitude(limits.level) ** 2 / 2 && fitSine(hop, EITHER.mark).amplitude ** 2 > LEAST_SHARE * power;
    // A click or the noise may hide the tone for a hop.
    this.toneLength = hasTone ? Math.min(this.toneLength + HOP, HISTORY) : Math.floor(this.toneLength / 2);
    if (!hasTone) return;
    const isInBurst = now - this.heardAt < HANGOVER;
    if (isInBurst) this.heardAt = now;
    for (const [index, test] of MARK_TESTS.entries()) {
      if (2 * this.toneLength < test.length || now < this.nextTries[index]) continue;
      this.nextTries[index] = now + (isInBurst ? test.length : test.length / 8);
      const marks = marksIn(history.view(now - test.length, now), test);
      if (!marks || toLevel(marks.amplitude) < limits.level) continue;
      if (10 * Math.log10(marks.noise / (marks.amplitude ** 2 / 2)) > limits.spurious) continue;
      if (!isInBurst || !this.isSameSender(marks)) this.found(now - test.length, marks.amplitude, marks);
      else if (test.length >= FRESH_MARKS) this.noteMarks();
      return;
    }
  }

  private noteMarks(): void {
    this.hasPaused ||= this.gained >= LEAST_EVIDENCE || this.now - this.marksAt > SEIZURE;
    this.marksAt = this.now;
    this.gained = 0;
  }

  private isSameSender({ hertz, amplitude }: Marks): boolean {
    const { marks } = this;
    return (
      !marks ||
      (Math.abs(hertz - marks.hertz) < SAME_HERTZ && Math.abs(toLevel(amplitude) - toLevel(marks.amplitude)) < SAME_DB)
    );
  }

  private hearData({ start, end, evidence }: Data): void {
    const { now, limits } = this;
    if (this.marks && this.hasPaused && this.gained >= LEAST_EVIDENCE) {
      this.found(this.marksAt, this.marks.amplitude, this.marks);
    } else if (start > this.dataIsKnownUntil) {
      // What is spurious can be measured only against marks, so a strict limit asks for them.
      if (limits.spurious < 0) return;
      const from = Math.max(start, now - HISTORY);
      const band = inBand(this.history.view(from, now));
      const amplitude = Math.sqrt(2 * meanSquare(band));
      if (toLevel(amplitude) < limits.level) return;
      if (evidence < SURE_EVIDENCE && !hasHeader(readPlainly(band, NOMINAL_PERIOD))) return;
      this.found(from, amplitude);
      this.dataIsKnownUntil = now;
    }
    this.heardAt = Math.max(this.heardAt, end);
    this.dataIsKnownUntil = Math.max(this.dataIsKnownUntil, end + HANGOVER);
  }

  private found(start: number, amplitude: number, marks?: Marks): void {
    const { now } = this;
    this.marks = marks;
    this.noteMarks();
    this.hasPaused = false;
    this.heardAt = now;
    this.dataIsKnownUntil = now + LONGEST_MARKS;
    const modulation = marks && { modulation: modulationOf({ mark: marks.hertz }) };
    const level = toTenths(toLevel(amplitude));
    this.report({ level, ...modulation, start: Math.max(0, start), end: now, position: now });
  }
}
