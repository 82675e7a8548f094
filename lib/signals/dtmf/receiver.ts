// Gathers keys into a number, and refuses one that may be wrong.

import { toSamples } from '../../dsp/rate';
import { type DtmfCountry, frameFromDigits } from '../../messages/dtmf';
import type { Detector, Failure, Report } from '../detector';
import { toTenths } from '../levels';
import { type Cadence, cadenceOf, countAlike, irregularity, LEVEL_SPREAD, median } from './cadence';
import { type Key, KeyFinder } from './key-finder';

export interface DtmfOptions {
  country?: DtmfCountry | 'auto';
  /** The least length of a key, in ms. */
  duration?: number;
  /** The most dB between a key's two tones. */
  twist?: number;
  /** The least dB of each tone. */
  level?: number;
}

export const DTMF_DEFAULTS = { duration: 24, twist: 11, level: -50 } as const;

/** A number with no end code is over after this many ms: a gap in the audio must not pass for its end. */
export const DTMF_QUIET_MS = 800;

const QUIET = toSamples(DTMF_QUIET_MS);
/** Lets each tone be 7 dB under the noise. It is the string of keys that keeps speech out. */
const MOST_SPURIOUS = 3.5;
/** Speech and music make a stray key now and then, but not this many that are alike, */
const CONVINCING_KEYS = 4;
/** nor two that are as pure as this, in dB. */
const CONVINCING_SPURIOUS = -10;
/** A start code after a longer pause than any sender makes has nothing to do with a few keys before it. */
const FRESH_START = toSamples(250);
/** More than a caller and five forwarders. */
const MOST_KEYS = 128;
/** With fewer keys and no end code, there is no cadence to show that none is missing. */
const LEAST_OPEN_KEYS = 4;
/** dB. Below this, noise begins to hide keys, and may have hidden the last digits along with the end code. */
const LEAST_OPEN_SNR = -4;

const isStartCode = (key: Key): boolean => 'ABD'.includes(key.key);
const isEndCode = (key: Key): boolean => 'C#'.includes(key.key);
/** The line treats two keys of one kind alike, so the second has less excuse for being weaker. */
const isEcho = (key: Key, last: Key): boolean => key.level < last.level - LEVEL_SPREAD / (key.key === last.key ? 2 : 1);

export class DtmfReceiver implements Detector {
  private readonly finder: KeyFinder;
  private readonly country: DtmfCountry | 'auto';
  private keys: Key[] = [];
  private readonly nearMisses: Key[] = [];
  private deadline = Number.POSITIVE_INFINITY;

  constructor(
    private readonly report: Report,
    options: DtmfOptions = {},
  ) {
    const { duration = DTMF_DEFAULTS.duration, twist = DTMF_DEFAULTS.twist, level = DTMF_DEFAULTS.level } = options;
    this.country = options.country ?? 'auto';
    this.finder = new KeyFinder(
      {
        key: (key) => this.add(key),
        nearMiss: (key) => this.noteNearMiss(key),
        quiet: (at) => {
          if (at >= this.deadline) this.conclude();
        },
      },
      { duration, twist, level, spurious: MOST_SPURIOUS },
    );
  }

  push(samples: Int16Array): void {
    this.finder.push(samples);
  }

  flush(): void {
    this.finder.flush();
    this.conclude();
  }

  private add(key: Key): void {
    if (key.start >= this.deadline) this.conclude();
    const last = this.keys.at(-1);
    if (last && isStartCode(key) && this.startsAfresh(key, last)) this.keys = [];
    // Were it a digit after all, the cadence would show its place empty.
    else if (last && isEcho(key, last)) {
      this.noteNearMiss(key);
      return;
    }
    this.keys.push(key);
    this.deadline = key.end + QUIET;
    if (isEndCode(key) || this.keys.length >= MOST_KEYS) this.conclude();
  }

  private noteNearMiss(key: Key): void {
    if (this.nearMisses.push(key) > MOST_KEYS) this.nearMisses.shift();
  }

