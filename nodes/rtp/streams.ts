import type { RemoteInfo, Socket } from 'node:dgram';
import { BEAT_SAMPLES, beatsIn } from '../../lib/devices/pacer';
import { COMFORT_NOISE, LAWS, type Packet, parsePacket, streamName } from '../../lib/devices/rtp/packet';
import { RtpReceiver } from '../../lib/devices/rtp/receiver';
import { RtpSender } from '../../lib/devices/rtp/sender';
import { KeyTones } from '../../lib/signals/dtmf/key-tones';
import type { DeviceLine } from '../common/device-line';
import type { Trunk } from '../common/trunk';

/** Audio is sent back only after this many packets, so that one stray datagram does not draw seconds of it. */
const LEAST_PACKETS = 2;
/** A stream that is quiet for this long, while its sender goes on under another SSRC, is no longer answered. */
const REPLACED_BEATS = beatsIn(100);
/** Packets waiting to be sent: five beats' worth for the 2000 lines that can be set. */
const MOST_UNSENT = 10_000;

interface Options {
  lines: number;
  idle: number;
  dtmfType: number;
}

interface Stream {
  name: string;
  peer: string;
  from: RemoteInfo;
  line: DeviceLine;
  keys: KeyTones;
  receiver: RtpReceiver;
  sender: RtpSender;
  packets: number;
  /** The payload type of its latest audio. */
  type?: number;
}

/** Sorts the datagrams of one port into streams, each a duplex line. */
export class Streams {
  private readonly byName = new Map<string, Stream>();
  private readonly latestOfPeer = new Map<string, Stream>();

  constructor(
    private readonly socket: Socket,
    private readonly trunk: Trunk,
    private readonly options: Options,
  ) {}

  receive(datagram: Buffer, from: RemoteInfo): void {
    const packet = parsePacket(datagram);
    // Nothing can be sent back to port 0.
    if (!packet || from.port === 0) return;
    const peer = `${from.address}:${from.port}`;
    const name = streamName(from.address, from.port, packet.ssrc);
    const isRead = this.understands(packet);
    // An empty packet of an unused type is a keep-alive.
    if (!isRead && packet.payload.length > 0) {
      const advice = `Have it send G.711 (ulaw or alaw), and its digits as type ${this.options.dtmfType}`;
      const subject = `type ${packet.type}`;
      this.trunk.host.warnOnce(`${peer} sends payload ${subject}, which is ignored. ${advice}`, subject);
    }
    const stream = this.byName.get(name) ?? (isRead ? this.open(name, peer, from) : undefined);
    if (!stream) return;
    this.latestOfPeer.set(peer, stream);
    stream.packets++;
    if (LAWS[packet.type]) stream.type = packet.type;
    stream.receiver.push(packet);
  }

  close(): void {
    for (const stream of this.byName.values()) this.end(stream);
  }

  private understands({ type, payload }: Packet): boolean {
    return payload.length > 0 && (type in LAWS || type === COMFORT_NOISE || type === this.options.dtmfType);
  }

  private open(name: string, peer: string, from: RemoteInfo): Stream | undefined {
    const { lines, dtmfType } = this.options;
    if (this.byName.size >= lines) {
      this.trunk.refuse(name, lines);
      return undefined;
    }
    const line = this.trunk.open(name, () => this.beat(stream));
    if (!line) return undefined;
    const keys = new KeyTones((samples) => line.hear(samples));
    const receiver = new RtpReceiver(keys, dtmfType);
    const stream: Stream = { name, peer, from, line, keys, receiver, sender: new RtpSender(), packets: 0 };
    this.byName.set(name, stream);
    return stream;
  }

  private beat(stream: Stream): void {
    stream.receiver.beat();
    if (stream.receiver.quiet >= beatsIn(this.options.idle)) this.end(stream);
    else this.answer(stream);
  }

  private answer(stream: Stream): void {
    const { line, receiver, sender, from, type } = stream;
    const { samples } = line.nextToSend(BEAT_SAMPLES);
    const isReplaced = receiver.quiet >= REPLACED_BEATS && this.latestOfPeer.get(stream.peer) !== stream;
    const isWanted = type !== undefined && stream.packets >= LEAST_PACKETS && !isReplaced;
    if (isWanted && this.socket.getSendQueueCount() < MOST_UNSENT) {
      // A packet that cannot be sent is lost like any other.
      this.socket.send(sender.packet(samples, type), from.port, from.address, () => {});
    } else sender.skip(samples.length);
  }

  private end(stream: Stream): void {
    stream.receiver.flush();
    stream.keys.flush();
    this.trunk.close(stream.line);
    this.byName.delete(stream.name);
    if (this.latestOfPeer.get(stream.peer) === stream) this.latestOfPeer.delete(stream.peer);
  }
}
