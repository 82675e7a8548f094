import type { Plan } from '../../lib/engine/plan';
import { parseFrame } from '../../lib/messages/parse';
import type { Reading } from '../../lib/signals/detector';
import type { Values } from '../common/settings';
import type { DIALECT } from '../common/shared-settings';

type Parsed = Pick<Plan, 'facts' | 'payload' | 'error'>;

/** The call in a frame, as far as it can be read. What its receiver found wrong with the frame still stands. */
export function readCall(frame: Buffer, heard: Reading, dialect: Values<typeof DIALECT>): Parsed {
  const options = { ...dialect, modulation: heard.modulation, format: heard.format };
  const { call, error } = parseFrame(frame, options);
  const failure = heard.error ?? error;
  const facts = { frame, ...(call.format && { format: call.format }) };
  if (failure) return { facts, payload: { value: call }, error: failure };
  // A second reading, so that a flow that edits the payload leaves msg.cid.call as it came.
  return { facts: { ...facts, call: parseFrame(frame, options).call }, payload: { value: call } };
}
