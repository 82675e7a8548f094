import type { Verdict } from '../../lib/devices/modem/blocker';
import { isCommand } from '../../lib/devices/modem/commands';
import { describe } from '../common/describe';
import type { Message } from '../common/message';

export type Request = 'answer' | 'hangup' | 'on-hook' | { command: string } | BlockedCall;

/** What `cid-call` says of a blocked call: that it has come, or that it no longer rings. */
interface BlockedCall {
  line: unknown;
  isIncoming: boolean;
  verdict: Verdict;
}

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

/** What an input asks of the modem. Throws if it is none of the things that it can do. */
export function requestOf({ command, payload, cid, line }: Message): Request {
  if (command === undefined) {
    if (cid?.action === 'off-hook') return 'answer';
    if (cid?.action === 'on-hook') return 'on-hook';
    const call = payload as Record<string, unknown> | null | undefined;
    if (call?.blocked === true && call.event !== undefined) {
      const [number, numberAbsent, name] = [call.number, call.numberAbsent, call.name].map(textOf);
      const verdict = { id: call.id, waiting: Boolean(call.waiting), number, numberAbsent, name };
      return { line: line ?? call.line, isIncoming: call.event === 'incoming', verdict };
    }
  }
  const given = command ?? payload;
  const text = typeof given === 'string' ? given.trim() : '';
  const word = text.toLowerCase();
  if (word === 'answer' || word === 'hangup') return word;
  if (isCommand(text)) return { command: text };
  throw new Error(
    `The modem takes "hangup", "answer", one line that starts with AT, a blocked call from cid-call, or off-hook or on-hook from cid-signal, but it got ${describe(given)}`,
  );
}
