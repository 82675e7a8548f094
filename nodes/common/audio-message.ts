// Between audio messages and the engine's lines, in both directions.
import { encodeSamples } from '../../lib/audio/encodings';
import { TELEPHONE } from '../../lib/audio/raw-format';
import { NO_SAMPLES } from '../../lib/audio/samples';
import { AudioInput, type Format } from '../../lib/engine/input';
import { LIMITS, MEGABYTE } from '../../lib/engine/limits';
import type { Chunk, Line, LineOptions } from '../../lib/engine/line';
import type { Stream } from '../../lib/engine/stream';
import type { LineEventName } from '../../lib/signals/detector';
import { asError, describe } from './describe';
import type { Host } from './host';
import { type Done, isControl, isHandOver, isSet, lineName, type Message } from './message';

const EVENTS: readonly unknown[] = ['ring-start', 'ring-end', 'reversal', 'off-hook', 'on-hook'];
const NO_BYTES = new Uint8Array(0);
const TELEPHONE_FORMAT: Format = { raw: TELEPHONE, channel: 'auto' };

export const hasAudio = ({ payload }: Message): boolean =>
  payload instanceof Uint8Array || payload instanceof Int16Array;

/** The audio in a message, which may be none if the message only steers the stream. */
export function bytesOf(msg: Message): Uint8Array {
  const { payload } = msg;
  if (payload instanceof Int16Array) return new Uint8Array(payload.buffer, payload.byteOffset, payload.byteLength);
  if (payload instanceof Uint8Array) {
    if (payload.length <= LIMITS.inputBytes) return payload;
    throw new Error(
      `A recording may be ${LIMITS.inputBytes / MEGABYTE} MB at most, but this is ${describe(payload)}; send it in pieces`,
    );
  }
  if (isControl(msg)) return NO_BYTES;
  const hint = typeof payload === 'string' ? '. Set the node that reads it to output a Buffer' : '';
  throw new Error(
    `msg.payload is no audio: it must be a Buffer with a WAV file or raw samples, but it is ${describe(payload)}${hint}`,
  );
}

export function audioInput(
  host: Host,
  kind: LineOptions['kind'],
  turnMs: number,
  onChunk: (line: Line, chunk: Chunk, stream: Stream<Message>) => void,
): AudioInput<Message> {
  const warn = (text: string): void => host.node.warn(text);
  const fail = (error: unknown, msg?: Message): void => host.fail(error, msg);
  const input = new AudioInput(host.engine, { place: host.place, kind, turnMs, onChunk, warn, fail });
  host.onClose(() => input.close());
  return input;
}

export function takeAudio(input: AudioInput<Message>, msg: Message, done: Done, format = TELEPHONE_FORMAT): void {
  const [name, bytes] = [lineName(msg), bytesOf(msg)];
  if (isSet(msg.reset)) {
    input.reset(name);
    done();
    return;
  }
  const event = EVENTS.includes(msg.event) ? (msg.event as LineEventName) : undefined;
  // The audio is read all the same, so that a wrong event loses nothing.
  const mistake =
    msg.event !== event && new Error(`msg.event must be one of ${EVENTS.join(', ')}, but it is ${describe(msg.event)}`);
  input.push({
    name,
    bytes,
    format,
    event,
    complete: isSet(msg.complete),
    whole: isHandOver(msg),
    position: msg.cid?.position === undefined ? undefined : Number(msg.cid.position),
    sender: msg.cid?.stream,
    context: msg,
    done: (error) => done(error || mistake ? asError(error ?? mistake) : undefined),
  });
}

/** The stamped message that tells a source's listeners what has just happened on its line. */
export const chunkMessage = (line: Line, { samples = NO_SAMPLES, event, ending }: Chunk): Message => ({
  line: line.name,
  payload: encodeSamples(samples, 's16le'),
  cid: { line: line.name, position: line.now - samples.length, stream: line.id },
  ...(event && { event }),
  ...(ending && { [ending === 'reset' ? 'reset' : 'complete']: true }),
});
