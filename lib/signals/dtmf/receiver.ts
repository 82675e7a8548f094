// Keeps the recent audio, and has it read once the scout has seen enough keys and they have come to an end.
import { toSamples } from '../../dsp/rate';
import { SampleHistory } from '../../dsp/sample-history';
import { type Detector, type Report, withDefaults } from '../detector';
import { isCode, isEndCode } from './keypad';
import { CONVINCING_KEYS, type DtmfSettings, LONG_PAUSE, QUIET, readNumbers } from './number-reader';
import { GLANCE, Scout } from './scout';

export const DTMF_DEFAULTS = { duration: 24, twist: 11, level: -50 } as const;

/** 24 ms from one glance to the next, so that the shortest key fills half of one. */
const STRIDE = 192;
/** How long before its first sighting a number may have begun, with keys that the scout missed. */
const LOOK_BACK = toSamples(1000);
/** Longer than a caller and five forwarders take. It bounds the memory, and the time that one reading takes. */
const LONGEST = toSamples(30_000);
/**
 * A sighting weighs a power of its share, which is nearly 1 for a clean key, 0.6 in noise and 0.45 in music. Chance
 * seldom gives a key twice running, so the second counts for more; a third is a held note, and counts for nothing.
 */
const WEIGHT_POWERS = [4, 2];
/** Keys of this weight together are worth a reading if one is a code, and else it takes more. */
const WORTH_READING = { withCode: 0.8, without: 2 };
/** A lighter sighting adds to the weight, but does not say which keys there are. */
const LEAST_WEIGHT = 0.1;
/** Weight halves in this time, so that the chance sightings in speech do not add up, and is forgotten under this. */
const HALF_LIFE = toSamples(700);
const FORGOTTEN = 0.03;

/** What the scout has seen of something that may be a number. */
interface Watch {
  from: number;
  /** When to read, unless more is seen. */
  due: number;
  lastSeen: number;
  weight: number;
  keys: Set<string>;
  worthReading: boolean;
}

const watchFrom = (from: number): Watch => ({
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
  private readonly scout: Scout;
  /** Where the next glance ends. */
  private cursor = STRIDE;
  /** Nothing before this is read again. */
  private done = 0;
  private watch: Watch | undefined;
  private lastKey: string | undefined;
  private repeats = 0;

  constructor(
    private readonly report: Report,
    options?: Partial<DtmfSettings>,
  ) {
    this.settings = withDefaults<DtmfSettings>({ ...DTMF_DEFAULTS, country: 'auto' }, options);
    this.scout = new Scout(this.settings.level);
  }

  push(samples: Int16Array): void {
    const { history } = this;
    // In pieces, so that the history does not grow to hold a whole recording.
    for (let at = 0; at < samples.length; at += LOOK_BACK / 2) {
      history.append(
        samples.length > LOOK_BACK / 2 ? samples.subarray(at, at + LOOK_BACK / 2) : samples,
        this.watch?.from,
      );
      for (; this.cursor <= history.end; this.cursor += STRIDE) this.glance(this.cursor);
    }
  }

  flush(): void {
    if (this.watch) this.read(this.watch, this.history.end, true);
  }

  private glance(now: number): void {
    const key = this.scout.glance(this.history.samples, (now - GLANCE - this.history.origin) | 0);
    this.repeats = key === this.lastKey ? this.repeats + 1 : 0;
    this.lastKey = key;
    if (key) this.note(key, now);
    const { watch } = this;
    if (watch && (now >= watch.due || now - watch.from >= LONGEST)) this.read(watch, now, false);
  }

  private note(key: string, now: number): void {
    let { watch } = this;
    if (watch) watch.weight *= 0.5 ** ((now - watch.lastSeen) / HALF_LIFE);
    if (!watch || (!watch.worthReading && watch.weight < FORGOTTEN && now - watch.lastSeen > STRIDE * 20)) {
      watch = this.watch = watchFrom(Math.max(this.done, now - LOOK_BACK));
    }
    watch.lastSeen = now;
    const weight = this.repeats < WEIGHT_POWERS.length ? this.scout.share ** WEIGHT_POWERS[this.repeats] : 0;
    watch.weight += weight;
    if (weight > LEAST_WEIGHT) watch.keys.add(key);
    const coded = [...watch.keys].some(isCode);
    // With no code, a number may be one key over and over.
    const isVaried = watch.keys.size > 1 || this.settings.country === 'bare';
    watch.worthReading ||= isVaried && watch.weight >= WORTH_READING[coded ? 'withCode' : 'without'];
    const wait = isEndCode(key) ? STRIDE : LONG_PAUSE;
    watch.due = now + (watch.worthReading ? wait : QUIET);
  }

  private read(watch: Watch, now: number, final: boolean): void {
    const { from } = watch;
    this.watch = undefined;
    if (!watch.worthReading) return;
    const audio = this.history.view(from, now);
    let readout = readNumbers(audio, this.settings, final);
    const overlong = audio.length >= LONGEST && readout.open[0]?.start < LONGEST / 2;
    if (overlong) readout = readNumbers(audio, this.settings, true);
    const { findings, done, open, due } = readout;
    if (done > 0) this.done = from + done;
    // Were there no start code among the open keys, they could only end as a failure, which takes several.
    if (open.length >= CONVINCING_KEYS || open.some(({ key }) => isCode(key))) {
      this.watch = { ...watch, from: Math.max(from, this.done, from + open[0].start - LOOK_BACK), due: from + due };
    }
    for (const found of findings)
      this.report({ ...found, start: from + found.start, end: from + found.end, position: now });
  }
}
