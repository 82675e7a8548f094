// A socket that is connected to the registrar, so the system lets nobody else's packets in.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { connect, isIP, isIPv6, type Socket } from 'node:net';
import { connect as connectSecurely, type TLSSocket } from 'node:tls';
import { CONNECT_MS, closeSocket, reasonOf } from '../tcp';
import { type Account, inUri } from './account';
import type { Endpoint } from './locate';
import { END_OF_HEAD, type Message, readHead } from './message';
import { Splitter } from './splitter';

const MOST_UNSENT_BYTES = 1_048_576;

export interface Link {
  /** As it is written in a Via. */
  protocol: string;
  /** The registrar's address and port, for errors. */
  name: string;
  local: Endpoint;
  /** `hear` gets nothing for a datagram that is not SIP. `lost` may be called more than once, and after `close`. */
  listen(hear: (message?: Message) => void, lost: (cause: Error) => void): void;
  send(text: string): void;
  close(): Promise<void>;
}

async function openDatagrams({ address, port }: Endpoint, name: string, signal: AbortSignal): Promise<Link> {
  const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
  const closed = new Promise<void>((resolve) => socket.once('close', resolve));
  let isOpen = true;
  const close = (): Promise<void> => {
    if (isOpen) socket.close();
    isOpen = false;
    return closed;
  };
  const unreachable = (error: Error): Error => new Error(`Cannot reach the registrar at ${name}: ${reasonOf(error)}`);
  socket.on('error', () => {});
  socket.connect(port, address);
  try {
    await once(socket, 'connect', { signal });
  } catch (error) {
    await close();
    throw unreachable(error as Error);
  }
  return {
    protocol: 'UDP',
    name,
    local: socket.address(),
    listen(hear, lost) {
      socket.on('error', (error) => lost(unreachable(error)));
      socket.on('message', (bytes) => {
        const [head] = bytes.toString('latin1').trimStart().split(END_OF_HEAD, 1);
        // Keep-alives are empty lines, or a few zeros.
        if (head.length > 4) hear(readHead(head));
      });
    },
    send(text) {
      if (isOpen) socket.send(Buffer.from(text, 'latin1'), (error) => error && socket.emit('error', error));
    },
    close,
  };
}

async function dial({ address, port }: Endpoint, account: Account): Promise<Socket> {
  const { transport, host, caFile, checkCertificate } = account;
  if (transport === 'tcp') return connect(port, address);
  const unreadable = (error: Error): never => {
    throw new Error(`Cannot read the certificate file ${caFile}: ${reasonOf(error)}`);
  };
  const ca = caFile ? await readFile(caFile).catch(unreadable) : undefined;
  // The certificate must be for the name that the user gave, wherever DNS has led.
  const servername = isIP(host) ? undefined : host;
  return connectSecurely({ host: address, port, servername, ca, rejectUnauthorized: checkCertificate });
}

async function openStream(socket: Socket, protocol: string, name: string, signal: AbortSignal): Promise<Link> {
  const closed = new Promise((resolve) => socket.once('close', resolve));
  const close = (): Promise<void> => closeSocket(socket);
  let why = 'it closed the connection';
  socket.on('error', (error) => {
    why = reasonOf(error);
  });
  const timer = setTimeout(() => socket.destroy(new Error('no answer')), CONNECT_MS);
  try {
    await once(socket, protocol === 'TLS' ? 'secureConnect' : 'connect', { signal });
  } catch {
    await close();
    if (!(socket as TLSSocket).authorizationError) throw new Error(`Cannot reach the registrar at ${name}: ${why}`);
    throw new Error(`The certificate of ${name} is not trusted: ${why}. Check the server's name, or set "caFile"`);
  } finally {
    clearTimeout(timer);
  }
  socket.setNoDelay();
  return {
    protocol,
    name,
    local: { address: socket.localAddress ?? '', port: socket.localPort ?? 0 },
    listen(hear, lost) {
      const splitter = new Splitter(hear);
      void closed.then(() => lost(new Error(`Lost the registrar at ${name}: ${why}`)));
      socket.on('data', (bytes) => {
        try {
          splitter.push(bytes);
        } catch (error) {
          socket.destroy(error as Error);
        }
      });
    },
    send(text) {
      if (socket.writableLength > MOST_UNSENT_BYTES) socket.destroy(new Error('it takes no more data'));
      else if (socket.writable) socket.write(text, 'latin1');
    },
    close,
  };
}

export async function openLink(endpoint: Endpoint, account: Account, signal: AbortSignal): Promise<Link> {
  const name = `${inUri(endpoint.address)}:${endpoint.port}`;
  if (account.transport === 'udp') return openDatagrams(endpoint, name, signal);
  return openStream(await dial(endpoint, account), account.transport.toUpperCase(), name, signal);
}
