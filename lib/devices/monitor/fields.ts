// What both protocols check before a field goes into a call.
import type { CallDate } from '../../messages/call';
import { decodeByteString } from '../../messages/charset';

/** The longest number or name that cid-call takes. */
const LONGEST_FIELD = 255;
const LEAP_YEAR = 2000;

export const fieldOf = (bytes = ''): string => decodeByteString(bytes).slice(0, LONGEST_FIELD);

/** Judged on the bytes as they came: a number that silently lost a damaged digit would be a wrong one. */
export const isNumber = (bytes: string): boolean => /^[\d+*#() .-]{1,40}$/.test(bytes) && /\d/.test(bytes);

export function dateOf(month: number, day: number, hour: number, minute: number): CallDate | undefined {
  const exists = new Date(Date.UTC(LEAP_YEAR, month - 1, day)).getUTCMonth() === month - 1;
  return exists && hour < 24 && minute < 60 ? { month, day, hour, minute } : undefined;
}

export const quoted = (line: string): string => JSON.stringify(decodeByteString(line).slice(0, 120));
