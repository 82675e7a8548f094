import { decodeSamples } from '../../audio/encodings';
import { SAMPLE_RATE } from '../../dsp/rate';
import { BEAT_SAMPLES, beatsIn } from '../pacer';
import { COMFORT_NOISE, EVENT_BYTES, LAWS, type Packet } from './packet';
import { Reorderer } from './reorderer';

/**
 * Beats with no packet before silence is filled in. Some senders send 500 ms at a time, and filling in for a packet
 * that is only late would break a signal.
 */
const PATIENCE = beatsIn(600);
/** Comfort noise says that nothing is on its way. */
const PATIENCE_AFTER_NOISE = beatsIn(60);
/** A longer jump of the timestamp is cut to this, by which time every detector has given up. */
const LONGEST_GAP = 5 * SAMPLE_RATE;
/** Limits the silence for gaps, or a few wild timestamps could make hours of it. Packets and time earn more. */
const MOST_CREDIT = 2 * LONGEST_GAP;
const CREDIT_PER_PACKET = 4 * BEAT_SAMPLES;

/** RFC 4733's events, by number. */
const DIGITS = '0123456789*#ABCD';
/** A key held for longer goes on as a new event. */
const LONGEST_EVENT = 0xffff;

interface Listener {
  hear(samples: Int16Array): void;
  /** A key goes down here. */
  press(digit: string): void;
}

/** Timestamps wrap around at 32 bits. */
const distance = (from: number, to: number): number => (to - from) | 0;

/** Turns the packets of one stream into unbroken 8 kHz time: what was lost or never sent is silence. */
export class RtpReceiver {
  /** Beats since the last packet. */
  quiet = 0;
  private readonly reorderer = new Reorderer((packet) => this.play(packet));
  /** The timestamp up to which packets have been played. */
  private reached: number | undefined;
  /** Silence played since then, in the absence of packets. */
  private filled = 0;
  private patience = PATIENCE;
  private credit = MOST_CREDIT;
  private key: { start: number; end: number } | undefined;

  constructor(
    private readonly listener: Listener,
    private readonly eventType: number,
  ) {}

  push(packet: Packet): void {
    this.quiet = 0;
    this.reorderer.push(packet);
  }

  beat(): void {
    this.earn(BEAT_SAMPLES);
    this.reorderer.beat();
    if (++this.quiet < this.patience) return;
    const missing = this.quiet * BEAT_SAMPLES - this.filled;
    if (missing <= 0) return;
    this.filled += missing;
    this.listener.hear(new Int16Array(missing));
  }

  flush(): void {
    this.reorderer.flush();
  }

  private earn(samples: number): void {
    this.credit = Math.min(MOST_CREDIT, this.credit + samples);
  }

  private play(packet: Packet): void {
    const { type, timestamp, payload } = packet;
    const law = LAWS[type];
    this.earn(CREDIT_PER_PACKET);
    this.patience = type === COMFORT_NOISE ? PATIENCE_AFTER_NOISE : PATIENCE;
    if (law) this.playAudio(timestamp, decodeSamples(payload, law));
    else if (type === COMFORT_NOISE) this.advanceTo(timestamp);
    else if (type === this.eventType && payload.length >= EVENT_BYTES) this.playEvent(packet);
  }

  private playAudio(timestamp: number, samples: Int16Array): void {
    // Some senders go on with the audio under a key. Any other step back is a new clock.
    const covered = this.key && this.key.end === this.reached ? distance(timestamp, this.key.end) : 0;
    const skipped = covered > 0 && covered < SAMPLE_RATE ? covered : 0;
    if (skipped > 0 && skipped >= samples.length) return;
    this.advanceTo(timestamp);
    this.reached = (timestamp + samples.length) >>> 0;
    this.listener.hear(samples.subarray(skipped));
  }

  /** All the packets of a key bear the time of its start, and say how long it has lasted so far. */
  private playEvent({ timestamp, payload }: Packet): void {
    const digit = DIGITS[payload[0]];
    const sinceLast = this.key ? distance(this.key.start, timestamp) : Infinity;
    const isEarlierKey = sinceLast < 0 && sinceLast > -SAMPLE_RATE;
    if (!digit || isEarlierKey) return;
    if (sinceLast !== 0 && sinceLast !== LONGEST_EVENT) {
      this.advanceTo(timestamp);
      this.listener.press(digit);
    }
    this.key = { start: timestamp, end: (timestamp + payload.readUInt16BE(2)) >>> 0 };
    this.advanceTo(this.key.end);
  }

  private advanceTo(timestamp: number): void {
    const ahead = distance(this.reached ?? timestamp, timestamp);
    const gap = Math.min(ahead - this.filled, LONGEST_GAP, this.credit);
    // A key is reported a little after the audio of its time, and does not turn the clock back.
    if (ahead >= 0 || ahead < -LONGEST_EVENT) this.reached = timestamp;
    this.filled = 0;
    if (gap <= 0) return;
    this.credit -= gap;
    this.listener.hear(new Int16Array(gap));
  }
}
