// One call, as a state machine. `LineCalls` fires its triggers.
import { randomUUID } from 'node:crypto';
import type { Identity } from './identity';

export const CALL_EVENTS = ['incoming', 'answered', 'missed', 'ended'] as const;
export type CallEvent = (typeof CALL_EVENTS)[number];

/** What a source says of a call beside its identity. */
export interface Details {
  ringPattern?: string;
  answeredBy?: string;
  voicemail?: true;
}

/** A call as it stands at one moment. */
export interface CallState {
  id: string;
  line: string;
  callId?: string;
  began: Date;
  event: CallEvent;
  rings: number;
  /** It came during another call. */
  waiting: boolean;
  identity?: Identity;
  details: Details;
}

/** `isNewEvent` is false when the event has been reported before, and only the identity has grown. */
export type Report = (call: CallState, isNewEvent: boolean) => void;

/**
 * How a ring was reported: as `msg.event`, on a source's audio, or by one of cid-alert's detectors. A flow may wire up
 * several, so each has its own count, and the highest is the call's.
 */
export type RingSighting = 'event' | 'chunk' | 'ring' | 'pulse' | 'cadence';

type Phase = 'unannounced' | CallEvent;
/** `lapse`: the caller has gone, or nothing more is heard of the call. `clear`: this end has put the phone down. */
export type Trigger = 'announce' | 'answer' | 'lapse' | 'clear';

/** The events that each trigger brings in each phase. The last is the new phase. */
const TRANSITIONS: Record<Phase, Partial<Record<Trigger, CallEvent[]>>> = {
  unannounced: {
    announce: ['incoming'],
    answer: ['incoming', 'answered'],
    lapse: ['incoming', 'missed'],
    clear: ['incoming', 'ended'],
  },
  incoming: { answer: ['answered'], lapse: ['missed'], clear: ['ended'] },
  answered: { lapse: ['ended'], clear: ['ended'] },
  missed: {},
  ended: {},
};

export class OpenCall {
  phase: Phase = 'unannounced';
  rings = 0;
  identity: Identity | undefined;
  details: Details = {};
  /** Deadlines, in ms of the line's clock. */
  announceAt = Infinity;
  lapseAt = Infinity;
  private readonly id = randomUUID();
  private readonly began = new Date();
  private readonly counts: Partial<Record<RingSighting, number>> = {};

  constructor(
    readonly origin: Pick<CallState, 'line' | 'callId' | 'waiting'>,
    private readonly report: Report,
  ) {}

  /** The next of its deadlines. */
  get due(): number {
    return this.phase === 'unannounced' ? Math.min(this.announceAt, this.lapseAt) : this.lapseAt;
  }

  fire(trigger: Trigger): void {
    for (const event of TRANSITIONS[this.phase][trigger] ?? []) {
      this.phase = event;
      this.tell(event, true);
    }
  }

  countRing(seenAs: RingSighting): void {
    const count = (this.counts[seenAs] ?? 0) + 1;
    this.counts[seenAs] = count;
    this.rings = Math.max(this.rings, count);
  }

  identify(identity: Identity): void {
    this.identity = { ...this.identity, ...identity };
    if (this.phase === 'unannounced') this.fire('announce');
    else this.tell(this.phase, false);
  }

  private tell(event: CallEvent, isNewEvent: boolean): void {
    const { id, origin, began, rings, identity, details } = this;
    this.report({ id, ...origin, began, event, rings, identity, details }, isNewEvent);
  }
}
