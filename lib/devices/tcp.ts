import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

/** The system would wait for two minutes. */
export const CONNECT_MS = 10_000;
/** A quiet line sends nothing for days, so only keep-alives show that the far end has gone. */
const KEEP_ALIVE_MS = 30_000;

export interface TcpAddress {
  host: string;
  port: number;
}

/** The system's code, such as ECONNREFUSED, comes first: a host with several addresses fails with no message. */
export const reasonOf = ({ code, message }: NodeJS.ErrnoException): string => code ?? message;

/** Resolves with a connected socket. It rejects with the system's code, such as ECONNREFUSED, as the message. */
export async function connectTo({ host, port }: TcpAddress, signal: AbortSignal): Promise<Socket> {
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  socket.setTimeout(CONNECT_MS, () => socket.destroy(new Error(`${host}:${port} does not answer`)));
  try {
    await once(socket, 'connect', { signal });
  } catch (error) {
    await closeSocket(socket);
    throw new Error(reasonOf(error as Error));
  }
  return socket.setTimeout(0);
}

export function closeSocket(socket: Socket): Promise<void> {
  if (socket.closed) return Promise.resolve();
  socket.on('error', () => {});
  return new Promise((resolve) => socket.once('close', () => resolve()).destroy());
}
