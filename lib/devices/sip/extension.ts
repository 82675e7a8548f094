import { setTimeout as pause } from 'node:timers/promises';
import { type Account, Refusal } from './account';
import { type Outgoing, sip } from './library';
import { type Link, openLink } from './link';
import { locate } from './locate';
import { END_OF_HEAD, isComplete, LONGEST_HEAD, type Message } from './message';
import { Registration } from './registration';
import { type CallListener, Ringer } from './ringer';

/** How long a request waits for its response. Over UDP it is sent five times meanwhile. */
const ANSWER_MS = 10_000;
/** A NAT may forget a socket after 30 s. */
const KEEP_ALIVE_MS = 20_000;
/** How long a deploy waits for the phone to unregister. A registration that is left behind expires by itself. */
const UNREGISTER_MS = 500;

/** Gives up waiting for the promise when the signal aborts. */
function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** One registered phone on one socket, until either stops working. */
export class Extension {
  private readonly transactions = sip().makeTransactionLayer();
  /** Aborts with the cause of the end. */
  private readonly life = new AbortController();
  private readonly registration: Registration;
  private readonly ringer: Ringer;
  private readonly keepAlive: NodeJS.Timeout;
  private isRegistered = false;

  /** Resolves once it is registered. After that, `lost` says that it no longer is, and it must be closed. */
  static async register(
    account: Account,
    listener: CallListener,
    lost: (cause: unknown) => void,
    signal: AbortSignal,
  ): Promise<Extension> {
    let failure: unknown;
    for (const endpoint of await unlessAborted(locate(account), signal)) {
      let extension: Extension | undefined;
      try {
        extension = new Extension(account, await openLink(endpoint, account, signal), listener);
        const granted = await unlessAborted(extension.renew(), signal);
        extension.keepRegistered(granted).catch(lost);
        return extension;
      } catch (cause) {
        await extension?.close();
        if (cause instanceof Refusal || signal.aborted) throw cause;
        failure ??= cause;
      }
    }
    throw failure;
  }

  private constructor(
    private readonly account: Account,
    private readonly link: Link,
    private readonly listener: CallListener,
  ) {
    this.registration = new Registration(account, link, (request, signal) => this.ask(request, signal));
    this.ringer = new Ringer(account, listener, this.send, () => this.registration.contact);
    this.keepAlive = setInterval(() => link.send(END_OF_HEAD), KEEP_ALIVE_MS);
    link.listen(
      (message) => this.hear(message),
      (cause) => this.life.abort(cause),
    );
  }

  decline(callId: string): void {
    this.ringer.decline(callId);
  }

  async close(): Promise<void> {
    const isWorking = this.isRegistered && !this.life.signal.aborted;
    this.life.abort();
    clearInterval(this.keepAlive);
    this.ringer.close();
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), UNREGISTER_MS);
    if (isWorking) await this.registration.remove(deadline.signal).catch(() => {});
    clearTimeout(timer);
    await this.link.close();
  }

  private readonly send = (message: Outgoing): void => this.link.send(sip().stringify(message));

  private async renew(): Promise<number> {
    try {
      const granted = await this.registration.renew(this.life.signal);
      this.isRegistered = true;
      return granted;
    } catch (cause) {
      this.life.abort(cause);
      throw cause;
    }
  }

  /** A registrar that has restarted may have forgotten this phone and still answer, so only a REGISTER will do. */
  private async keepRegistered(firstGranted: number): Promise<never> {
    const { signal } = this.life;
    for (let granted = firstGranted; ; granted = await this.renew()) {
      const seconds = Math.min(this.account.refreshSeconds, granted / 2);
      await pause(1000 * seconds, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  }

  private async ask(request: Outgoing, signal: AbortSignal): Promise<Message> {
    signal.throwIfAborted();
    const { protocol, name } = this.link;
    let finish = (): void => {};
    const answer = new Promise<Message>((resolve, reject) => {
      const silence = new Error(`The registrar at ${name} does not answer over ${protocol}`);
      const timer = setTimeout(reject, ANSWER_MS, silence);
      const channel = { protocol, send: this.send, release: () => clearTimeout(timer) };
      finish = this.transactions.createClientTransaction(channel, request, (response) =>
        resolve(response as Message),
      ).shutdown;
    });
    // A transaction starts on the next tick, even if it has been shut down by then.
    return unlessAborted(answer, signal).finally(() => process.nextTick(finish));
  }

  private hear(message?: Message): void {
    try {
      if (!message || !isComplete(message)) {
        this.listener.warn(`A message was left out: it is not whole SIP, or has over ${LONGEST_HEAD} bytes of headers`);
      } else if (message.method) this.ringer.take(message);
      // After a provisional response, the library would stop repeating its request.
      else if ((message.status ?? 0) >= 200) this.transactions.getClient(message)?.message(message);
    } catch (error) {
      this.listener.warn(`A message was left out: ${(error as Error).message}`);
    }
  }
}
