import type { Verdict } from '../../lib/devices/modem/blocker';
import { isCommand } from '../../lib/devices/modem/commands';
import type { Modem } from '../../lib/devices/modem/modem';
import { describe } from '../common/describe';
import type { Message } from '../common/message';

/** What `cid-call` says of a blocked call: that it has come, or that it no longer rings. */
interface BlockedCall {
  line: unknown;
  isIncoming: boolean;
  verdict: Verdict;
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

export function blockedCallIn({ command, payload, cid, line }: Message): BlockedCall | undefined {
  const call = payload as Record<string, unknown> | null | undefined;
  const isOtherRequest = command !== undefined || cid?.action === 'off-hook' || cid?.action === 'on-hook';
  if (isOtherRequest || call?.blocked !== true || call.event === undefined) return undefined;
  const [number, numberAbsent, name] = [call.number, call.numberAbsent, call.name].map(textOf);
  const verdict = { id: call.id, waiting: Boolean(call.waiting), number, numberAbsent, name };
  return { line: line ?? call.line, isIncoming: call.event === 'incoming', verdict };
}

/** What any other input asks of the modem. Throws if it is none of the things that it can do. */
export function requestOf({ command, payload, cid }: Message): (modem: Modem) => Promise<void> {
  if (command === undefined && cid?.action === 'off-hook') return (modem) => modem.answer();
  if (command === undefined && cid?.action === 'on-hook') return (modem) => modem.goOnHook();
  const given = command ?? payload;
  const text = typeof given === 'string' ? given.trim() : '';
  if (text.toLowerCase() === 'answer') return (modem) => modem.answer();
  if (text.toLowerCase() === 'hangup') return (modem) => modem.hangUp();
  if (isCommand(text)) return (modem) => modem.command(text);
  throw new Error(
    `The modem takes "hangup", "answer", one line that starts with AT, a blocked call from "call" (cid-call), or off-hook or on-hook from "line action" (cid-signal), but it got ${describe(given)}`,
  );
}
