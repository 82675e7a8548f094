// What the Calls tab gets from the runtime. Shared with the editor, so it imports only types.
import type { CallRecord } from '../../lib/calls/record';

export const NOTICE = 'callerid/calls';

export interface NodeView {
  id: string;
  name: string;
}

export interface Row extends Pick<CallRecord, 'id' | 'event' | 'timestamp' | 'line' | 'blocked' | 'number'> {
  /** These four follow today's phone book and lists, and not those at the time of the call. */
  display: string;
  contact?: string;
  readable?: string;
  isBlockedNow: boolean;
}

export interface Uploaded {
  people: number;
  numbers: number;
  warning?: string;
}

export interface LogView {
  rows: Row[];
  /** The numbers that were blocked one by one. */
  blocked: { number: string; contact?: string }[];
  uploaded?: Uploaded;
}
