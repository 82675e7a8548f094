import { Modem, type ModemOptions } from '../../lib/devices/modem/modem';
import { type Address, openPort } from '../../lib/devices/modem/port';
import type { Readiness } from '../../lib/devices/modem/set-up';
import type { Connection } from '../common/reconnector';
import type { Indicator } from './indicator';
import type { Outputs } from './outputs';

/**
 * Opens the port, as often as it takes. Once the modem has answered, its silence is an outage like any other, which an
 * open port does not end. One that has never answered keeps its port, since it may send reports all the same.
 */
export class Connector {
  modem: Modem | undefined;
  private hasAnswered = false;
  private tries = 0;

  constructor(
    private readonly address: Address,
    private readonly options: ModemOptions,
    private readonly outputs: Outputs,
    private readonly indicator: Indicator,
  ) {}

  async connect(lost: (cause: Error) => void, signal: AbortSignal): Promise<Connection> {
    this.tries++;
    const port = await openPort(this.address, signal);
    let settle: (failure?: Error) => void = () => {};
    const settled = new Promise<Error | undefined>((resolve) => {
      settle = resolve;
    });
    const fail = (cause: Error): void => {
      settle(cause);
      lost(cause);
    };
    const modem = new Modem(port.write, this.options, this.outputs, (readiness) => {
      if (this.accepts(readiness)) settle();
      else fail(new Error('The modem has stopped answering'));
    });
    const close = async (): Promise<void> => {
      this.modem = undefined;
      this.indicator.disconnected();
      await modem.close();
      await port.close();
    };
    this.modem = modem;
    // After a failure, the status stays red until the set-up has said otherwise.
    if (this.tries === 1) this.indicator.connected();
    port.listen((bytes) => modem.hear(bytes), fail);
    if (!this.hasAnswered || signal.aborted) return { close };

    const giveUp = (): void => settle();
    signal.addEventListener('abort', giveUp);
    const failure = await settled;
    signal.removeEventListener('abort', giveUp);
    if (!failure) return { close };
    await close();
    throw failure;
  }

  private accepts(readiness: Readiness): boolean {
    if (readiness.state === 'silent' && this.hasAnswered) return false;
    this.hasAnswered = readiness.state !== 'silent';
    this.outputs.readiness(readiness);
    return true;
  }
}