  /** Whether the keys so far were strays, rather than earlier fields of the message that `key` goes on with. */
  private startsAfresh(key: Key, last: Key): boolean {
    const { keys } = this;
    const begun = isStartCode(keys[0]);
    if (key.start - last.end > FRESH_START) return !begun || keys.length < CONVINCING_KEYS;
    if (isEcho(key, last)) return false;
    if (key.level > last.level + LEVEL_SPREAD) return true;
    // D after digits may be a forwarder whose caller lost its A, but what follows A is always the caller.
    return key.key === 'A' && (!begun || keys.length === 1);
  }

  private conclude(): void {
    const { keys } = this;
    this.keys = [];
    this.deadline = Number.POSITIVE_INFINITY;
    if (keys.length < 2) return;
    const digits = keys.map(({ key }) => key).join('');
    const frame = frameFromDigits(digits, this.country);
    // Phones have no letters, so a string that ends like a message is one whose start was missed.
    const dialled = !frame && !/^[ABD]|C$|[ABD]\d+#$/.test(digits);
    const cadence = cadenceOf(keys);
    const pure = keys.every((key) => key.spurious <= CONVINCING_SPURIOUS);
    if (dialled || (!pure && countAlike(keys, cadence) < CONVINCING_KEYS)) return;

    const error = this.cutShort(keys, cadence) ?? this.doubt(keys, cadence, frame);
    // Two or three keys that make no call are not worth a failure, unless the audio took the rest.
    if (error?.code === 'MALFORMED' && keys.length < LEAST_OPEN_KEYS) return;
    this.report({
      ...(error ? { error } : { frame }),
      format: 'DTMF',
      digits,
      level: toTenths(cadence.level),
      snr: toTenths(median(keys.map(({ snr }) => snr))),
      twist: toTenths(median(keys.map(({ twist }) => twist))),
      start: keys[0].start,
      end: keys[keys.length - 1].end,
      position: this.finder.position,
    });
  }

  /** With no end code, the place of the next key must have passed in silence, and the pause after it too. */
  private cutShort(keys: Key[], { pause, period }: Cadence): Failure | undefined {
    const last = keys[keys.length - 1];
    const silence = this.finder.position - last.end;
    if (isEndCode(last) || keys.length >= MOST_KEYS || silence >= Math.min(pause + period, QUIET)) return undefined;
    return { code: 'END_OF_AUDIO', message: `The audio ended in a DTMF number, after ${keys.length} keys` };
  }

  private doubt(keys: Key[], cadence: Cadence, frame: Buffer | undefined): Failure | undefined {
    let reason = irregularity(keys, cadence);
    if (this.hasNearMiss(keys, cadence)) reason ??= 'one of its keys was too short, weak, noisy or far off tune';
    if (!frame) reason ??= 'its keys fit no Caller ID format';
    const slight = keys.length < LEAST_OPEN_KEYS || median(keys.map(({ snr }) => snr)) < LEAST_OPEN_SNR;
    if (slight && !isEndCode(keys[keys.length - 1])) reason ??= 'it has no end code, and its last keys may be lost';
    return reason ? { code: 'MALFORMED', message: `The DTMF number cannot be trusted: ${reason}` } : undefined;
  }

  /** Where no code marks an end of the number, a refused key just beyond that end counts too. */
  private hasNearMiss(keys: Key[], { tone, period, level }: Cadence): boolean {
    const [first, last] = [keys[0], keys[keys.length - 1]];
    const from = first.start - (isStartCode(first) ? 0 : 1.5 * period);
    const to = last.end + (isEndCode(last) ? 0 : 1.5 * period);
    return this.nearMisses.some((miss) => {
      if (miss.start < from || miss.start > to) return false;
      const amongKeys = miss.start > first.start && miss.start < last.end;
      // Among the keys it must be much like them, as the cadence already guards that part.
      return !amongKeys || (miss.end - miss.start > 0.75 * tone && miss.level > level - LEVEL_SPREAD / 2);
    });
  }
}
