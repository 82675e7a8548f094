// The usual mistakes in wiring, each with its cure.
import type { Node } from 'node-red';
import { startsWithWavHeader } from '../../lib/audio/wav';
import { type HandOver, hasLost, isIntact } from '../../lib/engine/hand-over';
import { SECOND } from '../../lib/engine/limits';
import type { Host } from './host';
import { hasAudio, isChunk, type Message } from './message';
import { downstream, receiversOf, targetIds } from './wires';

const LISTEN_FIRST =
  'Wire audio to "Caller ID receiver" (cid-receiver), or to a state that listens, and the done output of that here';

/** For a node that was sent a line's audio and takes none. */
export function unwantedAudio({ engine }: Host, { cid }: Message, cure = LISTEN_FIRST): Error {
  const isSimulated = engine.lines.get(cid?.stream ?? '')?.farEnd !== undefined;
  const outputs =
    ' Output 2 of the simulated line is what the phone hears: the exchange starts from output 1, ' +
    'and a phone that acts first from output 3';
  return new Error(`This node takes no audio. ${cure}.${isSimulated ? outputs : ''}`);
}

/** Throws if the payload is a line's audio or a WAV file. */
export function refuseAudio(host: Host, msg: Message, cure?: string): void {
  const isWav = msg.payload instanceof Uint8Array && startsWithWavHeader(msg.payload);
  if (isWav || (isChunk(msg) && hasAudio(msg))) throw unwantedAudio(host, msg, cure);
}

/** A line's audio tells "call" the time and the line's events, but no caller: for that, something must listen to it. */
export function checkIsHeard(host: Host, msg: Message): void {
  const line = isChunk(msg) ? host.engine.lines.get(msg.cid?.stream ?? '') : undefined;
  if (!line || line.entryNodes.size > 0 || line.now - line.origin < SECOND || line.options.place.state === 'cid-modem')
    return;
  host.warnOnce(
    'This node reads no caller from audio. Put "Caller ID receiver" (cid-receiver) between the source and it',
  );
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
    host.warnOnce(
      `After a failure msg.payload is only the audio. To see the reason, set the debug node to show ${property}`,
    );
  } else if (!downstream(RED, targetIds(node, output)).some(({ type }) => type === 'cid-parse')) {
    host.warnOnce(
      'Here msg.payload is only the audio. To see the call, put "read frame" (cid-parse) before the debug node',
    );
  }
}
