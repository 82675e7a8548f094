import { isIPv6 } from 'node:net';
import { closeSocket, connectTo, reasonOf, type TcpAddress } from '../tcp';
import type { MonitorListener, Protocol } from './calls';
import { FritzBox } from './fritzbox';
import { Ncid } from './ncid';

/** After this much silence the server is probed, if its protocol allows. After as much again, it counts as gone. */
const SILENCE_MS = 40_000;
/** NCID passes on text messages of several hundred bytes. A call takes under 300. */
const MOST_LINE_BYTES = 4096;

const PROTOCOLS = {
  fritzbox: { Reader: FritzBox, port: 1012, advice: 'Dial #96*5* on a home phone' },
  ncid: { Reader: Ncid, port: 3333, advice: 'Start ncidd or check its port' },
};
type ProtocolName = keyof typeof PROTOCOLS;

/** Port 0 is the protocol's usual one. */
export function addressOf(protocol: ProtocolName, written: string, port: number): TcpAddress {
  const host = written.replace(/^\[(.*)\]$/, '$1');
  if (isIPv6(host) || !/[\s:/@]/.test(host)) return { host, port: port || PROTOCOLS[protocol].port };
  throw new Error(`The setting "host" must be only a name or an address, such as fritz.box, but it is "${written}"`);
}

/** Cuts a server's stream into lines, wherever its reads end, for its protocol to make calls of. */
export class Monitor {
  readonly protocol: Protocol;
  /** The unfinished line. It has one character for each byte, since a read can end inside a UTF-8 letter. */
  private pending = '';

  constructor(
    name: ProtocolName,
    private readonly listener: MonitorListener,
  ) {
    this.protocol = new PROTOCOLS[name].Reader(listener);
  }

  hear(bytes: Buffer): void {
    for (const [index, part] of bytes
      .toString('latin1')
      .split(/[\r\n]/)
      .entries()) {
      if (index > 0) this.endLine();
      this.pending += part.slice(0, MOST_LINE_BYTES + 1 - this.pending.length);
    }
  }

  close(): void {
    this.protocol.close();
  }

  private endLine(): void {
    const { pending, listener } = this;
    this.pending = '';
    if (pending.length > MOST_LINE_BYTES)
      listener.problem(`A line was left out, as it is longer than ${MOST_LINE_BYTES} bytes`);
    else if (pending.trim() !== '') this.protocol.read(pending);
  }
}

/** `lost` may be called more than once, and after `close`. */
export async function openMonitor(
  protocol: ProtocolName,
  address: TcpAddress,
  listener: MonitorListener,
  lost: (cause: unknown) => void,
  signal: AbortSignal,
): Promise<{ close(): Promise<void> }> {
  const where = `${address.host}:${address.port}`;
  const socket = await connectTo(address, signal).catch(({ message }: Error) => {
    // The advice comes first, since a status has little room.
    if (message === 'ECONNREFUSED') throw new Error(`${PROTOCOLS[protocol].advice}: port ${where} is closed`);
    throw new Error(`Cannot reach ${where}: ${message}`);
  });
  const monitor = new Monitor(protocol, listener);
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
  socket.on('error', (error) => lost(new Error(`The connection to ${where} was lost: ${reasonOf(error)}`)));
  socket.on('close', () => lost(new Error(`${where} closed the connection`)));
  return {
    close(): Promise<void> {
      clearTimeout(silence);
      monitor.close();
      return closeSocket(socket);
    },
  };
}
