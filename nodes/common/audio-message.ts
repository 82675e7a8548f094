// What an audio message holds, on its way in and out.
import { encodeSamples } from '../../lib/audio/encodings';
import { NO_SAMPLES } from '../../lib/audio/samples';
import { isCallObject } from '../../lib/calls/identity';
import { LIMITS, MEGABYTE } from '../../lib/engine/limits';
import type { Chunk, Line } from '../../lib/engine/line';
import type { LineEventName } from '../../lib/signals/detector';
import { describe } from './describe';
import { hasAudio, isControl, isHandOver, type Message } from './message';

const EVENTS: readonly unknown[] = ['ring-start', 'ring-end', 'reversal', 'voltage', 'off-hook', 'on-hook'];
const LONGEST_WORD = 40;
const NO_BYTES = new Uint8Array(0);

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
  if (isHandOver(msg) && msg.cid?.state === 'cid-simulator')
    throw new Error('This node takes audio: wire it to output 2 of the simulated line, which is what the phone hears');
  throw noAudio(payload);
}

export class NoAudioError extends Error {}

function cureFor(payload: unknown): string {
  if (ArrayBuffer.isView(payload)) return 'Send Buffer.from(samples.buffer), with msg.encoding such as f32le';
  if (typeof payload === 'string') return 'Read the file with a "read file" node, set to output a Buffer';
  return isCallObject(payload) ? 'A call needs no decoding: wire it to "call" (cid-call)' : 'Send it a recording';
}

const noAudio = (payload: unknown): Error =>
  new NoAudioError(
    `msg.payload is no audio. ${cureFor(payload)}. ` +
      `It must be a Buffer with a recording or raw samples, but it is ${describe(payload)}`,
  );

export const eventOf = ({ event }: Message): LineEventName | undefined =>
  EVENTS.includes(event) ? (event as LineEventName) : undefined;

/** A mistake that is reported though the rest of the message is acted on, so that it loses nothing. */
export function mistakeIn(msg: Message): Error | undefined {
  const { event, payload } = msg;
  if (event !== eventOf(msg)) {
    return new Error(`msg.event must be one of ${EVENTS.join(', ')}, but it is ${describe(event)}`);
  }
  if (hasAudio(msg)) return undefined;
  // An inject node's timestamp or word beside `complete` means nothing, but these were meant as audio.
  const isList = (typeof payload === 'string' || Array.isArray(payload)) && payload.length > LONGEST_WORD;
  const isBytes = ArrayBuffer.isView(payload) || payload instanceof ArrayBuffer;
  const wasBuffer = (payload as { type?: unknown } | undefined)?.type === 'Buffer';
  return isList || isBytes || wasBuffer ? noAudio(payload) : undefined;
}

/** The stamped message that tells a source's listeners what has just happened on its line. */
export const chunkMessage = (line: Line, { samples = NO_SAMPLES, event, ending }: Chunk): Message => ({
  line: line.name,
  payload: encodeSamples(samples, 's16le'),
  cid: { line: line.name, position: line.now - samples.length, stream: line.id },
  ...(event && { event }),
  ...(ending && { [ending === 'reset' ? 'reset' : 'complete']: true }),
});
