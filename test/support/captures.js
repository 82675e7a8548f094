// Packet captures, written from the formats' descriptions with none of the pack's code.
const be = (...fields) =>
  Buffer.concat(fields.map(([value, width]) => Buffer.from(value.toString(16).padStart(2 * width, '0'), 'hex')));
const le = (...fields) => Buffer.concat(fields.map((field) => be(field).reverse()));

const rtp = ({ type = 0, sequence, timestamp, ssrc = 1, payload }) =>
  Buffer.concat([be([0x80, 1], [type, 1], [sequence % 2 ** 16, 2], [timestamp % 2 ** 32, 4], [ssrc, 4]), payload]);

/** The packets of one stream of one-byte samples, 20 ms each. */
const rtpStream = (audio, { sequence = 0, timestamp = 0, tag = 0, ...fields } = {}) =>
  Array.from({ length: Math.ceil(audio.length / 160) }, (_, n) =>
    rtp({
      ...fields,
      sequence: sequence + n,
      timestamp: timestamp + 160 * n,
      payload: Buffer.concat([audio.subarray(160 * n, 160 * n + 160), Buffer.alloc(tag)]),
    }),
  );

/** From 192.0.2.1 or 2001:db8::1. */
function ip(datagram, { port = 4000, version = 4 } = {}) {
  const udp = Buffer.concat([be([port, 2], [5004, 2], [8 + datagram.length, 2], [0, 2]), datagram]);
  const v6 = (last) => be([0x20010db8, 4], [0, 8], [last, 4]);
  const head =
    version === 4
      ? [be([0x4500, 2], [20 + udp.length, 2], [0x4000, 4], [0x4011, 2], [0, 2], [0xc0000201, 4], [0xc0000202, 4])]
      : [be([0x60000000, 4], [udp.length, 2], [0x1140, 2]), v6(1), v6(2)];
  return Buffer.concat([...head, udp]);
}

const etherType = (packet) => be([packet[0] >> 4 === 4 ? 0x0800 : 0x86dd, 2]);
const ppp = (packet) => be([0x88641100, 4], [1, 2], [packet.length + 2, 2], [packet[0] >> 4 === 4 ? 0x21 : 0x57, 2]);

/** Each is a link type, and the parts of a frame that carries an IP packet. */
const LINKS = {
  Ethernet: [1, (packet) => [Buffer.alloc(12), etherType(packet), packet, Buffer.alloc(4, 9)]],
  VLAN: [1, (packet) => [Buffer.alloc(12), be([0x88a80001, 4], [0x81000007, 4]), etherType(packet), packet]],
  PPPoE: [1, (packet) => [Buffer.alloc(12), ppp(packet), packet]],
  Linux: [113, (packet) => [Buffer.alloc(14), etherType(packet), packet]],
  'Linux 2': [276, (packet) => [etherType(packet), Buffer.alloc(18), packet]],
  loopback: [0, (packet) => [le([2, 4]), packet]],
  IP: [101, (packet) => [packet]],
};

const classic = (order, magic, extra) => (linkType, frames) => [
  order([magic, 4], [2, 2], [4, 2], [0, 8], [0xffff, 4], [linkType, 4]),
  ...frames.flatMap((frame) => [order([0, 8], [frame.length, 4], [frame.length, 4]), Buffer.alloc(extra), frame]),
];

const nextGeneration = (order) => (linkType, frames) => {
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts);
    const length = 12 + body.length + (-body.length & 3);
    return Buffer.concat([order([type, 4], [length, 4]), body, Buffer.alloc(-body.length & 3), order([length, 4])]);
  };
  return [
    block(0x0a0d0d0a, order([0x1a2b3c4d, 4], [1, 2], [0, 2]), Buffer.alloc(8, 0xff)),
    ...[147, linkType].map((type) => block(1, order([type, 2], [0, 2], [0xffff, 4]))),
    ...frames.map((frame) => block(6, order([1, 4], [0, 8], [frame.length, 4], [frame.length, 4]), frame)),
    block(5, Buffer.alloc(12)),
  ];
};

const FILES = {
  pcap: classic(le, 0xa1b2c3d4, 0),
  'big-endian pcap': classic(be, 0xa1b2c3d4, 0),
  'nanosecond pcap': classic(le, 0xa1b23c4d, 0),
  'FRITZ!Box': classic(le, 0xa1b2cd34, 8),
  pcapng: nextGeneration(le),
  'big-endian pcapng': nextGeneration(be),
};

function capture(packets, { file = 'pcap', link = 'Ethernet', snapshot = Infinity } = {}) {
  const [linkType, wrap] = LINKS[link] ?? [link, LINKS.IP[1]];
  const frames = packets.map((packet) => Buffer.concat(wrap(packet)).subarray(0, snapshot));
  return Buffer.concat(FILES[file](linkType, frames));
}

module.exports = { FILES, LINKS, capture, ip, rtp, rtpStream };
