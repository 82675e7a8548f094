const { createSocket } = require('node:dgram');
const { on } = require('node:events');
const { dtas, dtmf, random } = require('../../bench/signals.mjs');
const { decodeSamples, encodeSamples } = require('../../dist/lib/audio/encodings');
const { AckDetector } = require('../../dist/lib/signals/dtmf/ack-detector');
const { ANN_CALL, burst, tape } = require('../support/calls');
const { loadServer, loadSource, take } = require('../support/devices');
const { unload } = require('../support/flow');

const NODE = { type: 'cid-rtp', idle: 200 };
const NUMBER = 'A0455501123C';

function framesOf(audio, type) {
  const bytes = encodeSamples(decodeSamples(audio, 's16le'), type === 8 ? 'alaw' : 'ulaw');
  return Array.from({ length: Math.ceil(bytes.length / 160) }, (_, n) => [
    type,
    n * 160,
    bytes.subarray(n * 160, n * 160 + 160),
  ]);
}

const datagrams = (ssrc, frames) =>
  frames.map(([type, timestamp, payload], n) => {
    const header = Buffer.from([0x80, type, ...Array(10).fill(0)]);
    header.writeUInt16BE((65_520 + n) & 0xffff, 2);
    header.writeUInt32BE((timestamp - 4000) >>> 0, 4);
    header.writeUInt32BE(ssrc, 8);
    return Buffer.concat([header, payload]);
  });

describe('cid-rtp', () => {
  let socket;
  beforeEach(() => {
    socket = createSocket('udp4').bind(0, '127.0.0.1');
  });
  afterEach(async () => {
    socket.close();
    await unload();
  });
  async function send(flow, packets) {
    for (const packet of packets) {
      await new Promise((resolve) => socket.send(packet, flow.port, '127.0.0.1', resolve));
      await flow.turns(1);
    }
  }

  it('warns once of a codec that it cannot read', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    const slin16 = Array.from({ length: 5 }, (_, n) => [118, n * 320, Buffer.alloc(640)]);
    await send(flow, [...datagrams(1, slin16), ...datagrams(2, framesOf(tape(40), 0))]);
    await flow.first('audio');
    flow
      .calls('source', 'warn')
      .should.match([/type 118.*G\.711/])
      .and.have.length(1);
  });

  it('reads two streams, in either law, through disorder, duplicates and strays', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    const [ulaw, alaw] = [0, 8].map((type) => datagrams(type + 1, framesOf(tape(100, burst(), 200), type)));
    const rtcp = Buffer.from([0x80, 200, ...Array(26).fill(0)]);
    await send(flow, [
      rtcp,
      Buffer.from('hello'),
      ...ulaw.flatMap((_, n) => [ulaw[n ^ 1] ?? ulaw[n], ulaw[n], alaw[n]]),
    ]);
    await flow.ended(2);
    flow
      .at('done')
      .map(({ payload }) => payload)
      .should.eql([ANN_CALL, ANN_CALL]);
    const peer = `127.0.0.1:${socket.address().port}`;
    [...new Set(flow.at('audio').map(({ line }) => line))].sort().should.eql([`${peer}/00000001`, `${peer}/00000009`]);
  });

  it("answers an alerting tone in the sender's law", async () => {
    const flow = await loadServer({ type: 'cid-rtp' }, 'cid-dtas', 'cid-teack');
    const replies = on(socket, 'message');
    await send(flow, datagrams(1, framesOf(tape(400, dtas(random(1)), 60), 8)));
    const acks = [];
    const detector = new AckDetector(({ digits }) => acks.push(digits));
    let last;
    for await (const [reply] of replies) {
      [reply[0], reply[1] & 0x7f, reply.length].should.eql([0x80, 8, 172]);
      if (last) ((reply.readUInt32BE(4) - last.readUInt32BE(4)) >>> 0).should.equal(160);
      last = reply;
      detector.push(decodeSamples(reply.subarray(12), 'alaw'));
      if (acks.length > 0) break;
    }
    acks.should.eql(['D']);
  });

  /** Keys of 80 ms as RFC 4733 events, each begun in the audio. Now and then a packet of one is lost. */
  function keyed(rng, alongside, lost) {
    const leaks = [...NUMBER].map((_, n) => (n === lost ? 0 : rng.pick([0, 10, 20])));
    const audio = tape(200, ...[...NUMBER].map((key, n) => dtmf(rng, key, { on: leaks[n], off: 160 - leaks[n] })), 200);
    const frames = framesOf(audio, 0).flatMap((frame, n) => {
      const [index, step] = [Math.floor((n - 11) / 8), (n - 11) % 8];
      if (n < 11 || index >= NUMBER.length || step > 2 || index === lost) return [frame];
      const duration = 160 * (step + 1);
      const report = Buffer.of(
        '0123456789*#ABCD'.indexOf(NUMBER[index]),
        step === 2 ? 0x8a : 10,
        duration >> 8,
        duration,
      );
      return [...(alongside ? [frame] : []), ...Array(step === 2 ? 3 : 1).fill([96, frame[1] - 160 * step, report])];
    });
    return datagrams(1, frames).filter((packet, n) => packet[1] === 0 || n % 7 !== 0);
  }

  for (const alongside of [false, true]) {
    it(`reads a number sent as events ${alongside ? 'along with' : 'in place of'} the audio`, async () => {
      const flow = await loadServer({ ...NODE, dtmfType: 96 }, 'cid-receiver');
      await send(flow, keyed(random(1), alongside));
      await flow.ended();
      flow
        .at('done')
        .map(({ payload }) => payload.number)
        .should.eql(['0455501123']);
    });
  }

  it('gives no number when a whole event is lost', async () => {
    const flow = await loadServer({ ...NODE, dtmfType: 96 }, 'cid-receiver');
    await send(flow, keyed(random(1), false, 5));
    await flow.ended();
    [flow.at('done').length, flow.at('failed').length].should.eql([0, 1]);
  });

  it('ignores streams past its cap with one log line, and frees its port on close', async () => {
    const flow = await loadServer({ type: 'cid-rtp', lines: 1 }, 'cid-receiver');
    await send(
      flow,
      [1, 2, 3].flatMap((ssrc) => datagrams(ssrc, framesOf(tape(60), 0))),
    );
    await flow.first('audio');
    await flow.shows(/: 1$/);
    flow
      .calls('source', 'warn')
      .should.match([/allows 1 at once/])
      .and.have.length(1);
    await unload();
    await (await take('udp', flow.port)).free();
  });

  it('says that its port is taken', async () => {
    const { port, free } = await take('udp');
    const flow = await loadSource({ ...NODE, port }, 'cid-receiver');
    await flow.shows(/EADDRINUSE/).finally(free);
    flow.calls('source', 'warn').should.have.length(1);
  });
});
