import { isIPv6 } from 'node:net';
import { closeSocket, connectTo, type TcpAddress } from '../tcp';
import type { MonitorUser, Protocol } from './calls';
import { FritzBox } from './fritzbox';
import { LineSplitter, MOST_LINE_BYTES } from './lines';
import { Ncid } from './ncid';

/** After this much silence a server is asked, if it can be; after as much again it has gone. */
const SILENCE_MS = 40_000;

export const PROTOCOLS = {
  fritzbox: { Reader: FritzBox, port: 1012, cure: 'Dial #96*5* on a home phone' },
  ncid: { Reader: Ncid, port: 3333, cure: 'Start ncidd or check its port' },
};
export type ProtocolName = keyof typeof PROTOCOLS;

/** Port 0 is the protocol's usual one. */
export function addressOf(protocol: ProtocolName, written: string, port: number): TcpAddress {
  const host = written.replace(/^\[(.*)\]$/, '$1');
  if (isIPv6(host) || !/[\s:/@]/.test(host)) return { host, port: port || PROTOCOLS[protocol].port };
  throw new Error(`The setting "host" must be only a name or an address, such as fritz.box, but it is "${written}"`);
}

/** Makes calls out of a stream of reports. */
export class Monitor {
  readonly protocol: Protocol;
  private readonly splitter: LineSplitter;

  constructor(name: ProtocolName, user: MonitorUser) {
    this.protocol = new PROTOCOLS[name].Reader(user);
    this.splitter = new LineSplitter(
      (line) => this.protocol.read(line),
      () => user.problem(`A line was left out, as it is longer than ${MOST_LINE_BYTES} bytes`),
    );
  }

  hear(bytes: Buffer): void {
    this.splitter.push(bytes);
  }

  close(): void {
    this.protocol.close();
  }
}

interface Options {
  protocol: ProtocolName;
  address: TcpAddress;
  user: MonitorUser;
  /** It may be called more than once, and after `close`. */
  lost(cause: unknown): void;
  signal: AbortSignal;
}

export async function openMonitor({
  protocol,
  address,
  user,
  lost,
  signal,
}: Options): Promise<{ close(): Promise<void> }> {
  const where = `${address.host}:${address.port}`;
  const socket = await connectTo(address, signal).catch(({ message }: Error) => {
    // The cure comes first, since a status has little room.
    if (message === 'ECONNREFUSED') throw new Error(`${PROTOCOLS[protocol].cure}: port ${where} is closed`);
    throw new Error(`Cannot reach ${where}: ${message}`);
  });
  const monitor = new Monitor(protocol, user);
  let silence: NodeJS.Timeout | undefined;

  function ask(): void {
    if (!monitor.protocol.probe) return;
    socket.write(`${monitor.protocol.probe}\r\n`);
    silence = setTimeout(() => lost(new Error(`${where} no longer answers`)), SILENCE_MS);
  }

  socket.on('data', (bytes: Buffer) => {
    clearTimeout(silence);
    silence = setTimeout(ask, SILENCE_MS);
    try {
      monitor.hear(bytes);
    } catch (cause) {
      lost(cause);
    }
  });
  socket.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    lost(new Error(`The connection to ${where} was lost: ${code ?? message}`));
  });
  socket.on('close', () => lost(new Error(`${where} closed the connection`)));
  return {
    close(): Promise<void> {
      clearTimeout(silence);
      monitor.close();
      return closeSocket(socket);
    },
  };
}
