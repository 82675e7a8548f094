import { frameFailure, type HandOver, isIntact } from '../../lib/engine/hand-over';
import type { Plan } from '../../lib/engine/plan';
import { frameFromHex, MAX_FRAME_BYTES } from '../../lib/messages/frame';
import { defineNode } from '../common/definition';
import { describe } from '../common/describe';
import { isHandOver, type Message } from '../common/message';
import { checkKeptHandOver, refuseAudio } from '../common/miswiring';
import { Sequencer } from '../common/sequencer';
import { checkDialect, DIALECT } from '../common/shared-settings';
import { OUTPUTS } from '../common/state';
import { readCall } from './read-call';

/** Two receivers may answer this many samples apart; the same frame cannot be sent twice so quickly. */
const SAME_TIME = 400;

function frameOf(msg: Message): Buffer {
  const frame = msg.cid?.frame ?? (isHandOver(msg) && msg.cid?.error ? new Uint8Array(0) : msg.payload);
  if (typeof frame === 'string') return frameFromHex(frame);
  const isSignal = isHandOver(msg) && !msg.cid?.frame && frame instanceof Uint8Array && frame.length > MAX_FRAME_BYTES;
  if (frame instanceof Uint8Array && !isSignal) return Buffer.from(frame);
  throw new Error(
    'There is no frame to parse: put "receive FSK" (cid-fsk) first, or give a frame as a Buffer or in hex; ' +
      `msg.payload is ${isSignal ? 'audio' : describe(frame)}`,
  );
}

/** Branches that have received the same frame at the same time are one call, whatever states they have passed since. */
function sameCall(handOver: HandOver, node: string, frame: Buffer): Plan['once'] {
  const trace = isIntact(handOver) ? handOver.trace : [];
  const index = trace.findLastIndex((step) => step.received);
  const source = trace.at(index);
  // A branch that comes round again means to.
  if (!source || source.end === source.start || trace.slice(index).some((step) => step.node === node)) return undefined;
  const key = `${frame.toString('hex')} ${frameFailure(handOver) ? 'bad' : 'good'}`;
  return { key, start: source.end - SAME_TIME, end: source.end };
}

export const parse = defineNode({
  type: 'cid-parse',
  group: 'both',
  outputs: OUTPUTS,
  settings: { ...DIALECT, region: { ...DIALECT.region, main: true } },
  start(host) {
    const sequencer = new Sequencer(host);
    host.onInput((msg, done) => {
      if (!msg.cid?.frame) refuseAudio(msg, 'Put "receive FSK" (cid-fsk) or "receive DTMF" (cid-dtmfdet) before it');
      checkKeptHandOver(host, msg);
      const frame = frameOf(msg);
      const cid = msg.cid ?? {};
      const heard = { ...cid, error: cid.frame ? frameFailure(cid) : cid.error };
      const plan = readCall(frame, heard, checkDialect(host.settings(msg)));
      const handOver = sequencer.handOverOf(msg);
      sequencer.enter(msg, handOver, { ...plan, once: sameCall(handOver, host.node.id, frame) }, done);
    });
  },
});
