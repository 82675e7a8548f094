// From a captured frame to the UDP datagram in it.
import { SocketAddress } from 'node:net';
import type { Frame } from './pcap';

export interface Datagram {
  /** The sender's IPv4 or IPv6 address, and port. */
  address: Buffer;
  port: number;
  bytes: Buffer;
  /** The capture kept only its start. */
  isCut: boolean;
}

/** By link type: where the EtherType is, if there is one, and where what it names begins. */
const LINKS = new Map<number, { typeAt?: number; length: number }>([
  [1, { typeAt: 12, length: 14 }], // Ethernet
  [113, { typeAt: 14, length: 16 }], // Linux, `-i any`
  [276, { typeAt: 0, length: 20 }], // the same, version 2
  ...[0, 108].map((loopback) => [loopback, { length: 4 }] as const),
  ...[12, 14, 101, 228, 229].map((bareIp) => [bareIp, { length: 0 }] as const),
]);
const VLAN_TYPES = [0x8100, 0x88a8, 0x9100];
const IP_TYPES = [0x0800, 0x86dd];
const PPPOE = { type: 0x8864, length: 8 };
const UDP = { protocol: 17, length: 8 };
const IPV4 = { leastLength: 20, fragmentBits: 0x3fff };
const IPV6_LENGTH = 40;

export const isKnownLink = (linkType: number): boolean => LINKS.has(linkType);

function ipPacketOf({ linkType, bytes }: Frame): Buffer | undefined {
  const link = LINKS.get(linkType);
  if (!link || bytes.length < link.length) return undefined;
  if (link.typeAt === undefined) return bytes.subarray(link.length);
  let [type, at] = [bytes.readUInt16BE(link.typeAt), link.length];
  for (; VLAN_TYPES.includes(type) && at + 4 <= bytes.length; at += 4) type = bytes.readUInt16BE(at + 2);
  if (type === PPPOE.type) return bytes.subarray(at + PPPOE.length);
  return IP_TYPES.includes(type) ? bytes.subarray(at) : undefined;
}

function udpOf(address: Buffer, udp: Buffer): Datagram | undefined {
  if (udp.length < UDP.length) return undefined;
  // A short Ethernet frame is padded, and some captures keep its checksum.
  const length = udp.readUInt16BE(4);
  return { address, port: udp.readUInt16BE(0), bytes: udp.subarray(UDP.length, length), isCut: udp.length < length };
}

export function datagramOf(frame: Frame): Datagram | undefined {
  const ip = ipPacketOf(frame);
  if (!ip || ip.length < IPV4.leastLength) return undefined;
  const version = ip[0] >> 4;
  if (version === 6 && ip[6] === UDP.protocol) return udpOf(ip.subarray(8, 24), ip.subarray(IPV6_LENGTH));
  const isWholeUdp = version === 4 && ip[9] === UDP.protocol && (ip.readUInt16BE(6) & IPV4.fragmentBits) === 0;
  return isWholeUdp ? udpOf(ip.subarray(12, 16), ip.subarray(4 * (ip[0] & 15))) : undefined;
}

/** An address as a socket would give it. */
export function addressText(address: Buffer): string {
  if (address.length === 4) return address.join('.');
  return new SocketAddress({ address: address.toString('hex').replace(/(.{4})(?!$)/g, '$1:'), family: 'ipv6' }).address;
}
