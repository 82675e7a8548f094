// The usual mistakes in wiring, each with its cure. That comes early, as the debug tab folds a text after 80 characters.
import type { Node } from 'node-red';
import { startsWithWavHeader } from '../../lib/audio/wav';
import { type HandOver, hasLost, isIntact } from '../../lib/engine/hand-over';
import { SECOND } from '../../lib/engine/limits';
import type { Host } from './host';
import { hasAudio, isChunk, type Message } from './message';
import { downstream, isWired, receiversOf, targetIds } from './wires';

const START_FROM_OUTPUT_1 =
  "Start the exchange from the simulated line's output 1. Output 2 is what the phone hears, " +
  'and a phone that acts before it listens starts from output 3';

/** These only tidy up or look on, so a failed output may lead to them while done leads nowhere. */
const AFTER_FAILURE = ['cid-signal', 'cid-wait', 'cid-scope'];
/** Their payload is the signal that announced a call, and none of its data. */
const ANNOUNCERS = ['cid-alert', 'cid-dtas', 'cid-fskdet'];

/** The audio that listening states have sent on, to be known again where a node on the way has dropped `msg.cid`. */
const heardAudio = new WeakSet<object>();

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

/** For a state that is about to send this payload, so that `checkKeptHandOver` can know it again. */
export function noteHeardAudio(payload: unknown, handOver: HandOver): void {
  if (!(payload instanceof Uint8Array) || !isIntact(handOver)) return;
  if (ANNOUNCERS.includes(handOver.state) || handOver.trace.at(-1)?.received) heardAudio.add(payload);
}

export function checkKeptHandOver(host: Host, { cid, payload }: Message): void {
  if (cid === undefined && payload instanceof Uint8Array && heardAudio.has(payload))
    host.warnOnce('Keep msg.cid in the nodes between two states: without it, this one cannot go on from the last');
}

/** For a listening node. What another state has heard of the line is too little for it. */
export function checkHearsLine(host: Host, msg: Message): void {
  checkKeptHandOver(host, msg);
  if (ANNOUNCERS.includes(msg.cid?.state ?? ''))
    host.warnOnce('Wire this node straight to the source of the audio: it listens to the whole line by itself');
}

/** For a node that is about to send its result by output 1, where only output 2 leads on. */
export function checkFirstOutput(host: Host, cure: string): void {
  const { RED, node } = host;
  const goesOn = ({ type }: Node): boolean => type.startsWith('cid-') && !AFTER_FAILURE.includes(type);
  if (!isWired(node, 0) && downstream(RED, targetIds(node, 1)).some(goesOn)) host.warnOnce(cure);
}

/** What an active debug node shows: a property's name, or "true" for the whole message. */
function shownBy(node: Node): string | undefined {
  const { type, active, complete } = node as Node & { active?: boolean; complete?: string };
  return type === 'debug' && active === true ? complete : undefined;
}

/** For a source, as it opens a line whose audio leaves by this output. */
export function checkAudioOutput(host: Host, output: number): void {
  if (!receiversOf(host.RED, host.node, output).some((node) => shownBy(node) !== undefined)) return;
  host.warnOnce('Put "Caller ID receiver" (cid-receiver) before the debug node, which now gets each piece of audio');
}

/** A debug node shows the payload, and after a failure or an unread frame that is only audio. Says where to look. */
export function explainRawBytes(host: Host, output: number, payload: unknown, handOver: HandOver): void {
  if (!(payload instanceof Uint8Array) || !isIntact(handOver)) return;
  const hasFailed = handOver.error !== undefined || hasLost(handOver);
  if (!hasFailed && (!handOver.frame || handOver.call)) return;
  const { RED, node } = host;
  if (!receiversOf(RED, node, output).some((each) => shownBy(each) === 'payload')) return;
  if (hasFailed) {
    const property = handOver.error ? 'msg.cid.error' : 'msg.cid.trace';
    host.warnOnce(`To see why it failed, set the debug node to show ${property}. The payload is only audio`);
  } else if (!downstream(RED, targetIds(node, output)).some(({ type }) => type === 'cid-parse')) {
    host.warnOnce('To see the call, put "read frame" (cid-parse) before the debug node. The payload is only audio');
  }
}
