// What comes in, from cid-call or back from the broker, checked before it is believed.

import { CALL_EVENTS } from '../../lib/calls/call';
import type { CallRecord } from '../../lib/calls/record';

/** Twice the largest call that cid-call takes. */
const LARGEST_JSON = 65_536;

/** "mqtt in" gives text, a Buffer or a parsed object, as it is set. */
export const textIn = (payload: unknown): string =>
  typeof payload === 'string' || Buffer.isBuffer(payload) ? payload.toString() : '';

export function objectIn(payload: unknown): unknown {
  if (typeof payload === 'object' && !Buffer.isBuffer(payload)) return payload;
  const text = textIn(payload);
  try {
    return text.length > LARGEST_JSON ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function isRecord(value: unknown): value is CallRecord {
  const { event, display } = (value ?? {}) as Partial<CallRecord>;
  return CALL_EVENTS.some((known) => known === event) && typeof display === 'string';
}
