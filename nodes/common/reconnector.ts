import { trackAvailability } from './availability';
import { asError } from './describe';
import type { Host } from './host';

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 30_000;
/** A connection that dies sooner than this has not ended the outage. */
const STEADY_MS = 10_000;
/** After an error with `isRefusal`, such as a wrong password. A server bans an address that tries more often. */
const REFUSED_WAITS_MINUTES = [1, 5, 15, 30];
/** A server that accepts and hangs up, as ser2net does without its modem, must not look available at each try. */
const PROBATION_MS = 1000;

export interface Connection {
  /** Resolves once the port or process is really free. It may be called after the connection was lost. */
  close(): Promise<void>;
}

/**
 * Opens a connection and resolves once it works. `lost` says that it has stopped working.
 * `signal` aborts when the node closes: give up then, free what was taken, and reject.
 */
export type Connect = (lost: (cause: unknown) => void, signal: AbortSignal) => Promise<Connection>;

/** Keeps a node connected, with back-off and one log line an outage, and lets go before a redeploy finishes. */
export function stayConnected(host: Host, connect: Connect): void {
  const closing = new AbortController();
  const { signal } = closing;
  const setAvailable = trackAvailability(host);
  let wake: (cause?: unknown) => void = () => {};

  const pause = (ms: number): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      wake = () => resolve(clearTimeout(timer));
    });

  /** Gives why the connection ended, or never began. */
  async function session(onOpen: () => void): Promise<unknown> {
    const ended = new Promise<unknown>((resolve) => {
      wake = resolve;
    });
    try {
      const connection = await connect(wake, signal);
      onOpen();
      const cause = await ended;
      await connection.close();
      return cause;
    } catch (cause) {
      return cause;
    }
  }

  async function keepTrying(): Promise<void> {
    host.status.say('grey', 'dot', 'common.status.connecting');
    let refusals = 0;
    let wasBrief = false;
    for (let failures = 0; !signal.aborted; failures++) {
      let openedAt = Infinity;
      let probation: NodeJS.Timeout | undefined;
      const cause = await session(() => {
        openedAt = Date.now();
        refusals = 0;
        if (wasBrief) probation = setTimeout(() => setAvailable(true), PROBATION_MS);
        else setAvailable(true);
      });
      clearTimeout(probation);
      if (signal.aborted) return;
      setAvailable(false);
      wasBrief = openedAt !== Infinity && Date.now() - openedAt < PROBATION_MS;
      if (Date.now() - openedAt >= STEADY_MS) failures = 0;
      const { message, isRefusal }: Error & { isRefusal?: boolean } = asError(cause);
      // A refusal is news even in an outage, as it needs the user.
      if (isRefusal ? refusals === 0 : failures === 0) {
        host.node.warn(`${message}. Trying again ${isRefusal ? 'now and then' : 'until it works'}`);
      }
      host.status.quote('red', 'ring', `${host.RED._('common.status.disconnected')}: ${message}`.slice(0, 80));
      if (isRefusal)
        await pause(60_000 * REFUSED_WAITS_MINUTES[Math.min(refusals++, REFUSED_WAITS_MINUTES.length - 1)]);
      else await pause(Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** failures));
    }
  }

  const trying = keepTrying();
  host.onClose(() => {
    closing.abort();
    wake();
    return trying;
  });
}
