// The lines on which calls are reported, so that a blocked call is refused only by the source that it came from.
import type { Host } from './host';

const sources = new Map<Host, string>();

export function addCallSource(host: Host, line: string): void {
  sources.set(host, line);
  host.onClose(() => void sources.delete(host));
}

/** False for a line that is only audio: a call that was heard on a tap rings at this source too. */
export function isAnotherSource(host: Host, line: unknown): boolean {
  return line !== sources.get(host) && [...sources.values()].some((name) => name === line);
}
