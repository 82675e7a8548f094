// Keeps the recent audio, and has it read once the spotter has seen enough keys and they have come to an end.
import { toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import { type Detector, type Report, withDefaults } from '../detector';
import { KeySpotter, SPOTTER_SAMPLES } from './key-spotter';
import { isCode, isEndCode } from './keypad';
import { CONVINCING_KEYS, type DtmfSettings, LONG_PAUSE, QUIET, readNumbers } from './number-reader';

export const DTMF_DEFAULTS = { duration: 24, twist: 11, level: -50 } as const;

/** 24 ms from one window to the next, so that the shortest key fills half of one. */
const STRIDE = 192;
/** How long before its first sighting a number may have begun, with keys that the spotter missed. */
const LOOK_BACK = toSamples(1000);
/** Longer than a caller and five forwarders take. It bounds the memory, and the time that one reading takes. */
const LONGEST = toSamples(30_000);
/**
 * A sighting's weight is its share of the power (nearly 1 for a clean key, 0.6 in noise, 0.45 in music) raised to these
 * exponents. Chance seldom gives the same key twice running, so the second sighting weighs more. Any further one may be
 * a held note, and weighs nothing.
 */
const WEIGHT_POWERS = [4, 2];
/** The total weight at which the audio is read in full. Less will do if a start or end code was seen. */
const WORTH_READING = { withCode: 0.8, without: 2 };
/** A lighter sighting adds to the weight, but does not say which keys there are. */
const LEAST_WEIGHT = 0.1;
/** Weight halves in this time, so that the chance sightings in speech do not add up, and is forgotten under this. */
const HALF_LIFE = toSamples(700);
const FORGOTTEN = 0.03;

/** What the spotter has seen of something that may be a number. */
interface Candidate {
  from: number;
  /** When to read, unless more is seen. */
  due: number;
  lastSeen: number;
  weight: number;
  keys: Set<string>;
  worthReading: boolean;
}

const candidateFrom = (from: number): Candidate => ({
  from,
  due: 0,
  lastSeen: from,
  weight: 0,
  keys: new Set(),
  worthReading: false,
});

export class DtmfReceiver implements Detector {
  private readonly settings: DtmfSettings;
  private readonly history = new SampleHistory(LOOK_BACK + 2 * STRIDE);
  private readonly spotter: KeySpotter;
  /** Where the next window ends. */
  private cursor = STRIDE;
  /** Nothing before this is read again. */
  private done = 0;
  private candidate: Candidate | undefined;
  private lastKey: string | undefined;
  private repeats = 0;

  constructor(
    private readonly report: Report,
    options?: Partial<DtmfSettings>,
  ) {
    this.settings = withDefaults<DtmfSettings>({ ...DTMF_DEFAULTS, country: 'auto' }, options);
    this.spotter = new KeySpotter(this.settings.level);
  }

  push(samples: Int16Array): void {
    const { history } = this;
    // In pieces, so that the history does not grow to hold a whole recording.
    for (let at = 0; at < samples.length; at += LOOK_BACK / 2) {
      const block = samples.length > LOOK_BACK / 2 ? samples.subarray(at, at + LOOK_BACK / 2) : samples;
      history.append(block, this.candidate?.from);
      for (; this.cursor <= history.end; this.cursor += STRIDE) this.scan(this.cursor);
    }
  }

  flush(): void {
    if (this.candidate) this.read(this.candidate, this.history.end, true);
  }

  private scan(now: number): void {
    const key = this.spotter.spot(this.history.samples, (now - SPOTTER_SAMPLES - this.history.origin) | 0);
    this.repeats = key === this.lastKey ? this.repeats + 1 : 0;
    this.lastKey = key;
    if (key) this.note(key, now);
    const { candidate } = this;
    if (candidate && (now >= candidate.due || now - candidate.from >= LONGEST)) this.read(candidate, now, false);
  }

  private note(key: string, now: number): void {
    let { candidate } = this;
    if (candidate) candidate.weight *= 0.5 ** ((now - candidate.lastSeen) / HALF_LIFE);
    if (
      !candidate ||
      (!candidate.worthReading && candidate.weight < FORGOTTEN && now - candidate.lastSeen > STRIDE * 20)
    ) {
      candidate = this.candidate = candidateFrom(Math.max(this.done, now - LOOK_BACK));
    }
    candidate.lastSeen = now;
    const weight = this.repeats < WEIGHT_POWERS.length ? this.spotter.share ** WEIGHT_POWERS[this.repeats] : 0;
    candidate.weight += weight;
    if (weight > LEAST_WEIGHT) candidate.keys.add(key);
    const hasCode = [...candidate.keys].some(isCode);
    // With no code, a number may be one key over and over.
    const isVaried = candidate.keys.size > 1 || this.settings.country === 'bare';
    candidate.worthReading ||= isVaried && candidate.weight >= WORTH_READING[hasCode ? 'withCode' : 'without'];
    const wait = isEndCode(key) ? STRIDE : LONG_PAUSE;
    candidate.due = now + (candidate.worthReading ? wait : QUIET);
  }

  private read(candidate: Candidate, now: number, final: boolean): void {
    const { from } = candidate;
    this.candidate = undefined;
    if (!candidate.worthReading) return;
    const audio = this.history.view(from, now);
    let readout = readNumbers(audio, this.settings, final);
    const overlong = audio.length >= LONGEST && readout.open[0]?.start < LONGEST / 2;
    if (overlong) readout = readNumbers(audio, this.settings, true);
    const { findings, done, open, due } = readout;
    if (done > 0) this.done = from + done;
    // An unfinished string is kept only if it could still be reported: with no code, that takes several keys.
    if (open.length >= CONVINCING_KEYS || open.some(({ key }) => isCode(key))) {
      this.candidate = {
        ...candidate,
        from: Math.max(from, this.done, from + open[0].start - LOOK_BACK),
        due: from + due,
      };
    }
    for (const found of findings)
      this.report({ ...found, start: from + found.start, end: from + found.end, position: now });
  }
}
