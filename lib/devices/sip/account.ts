// Where to register, and as whom.
import { isIPv6 } from 'node:net';

export const TRANSPORTS = ['udp', 'tcp', 'tls'] as const;
export type Transport = (typeof TRANSPORTS)[number];

export interface Server {
  host: string;
  /** Without one, DNS is asked for it. */
  port?: number;
}

export interface Identity {
  user: string;
  domain: string;
  /** The name that goes with the password. */
  authUser: string;
}

export interface Account extends Server, Identity {
  password: string;
  transport: Transport;
  checkCertificate: boolean;
  /** A PEM file that is trusted in place of the usual authorities. */
  caFile: string;
  /** A UUID that outlasts restarts, by which a registrar can replace the registration of an earlier socket. */
  instance: string;
  refreshSeconds: number;
  longestRingSeconds: number;
}

/** The registrar has said no. `stayConnected` then waits for minutes, as quick retries may get this address banned. */
export class Refusal extends Error {
  readonly isRefusal = true;
}

export const inUri = (host: string): string => (isIPv6(host) ? `[${host}]` : host);

// These errors do not repeat the setting, which may be a pasted URI with a password in it.

export function serverOf(setting: string): Server {
  if (isIPv6(setting)) return { host: setting };
  const [, name, address, port] = /^(?:sip:(?!\d+$))?(?:([\w.-]+)|\[(.+)\])(?::(\d+))?$/i.exec(setting) ?? [];
  if ((name || isIPv6(address ?? '')) && (!port || (Number(port) >= 1 && Number(port) <= 65_535))) {
    return { host: name ?? address, port: port ? Number(port) : undefined };
  }
  throw new Error('The setting "server" must be a host, or host:port with a port from 1 to 65535, and nothing more');
}

export function identityOf(setting: string, authUser: string, { host }: Server): Identity {
  const [, user, domain] = /^(?:sip:)?([\w.!~*'()&=+$#-]+)(?:@([\w.-]+))?$/i.exec(setting) ?? [];
  if (!user) throw new Error('The setting "user" must be a name or number such as 620, or user@domain, with no spaces');
  if (!/^[ -~]*$/.test(authUser) || /["\\]/.test(authUser)) {
    throw new Error('The setting "authUser" must be ASCII, with no quotes or backslashes');
  }
  return { user, domain: domain ?? inUri(host), authUser: authUser || user };
}
