// What the modem, the call monitor and the SIP phone share.
import type { Host } from './host';
import type { Message } from './message';
import { checkFirstOutput } from './miswiring';

/** The line of each, so that a blocked call is refused only by the source that it came from. */
const sources = new Map<Host, string>();

export function addCallSource(host: Host, line: string): void {
  sources.set(host, line);
  host.onClose(() => void sources.delete(host));
}

/** False for a line that is only audio: a call that was heard on a tap rings at this source too. */
export function isAnotherSource(host: Host, line: unknown): boolean {
  return line !== sources.get(host) && [...sources.values()].some((name) => name === line);
}

export function sendCall(host: Host, msg: Message): void {
  checkFirstOutput(host, 'Wire output 1 too, as it has the caller. Output 2 has only rings and hanging up');
  host.send(0, msg);
}
