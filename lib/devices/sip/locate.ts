// Finds a registrar's addresses. Some providers publish them only as SRV records.
import { lookup, Resolver } from 'node:dns/promises';
import { isIP } from 'node:net';
import type { Account } from './account';

const SERVICES = { udp: '_sip._udp', tcp: '_sip._tcp', tls: '_sips._tcp' };
const STANDARD_PORTS = { udp: 5060, tcp: 5060, tls: 5061 };
const SRV_MS = 2000;
const MOST_ENDPOINTS = 4;

export interface Endpoint {
  address: string;
  port: number;
}

async function servicesOf({ host, port, transport }: Account): Promise<{ name: string; port: number }[]> {
  const plain = [{ name: host, port: port ?? STANDARD_PORTS[transport] }];
  if (port || isIP(host) || !host.includes('.')) return plain;
  const resolver = new Resolver({ timeout: SRV_MS, tries: 1 });
  const records = await resolver.resolveSrv(`${SERVICES[transport]}.${host}`).catch(() => []);
  const offered = records.filter((record) => record.name && record.port > 0);
  return offered.length > 0 ? offered.sort((a, b) => a.priority - b.priority || b.weight - a.weight) : plain;
}

/** At least one, in the order in which to try them. */
export async function locate(account: Account): Promise<Endpoint[]> {
  const services = (await servicesOf(account)).slice(0, MOST_ENDPOINTS);
  const found = await Promise.all(
    services.map(async ({ name, port }) => {
      const addresses = await lookup(name, { all: true }).catch(() => []);
      return addresses.sort((a, b) => a.family - b.family).map(({ address }) => ({ address, port }));
    }),
  );
  if (found.flat().length === 0) throw new Error(`Cannot find the address of ${account.host}`);
  return found.flat().slice(0, MOST_ENDPOINTS);
}
