import type { Details, RingSighting } from '../../lib/calls/call';
import { isCallObject, readIdentity } from '../../lib/calls/identity';
import type { LineCalls, Where } from '../../lib/calls/line-calls';
import type { CallTracker } from '../../lib/calls/tracker';
import { toMs } from '../../lib/dsp/rate';
import type { LineEventName } from '../../lib/signals/detector';
import { describe } from '../common/describe';
import { isChunk, isSet, lineName, type Message } from '../common/message';
import { COMMANDS } from './commands';

const LONGEST_DETAIL = 100;

const EVENTS: Record<LineEventName, (line: LineCalls, seenAs: RingSighting, details: Details) => void> = {
  'ring-start': (line, seenAs, details) => line.ringStart(seenAs, details),
  'ring-end': (line, seenAs) => line.ringEnd(seenAs),
  // Line tests and outgoing calls reverse the line too, so this starts no call.
  reversal: () => {},
  voltage: () => {},
  'off-hook': (line, _seenAs, details) => line.offHook(details),
  'on-hook': (line, _seenAs, details) => line.onHook(details),
};

const textOf = (value: unknown): string | undefined =>
  (typeof value === 'string' && value !== '') || typeof value === 'number' ? String(value) : undefined;

function detailsOf(msg: Message): Details {
  const details: Details = msg.voicemail === true ? { voicemail: true } : {};
  for (const key of ['ringPattern', 'answeredBy'] as const) {
    const text = textOf(msg[key] ?? (key === 'ringPattern' && msg.cid?.ringPattern));
    if (text) details[key] = text.slice(0, LONGEST_DETAIL);
  }
  return details;
}

function unexpected({ command, payload }: Message): Error {
  if (command !== undefined)
    return new Error(`msg.command must be one of ${COMMANDS.join(', ')}, but it is ${describe(command)}`);
  return new Error(
    'Expected a call such as { number: "5550123" } from a modem, "Caller ID receiver" or "read frame", ' +
      `a line event in msg.event, or a hand-over from "wait for alert", but msg.payload is ${describe(payload)}`,
  );
}

/** Tells the tracker what a message says. Throws if it is nothing that can happen on a line. */
export function track(tracker: CallTracker, msg: Message, clone: (msg: Message) => Message): void {
  const { cid, event, payload } = msg;
  if (cid?.error) return;
  const where: Where = { line: lineName(msg), callId: textOf(msg.callId) };
  const position = Number.isSafeInteger(cid?.position) ? toMs(cid?.position as number) : undefined;
  const happen = (what: (line: LineCalls) => void): void => tracker.on(where, position, what);
  const takeEvent = (name: unknown, seenAs: RingSighting): void => {
    if (typeof name !== 'string' || !Object.hasOwn(EVENTS, name)) {
      throw new Error(`A line event must be one of ${Object.keys(EVENTS).join(', ')}, but it is ${describe(name)}`);
    }
    happen((line) => EVENTS[name as LineEventName](line, seenAs, detailsOf(msg)));
  };

  if (event === 'on-hook' && msg.abandoned === true) happen((line) => line.abandon());
  else if (event !== undefined) takeEvent(event, isChunk(msg) ? 'chunk' : 'event');
  if (cid?.state === 'cid-alert') {
    const { alert } = cid;
    if (alert === 'ring' || alert === 'pulse' || alert === 'cadence')
      happen((line) => line.ringEnd(alert, detailsOf(msg)));
    else takeEvent(alert, 'event');
  } else if (!Buffer.isBuffer(payload) && isCallObject(payload)) {
    const identity = readIdentity(payload);
    if (identity)
      happen((line) => line.identify(clone({ payload: identity }).payload as typeof identity, detailsOf(msg)));
    else happen((line) => line.dismissAlert());
  } else if (isChunk(msg)) tracker.reach(where, position);
  else if (event === undefined && !isSet(msg.complete)) throw unexpected(msg);
  // A line that carries events and no audio always stalls during a call, so that stall does not end the call.
  if (isSet(msg.complete) && !(cid?.stalled && position === 0)) happen((line) => line.audioEnded());
}
