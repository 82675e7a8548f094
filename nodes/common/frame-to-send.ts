import { MAX_FRAME_BYTES } from '../../lib/messages/frame';
import { describe } from './describe';
import type { Situation } from './state';

/** The frame that a generator is to send: the run's, or else one given as the payload. */
export function frameToSend({ msg, cid }: Situation): Buffer {
  const frame = cid.frame ?? msg.payload;
  if (frame instanceof Uint8Array && frame.length >= 3 && frame.length <= MAX_FRAME_BYTES) return Buffer.from(frame);
  throw new Error(
    `There is no frame to send: put "make frame" (cid-build) first, or give a Buffer of 3 to ${MAX_FRAME_BYTES} bytes; this is ${describe(frame)}`,
  );
}
