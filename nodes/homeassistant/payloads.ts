// The payloads of the last caller and the missed calls. What comes back from the broker is checked before use.

import { CALL_EVENTS } from '../../lib/calls/call';
import type { CallRecord } from '../../lib/calls/record';

/** Twice the largest call that cid-call takes. */
const LARGEST_JSON = 65_536;
/** Home Assistant stores a sensor's attributes at each change, up to 16 kB. */
const MOST_LISTED = 10;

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

type Listed = Pick<CallRecord, 'id' | 'display' | 'number' | 'timestamp'>;

/** The calls missed since the count was cleared, and the latest of them, newest first. */
export interface Missed {
  count: number;
  calls: Listed[];
}

export const NONE_MISSED: Missed = { count: 0, calls: [] };

export function isMissed(value: unknown): value is Missed {
  const { count = -1, calls } = (value ?? {}) as Partial<Missed>;
  const isList = Array.isArray(calls) && calls.every((call) => typeof call?.display === 'string');
  return Number.isSafeInteger(count) && count >= 0 && isList;
}

export const missedOf = ({ id, display, number, timestamp }: CallRecord): Missed => ({
  count: 1,
  calls: [{ id, display, ...(number && { number }), timestamp }],
});

export const overlaps = (a: Missed, b: Missed): boolean =>
  a.calls.some(({ id }) => id !== undefined && b.calls.some((call) => call.id === id));

export const joined = (newer: Missed, older: Missed): Missed => ({
  count: newer.count + older.count,
  calls: [...newer.calls, ...older.calls].slice(0, MOST_LISTED),
});
