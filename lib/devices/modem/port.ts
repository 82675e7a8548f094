// The byte pipe to a modem: a serial device, or a TCP port as ser2net offers.
import { readdir } from 'node:fs/promises';
import type { Duplex } from 'node:stream';
import { closeSocket, connectTo, type TcpAddress } from '../tcp';

const STABLE_NAMES = '/dev/serial/by-id';
/** Two seconds of audio. A port that is this far behind has stopped taking bytes. */
const MOST_UNSENT_BYTES = 16_000;
/** How long closing waits for the last bytes, which may be the command that releases the line. */
const FLUSH_MS = 500;

export type Address = { path: string; baudRate: number } | TcpAddress;

export interface Port {
  /** Starts reading. `lost` may be called more than once, and after `close`. */
  listen(hear: (bytes: Buffer) => void, lost: (cause: Error) => void): void;
  write(bytes: Buffer): void;
  close(): Promise<void>;
}

export function addressOf(port: string, baudRate: number): Address {
  if (!port.includes('://')) return { path: port, baudRate };
  const url = /^tcp:/i.test(port) && URL.canParse(port) ? new URL(port) : undefined;
  if (url?.hostname && Number(url.port) > 0) {
    return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  }
  throw new Error(`The port must be a device, such as /dev/ttyACM0 or COM3, or tcp://host:port, but it is "${port}"`);
}

/** Loaded on first use: it is optional, and has a native part. */
function serialport(): typeof import('serialport') {
  try {
    return require('serialport');
  } catch (cause) {
    const advice = 'run "npm install serialport" in the Node-RED user directory and restart, or use tcp://host:port';
    throw new Error(`The serialport package is missing or does not load: ${advice}`, { cause });
  }
}

/** The serial devices of this machine. Names that survive replugging come first. */
export async function listPorts(): Promise<string[]> {
  const stable = await readdir(STABLE_NAMES).catch(() => []);
  // Listing needs the package and, on Linux, udevadm. Without them a path can still be typed.
  const found = await (async () => serialport().SerialPort.list())().catch(() => []);
  const usbFirst = found.toSorted((a, b) => Number(!a.vendorId) - Number(!b.vendorId));
  return [...stable.map((name) => `${STABLE_NAMES}/${name}`), ...usbFirst.map(({ path }) => path)];
}

function portOn(stream: Duplex, close: () => Promise<void>): Port {
  let failure: Error | undefined;
  let written: Promise<unknown> = Promise.resolve();
  stream.on('error', (error) => {
    failure ??= error;
  });
  return {
    listen(hear, lost) {
      stream.on('data', hear);
      for (const event of ['error', 'end', 'close']) {
        stream.on(event, () => lost(failure ?? new Error('The connection to the modem was lost')));
      }
    },
    write(bytes) {
      if (stream.writableLength > MOST_UNSENT_BYTES) stream.emit('error', new Error('The modem takes no more data'));
      else if (stream.writable) written = new Promise((resolve) => stream.write(bytes, resolve));
    },
    async close() {
      let timer: NodeJS.Timeout | undefined;
      const givenUp = new Promise((resolve) => {
        timer = setTimeout(resolve, FLUSH_MS);
      });
      await Promise.race([written, givenUp]);
      clearTimeout(timer);
      await close();
    },
  };
}

async function openSocket(address: TcpAddress, signal: AbortSignal): Promise<Port> {
  const socket = await connectTo(address, signal).catch(({ message }: Error) => {
    throw new Error(`Cannot reach the modem at ${address.host}:${address.port}: ${message}`);
  });
  return portOn(socket, () => closeSocket(socket));
}

async function openDevice(address: { path: string; baudRate: number }): Promise<Port> {
  const device = new (serialport().SerialPort)({ ...address, autoOpen: false });
  const port = portOn(device, () => new Promise((resolve) => device.close(() => resolve())));
  const error = await new Promise<Error | null>((resolve) => device.open(resolve));
  if (!error) {
    // Windows opens a port with RTS low, and a modem with flow control then says nothing. A pseudo-terminal has no RTS.
    await new Promise((resolve) => device.set({ dtr: true, rts: true }, resolve));
    return port;
  }
  const advice = /permission denied/i.test(error.message) ? ' (add the Node-RED user to the dialout group)' : '';
  throw new Error(`${error.message.replace(/^Error:? /, '')}${advice}`);
}

export const openPort = (address: Address, signal: AbortSignal): Promise<Port> =>
  'host' in address ? openSocket(address, signal) : openDevice(address);
