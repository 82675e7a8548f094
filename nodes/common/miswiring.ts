// The usual mistakes in wiring, each with its cure. That comes early, as the debug tab folds a text after 80 characters.
import type { Node } from 'node-red';
import { startsWithWavHeader } from '../../lib/audio/wav';
import { type HandOver, hasLost, isIntact } from '../../lib/engine/hand-over';
import { SECOND } from '../../lib/engine/limits';
import type { Host } from './host';
import { hasAudio, isChunk, type Message } from './message';
import { downstream, receiversOf, targetIds } from './wires';

const START_FROM_OUTPUT_1 =
  "Start the exchange from the simulated line's output 1. Output 2 is what the phone hears, " +
  'and a phone that acts before it listens starts from output 3';

/** For a node that was sent a line's audio and takes none. */
export const unwantedAudio = (cure: string): Error => new Error(`This node takes no audio. ${cure}`);

/** Throws if the payload is a line's audio or a WAV file. */
export function refuseAudio(msg: Message, cure: string): void {
  const isWav = msg.payload instanceof Uint8Array && startsWithWavHeader(msg.payload);
  if (isWav || (isChunk(msg) && hasAudio(msg))) throw unwantedAudio(cure);
}

/** For a node that may begin a sequence. If its audio came from a simulated line, it is on the wrong output. */
export const cureAtStart = ({ engine }: Host, { cid }: Message, otherwise: string): string =>
  engine.lines.get(cid?.stream ?? '')?.farEnd ? START_FROM_OUTPUT_1 : otherwise;

/** A line's audio tells "call" the time and the line's events, but no caller: for that, something must listen to it. */
export function checkIsHeard(host: Host, msg: Message): void {
  const line = isChunk(msg) ? host.engine.lines.get(msg.cid?.stream ?? '') : undefined;
  if (!line || line.entryNodes.size > 0 || line.now - line.origin < SECOND || line.options.place.state === 'cid-modem')
    return;
  host.warnOnce('Put "Caller ID receiver" (cid-receiver) before this node, which reads no caller from audio');
}

const showsPayload = (node: Node): boolean => {
  const { type, active, complete } = node as Node & { active?: boolean; complete?: string };
  return type === 'debug' && active === true && complete === 'payload';
};

/** A debug node shows the payload, and after a failure or an unread frame that is only audio. Says where to look. */
export function explainRawBytes(host: Host, output: number, payload: unknown, handOver: HandOver): void {
  if (!(payload instanceof Uint8Array) || !isIntact(handOver)) return;
  const hasFailed = handOver.error !== undefined || hasLost(handOver);
  if (!hasFailed && (!handOver.frame || handOver.call)) return;
  const { RED, node } = host;
  if (!receiversOf(RED, node, output).some(showsPayload)) return;
  if (hasFailed) {
    const property = handOver.error ? 'msg.cid.error' : 'msg.cid.trace';
    host.warnOnce(`To see why it failed, set the debug node to show ${property}. The payload is only audio`);
  } else if (!downstream(RED, targetIds(node, output)).some(({ type }) => type === 'cid-parse')) {
    host.warnOnce('To see the call, put "read frame" (cid-parse) before the debug node. The payload is only audio');
  }
}
