import { Downmixer } from '../../audio/downmixer';
import { encodeSamples } from '../../audio/encodings';
import { PcmReader } from '../../audio/pcm-reader';
import { BEAT_MS, BEAT_SAMPLES, beatsIn, Pacer } from '../pacer';
import { type Child, startChild } from './child';
import { captureCommand, PACKAGES, type Program, playbackCommand } from './commands';
import { type Level, Meter } from './meter';

/**
 * The card is read at most this many times faster than real time: enough to catch up after a stall, while a device with
 * no clock cannot flood the flow.
 */
const MOST_SPEED = 4;
const MOST_BURST_BEATS = beatsIn(1000);
const METER_BEATS = beatsIn(500);
const DEAD_SECONDS = 5;
/** Beyond this much waiting to be played, silence is left out, so that a stall adds no lasting delay. */
const MOST_QUEUED = 6 * BEAT_SAMPLES;
/** Longer than any signal. A player that is further behind is not reading. */
const MOST_UNREAD_BYTES = 128 * 1024;

interface CardOptions {
  device: string;
  program: Program | 'auto';
  rate: number;
  channel: 'mono' | 'left' | 'right' | 'auto';
  playback: boolean;
}

interface CardListener {
  /** 8 kHz mono. */
  hear(samples: Int16Array): void;
  level(level: Level): void;
  lost(cause: unknown): void;
}

const channelsOf = ({ channel }: CardOptions): number => (channel === 'mono' ? 1 : 2);

/** A sound card, through the programs that record from it and play to it. */
export class Card {
  private readonly pacer = new Pacer(() => this.beat());
  private readonly reader: PcmReader;
  private readonly downmixer: Downmixer;
  private readonly meter: Meter;
  private readonly bytesPerBeat: number;
  /** Bytes that may be read before the next beat. */
  private allowance = 0;
  /** Samples written but not yet played, by our clock. */
  private queued = 0;
  private beats = 0;
  private heardAt = 0;

  static async open(options: CardOptions, listener: CardListener): Promise<Card> {
    const { device, rate, playback } = options;
    const programs: Program[] = options.program === 'auto' ? ['alsa', 'sox'] : [options.program];
    const missing: string[] = [];
    for (const program of programs) {
      const capture = captureCommand(program, device, rate, channelsOf(options));
      const play = playbackCommand(program, device);
      const player = playback ? await startChild(play) : undefined;
      let recorder: Child | undefined;
      try {
        if (player || !playback) recorder = await startChild(capture);
      } finally {
        if (!recorder) await player?.stop();
      }
      if (recorder) return new Card(options, listener, recorder, player);
      missing.push(playback && !player ? play[0] : capture[0]);
    }
    const packages = programs.map((program) => PACKAGES[program]);
    throw new Error(`Install ${packages.join(' or ')}: there is no ${missing.join(' or ')} on the PATH`);
  }

  private constructor(
    options: CardOptions,
    private readonly listener: CardListener,
    private readonly recorder: Child,
    private readonly player: Child | undefined,
  ) {
    const { rate, channel } = options;
    const channels = channelsOf(options);
    this.reader = new PcmReader(channels, 's16le');
    this.downmixer = new Downmixer(rate, channels, channel === 'mono' ? 'left' : channel);
    this.meter = new Meter(channel === 'right' ? 1 : 0, channel === 'auto' ? 1 : channels);
    this.bytesPerBeat = (2 * channels * rate * BEAT_MS) / 1000;
    recorder.stdout.on('data', (bytes: Buffer) => this.read(bytes));
    for (const child of [recorder, player]) void child?.ended.then(listener.lost);
    this.pacer.start();
  }

  /** Play as many samples as were heard: the card's own clock then sets the pace, and cannot drift from it. */
  play(samples: Int16Array): void {
    const stdin = this.player?.stdin;
    if (!stdin || stdin.writableLength > MOST_UNREAD_BYTES) return;
    const isSilent = samples.every((sample) => sample === 0);
    const played = isSilent ? samples.subarray(0, Math.max(0, MOST_QUEUED - this.queued)) : samples;
    this.queued += played.length;
    if (played.length > 0) stdin.write(encodeSamples(played, 's16le'));
  }

  async close(): Promise<void> {
    this.pacer.stop();
    this.recorder.stdout.removeAllListeners('data');
    await Promise.all([this.recorder.stop(), this.player?.stop()]);
  }

  private read(bytes: Buffer): void {
    this.heardAt = this.beats;
    this.allowance -= bytes.length;
    if (this.allowance < 0) this.recorder.stdout.pause();
    const samples = this.reader.push(bytes);
    this.meter.push(samples);
    this.listener.hear(this.downmixer.push(samples));
  }

  private beat(): void {
    const { bytesPerBeat, listener } = this;
    this.allowance = Math.min(MOST_BURST_BEATS * bytesPerBeat, this.allowance + MOST_SPEED * bytesPerBeat);
    if (this.allowance >= 0) this.recorder.stdout.resume();
    // The odd sample allows for a card whose clock is faster than ours.
    this.queued = Math.max(0, this.queued - BEAT_SAMPLES - 1);
    const quiet = ++this.beats - this.heardAt;
    if (quiet === beatsIn(DEAD_SECONDS * 1000))
      listener.lost(new Error(`The card gave no audio for ${DEAD_SECONDS} s`));
    else if (this.beats % METER_BEATS === 0 && quiet < METER_BEATS) listener.level(this.meter.read());
  }
}
