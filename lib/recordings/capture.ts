// A packet capture as a recording: a line for each stream of G.711 RTP.
import { bufferOf } from '../audio/bytes';
import { encodeSamples } from '../audio/encodings';
import { TELEPHONE } from '../audio/raw-format';
import { EVENT_BYTES, LAWS, type Packet, parsePacket, streamName } from '../devices/rtp/packet';
import { RtpReceiver } from '../devices/rtp/receiver';
import { KeyTones } from '../signals/dtmf/key-tones';
import { framesOf } from './pcap';
import type { Excerpt, Excerpts, Reading } from './recording';
import { addressText, type Datagram, datagramOf, isKnownLink } from './udp';

const MOST_STREAMS = 500;
/** Other UDP traffic can begin like RTP, and each such datagram waits here for a successor. */
const MOST_CANDIDATES = 10_000;
/** Packets that follow their predecessor's number before a sender counts as a stream (RFC 3550, A.1). */
const PROBATION = 2;
const FRAMES_AT_A_TIME = 256;
const FIRST_DYNAMIC_TYPE = 96;
/** SRTP adds a tag of one of these lengths to each packet. */
const SRTP_TAGS = [4, 10, 16];
const CODEC_NAMES: Record<number, string | undefined> = { 3: 'GSM', 4: 'G.723.1', 9: 'G.722', 18: 'G.729' };

interface Stream {
  first: Datagram;
  last: Packet;
  /** The start and length of each datagram in the file: an object for each would take more room than the file. */
  places: number[];
  successors: number;
  /** Of those, how many were G.711, and how many of these were longer than their time by an SRTP tag. */
  g711: number;
  tagged: number;
  isCut: boolean;
  /** The payload types of its RFC 4733 digits, and of audio that is not G.711. */
  eventType?: number;
  otherType?: number;
}

function add(stream: Stream, packet: Packet): void {
  const { last } = stream;
  const { type, payload } = packet;
  stream.last = packet;
  if (type >= FIRST_DYNAMIC_TYPE && payload.length === EVENT_BYTES) stream.eventType = type;
  else if (!LAWS[type] && (type >= FIRST_DYNAMIC_TYPE || CODEC_NAMES[type])) stream.otherType = type;
  if (packet.sequence !== ((last.sequence + 1) & 0xffff)) return;
  stream.successors++;
  if (!LAWS[last.type]) return;
  stream.g711++;
  if (SRTP_TAGS.includes(last.payload.length - (packet.timestamp - last.timestamp))) stream.tagged++;
}

function* findStreams(file: Buffer, warn: Reading['warn']): Generator<undefined, Stream[]> {
  const streams = new Map<string, Stream>();
  const candidates = new Map<string, Stream>();
  const onRest = (bytes: number): void =>
    warn(`This capture is cut short or damaged: its last ${bytes} bytes were left out`);
  let frames = 0;
  let unknownLink: number | undefined;
  for (const frame of framesOf(file, onRest)) {
    if (++frames % FRAMES_AT_A_TIME === 0) yield;
    if (!isKnownLink(frame.linkType)) unknownLink = frame.linkType;
    const datagram = datagramOf(frame);
    const packet = datagram && parsePacket(datagram.bytes);
    if (!datagram || !packet) continue;
    const key = `${datagram.address.toString('latin1')}${datagram.port}/${packet.ssrc}`;
    let stream = streams.get(key) ?? candidates.get(key);
    if (!stream) {
      if (candidates.size >= MOST_CANDIDATES) candidates.clear();
      stream = { first: datagram, last: packet, places: [], successors: 0, g711: 0, tagged: 0, isCut: false };
      candidates.set(key, stream);
    }
    add(stream, packet);
    stream.places.push(datagram.bytes.byteOffset - file.byteOffset, datagram.bytes.length);
    stream.isCut ||= datagram.isCut;
    if (stream.successors >= PROBATION && candidates.delete(key)) streams.set(key, stream);
    if (streams.size > MOST_STREAMS) {
      throw new Error(
        `This capture has over ${MOST_STREAMS} RTP streams, the limit: filter it, or split it with editcap`,
      );
    }
  }
  if (streams.size > 0) return [...streams.values()];
  const cause = unknownLink === undefined ? '' : `: link type ${unknownLink} is not read; capture Ethernet or IP`;
  throw new Error(`This capture has no RTP stream among its ${frames} packets${cause}`);
}

const codecName = (type: number): string => CODEC_NAMES[type] ?? `payload type ${type}`;
const nameOf = ({ first, last }: Stream): string => streamName(addressText(first.address), first.port, last.ssrc);

/** Why a stream cannot be heard at all. */
function whyUnreadable({ isCut, g711, tagged, otherType, eventType, last }: Stream): string | undefined {
  if (isCut) return 'was captured only in part (give tcpdump -s 0)';
  if (2 * tagged > g711) return 'is encrypted (SRTP)';
  const isOnlyDigits = otherType === undefined && eventType !== undefined;
  return g711 > 0 || isOnlyDigits ? undefined : `is ${codecName(otherType ?? last.type)}, not G.711`;
}

function* play(file: Buffer, stream: Stream): Generator<Excerpt | undefined> {
  const { places, eventType = -1 } = stream;
  const line = nameOf(stream);
  const heard: Excerpt[] = [{ line, raw: TELEPHONE, bytes: new Uint8Array(0) }];
  const keys = new KeyTones((samples) => heard.push({ line, raw: TELEPHONE, bytes: encodeSamples(samples, 's16le') }));
  const receiver = new RtpReceiver(keys, eventType);
  for (let at = 0; at < places.length; at += 2) {
    const packet = parsePacket(file.subarray(places[at], places[at] + places[at + 1]));
    if (packet) receiver.push(packet);
    yield* heard.length > 0 ? heard.splice(0) : [undefined];
  }
  receiver.flush();
  keys.flush();
  yield* heard;
}

export function* readCapture(bytes: Uint8Array, { warn }: Reading): Excerpts {
  const file = bufferOf(bytes);
  const streams = yield* findStreams(file, warn);
  const audible = streams.filter((stream) => !whyUnreadable(stream));
  const left = streams.find(whyUnreadable);
  if (left) {
    const why = `${nameOf(left)} ${whyUnreadable(left)}`;
    if (audible.length === 0) throw new Error(`No RTP stream in this capture can be read: ${why}`);
    warn(`${streams.length - audible.length} of this capture's ${streams.length} RTP streams cannot be read: ${why}`);
  }
  for (const stream of audible) {
    const { otherType } = stream;
    if (otherType !== undefined) warn(`Part of ${nameOf(stream)} is ${codecName(otherType)}, and is read as silence`);
    yield* play(file, stream);
  }
}
