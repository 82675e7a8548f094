import { randomUUID } from 'node:crypto';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Downmixer } from '../../lib/audio/downmixer';
import { AudioSocketReader, audioMessage, HANG_UP, type Received } from '../../lib/devices/audiosocket/messages';
import { BEAT_SAMPLES, beatsIn } from '../../lib/devices/pacer';
import { KeyTones } from '../../lib/signals/dtmf/key-tones';
import type { DeviceLine } from '../common/device-line';
import type { Trunk } from '../common/trunk';

/** Asterisk sends the call's UUID at once. A connection that stays silent is dropped, to free its line. */
const GREETING_MS = 5000;
/**
 * Beats with no audio before silence is filled in. Asterisk sends none for a silent caller, but a shorter pause may be
 * the network's, with the audio still to come.
 */
const PATIENCE = beatsIn(1000);
/** A second of audio. */
const MOST_UNSENT_BYTES = 16_000;
/** A burst is read in slices, so that other flows run and the listeners keep up. */
const MESSAGES_PER_TURN = 50;

/** One connection from Asterisk, as a duplex line. */
export class Channel {
  /** Resolves once the line and the socket are closed. */
  readonly ended: Promise<void>;
  private readonly peer: string;
  private readonly greeting = setTimeout(() => this.hangUp(), GREETING_MS);
  private readonly keys = new KeyTones((samples) => this.line?.hear(samples));
  private line: DeviceLine | undefined;
  private input: { rate: number; downmixer: Downmixer } | undefined;
  /** Beats since the last audio. */
  private quiet = 0;
  private over = false;

  constructor(
    private readonly socket: Socket,
    private readonly trunk: Trunk,
  ) {
    this.peer = `${socket.remoteAddress}:${socket.remotePort}`;
    const closed = new Promise((resolve) => socket.once('close', resolve));
    // A reset connection is one more way to hang up.
    socket.on('error', () => {});
    this.ended = this.read()
      .catch(() => {})
      .then(async () => {
        this.hangUp();
        await closed;
      });
  }

  hangUp(): void {
    if (this.over) return;
    this.over = true;
    clearTimeout(this.greeting);
    if (this.socket.writable) this.socket.write(HANG_UP);
    this.socket.destroy();
    this.flushInput();
    this.keys.flush();
    if (this.line) this.trunk.close(this.line);
  }

  private async read(): Promise<void> {
    const reader = new AudioSocketReader();
    let messages = 0;
    for await (const bytes of this.socket) {
      for (const message of reader.push(bytes)) {
        if (this.over) return;
        this.take(message);
        if (++messages % MESSAGES_PER_TURN === 0) await nextTurn();
      }
      await nextTurn();
    }
  }

  private take(message: Received): void {
    if (message.kind === 'unknown') return;
    if (message.kind === 'end') {
      if (message.fault) this.trunk.warn('fault', `${this.peer} ended its call with AudioSocket ${message.fault}`);
      this.hangUp();
      return;
    }
    if (!this.line) {
      clearTimeout(this.greeting);
      // A dialplan may give every call the same UUID.
      this.line = this.trunk.open(message.kind === 'uuid' ? message.uuid : this.peer, () => this.beat(), randomUUID());
    }
    this.quiet = 0;
    if (!this.line) this.hangUp();
    else if (message.kind === 'digit') this.keys.press(message.digit);
    else if (message.kind === 'audio') this.hear(message.rate, message.samples);
  }

  private hear(rate: number, samples: Int16Array): void {
    if (this.input?.rate !== rate) {
      this.flushInput();
      this.input = { rate, downmixer: new Downmixer(rate, 1, 'left') };
    }
    this.keys.hear(this.input.downmixer.push(samples));
  }

  private flushInput(): void {
    if (this.input) this.keys.hear(this.input.downmixer.flush());
  }

  private beat(): void {
    const { line, socket } = this;
    if (++this.quiet >= PATIENCE) {
      this.keys.hear(new Int16Array(BEAT_SAMPLES * (this.quiet === PATIENCE ? PATIENCE : 1)));
    }
    const sent = line?.nextToSend(BEAT_SAMPLES);
    if (sent && socket.writable && socket.writableLength < MOST_UNSENT_BYTES) socket.write(audioMessage(sent.samples));
    if (sent?.events.some(({ event }) => event === 'on-hook')) this.hangUp();
  }
}
