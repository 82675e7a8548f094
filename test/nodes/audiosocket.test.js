const { once } = require('node:events');
const { connect } = require('node:net');
const { dtas, dtmf, random } = require('../../bench/signals.mjs');
const { viewSamples } = require('../../dist/lib/audio/encodings');
const { AckDetector } = require('../../dist/lib/signals/dtmf/ack-detector');
const { ANN_CALL, burst, hex, tape } = require('../support/calls');
const { loadServer, loadSource, take } = require('../support/devices');
const { unload } = require('../support/flow');

const NODE = { type: 'cid-audiosocket' };
const UUID = '40325ec2-5efd-4bd3-805f-53576e581d13';
const NUMBER = 'A0455501123C';

const message = (kind, payload = []) => Buffer.from([kind, payload.length >> 8, payload.length, ...payload]);
const [HELLO, HANG_UP] = [message(1, hex(UUID.replaceAll('-', ''))), message(0)];
const frames = (audio, kind = 0x10, size = 320) =>
  Array.from({ length: Math.ceil(audio.length / size) }, (_, n) =>
    message(kind, audio.subarray(n * size, (n + 1) * size)),
  );

function dial(port, ...messages) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  socket.write(Buffer.concat(messages.flat()));
  socket.heard = Buffer.alloc(0);
  socket.on('data', (bytes) => {
    socket.heard = Buffer.concat([socket.heard, bytes]);
  });
  socket.closing = new Promise((resolve) => socket.on('close', resolve));
  return socket;
}

/** Keys of 70 ms, each reported up to 20 ms after its end, with `left` ms of it still in the audio. */
function keyed(rng, left, lost) {
  const keys = [...NUMBER].map((key, n) => {
    const on = n === lost ? 0 : left();
    return dtmf(rng, key, { on, off: 140 - on });
  });
  const messages = frames(tape(200, ...keys, 400)).map((frame) => [frame]);
  [...NUMBER].forEach((key, n) => {
    if (n !== lost) messages[Math.floor((270 + 140 * n + rng.range(0, 20)) / 20)].push(message(3, Buffer.from(key)));
  });
  return [HELLO, ...messages.flat(), HANG_UP];
}

describe('cid-audiosocket', () => {
  afterEach(unload);

  it('reads calls at every rate at once, each on a line of its own', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    const call = viewSamples(tape(100, burst(), 100), 's16le');
    [8000, 12000, 16000, 24000, 32000, 44100, 48000, 96000, 192000].forEach((rate, n) => {
      const samples = new Int16Array(Math.floor(((call.length - 1) * rate) / 8000)).map((_, i) => {
        const [at, part] = [Math.floor((i * 8000) / rate), ((i * 8000) / rate) % 1];
        return call[at] * (1 - part) + call[at + 1] * part;
      });
      dial(flow.port, HELLO, frames(Buffer.from(samples.buffer), 0x10 + n, (rate / 50) * 2), HANG_UP);
    });
    await flow.ended(9);
    flow
      .at('done')
      .map(({ payload, line }) => [payload, line])
      .should.eql(Array(9).fill([ANN_CALL, UUID]));
    flow
      .at('audio')
      .filter((msg) => msg.event)
      .should.be.empty();
  });

  it('tells calls with one UUID apart, and hangs up only the one that is meant', async () => {
    const flow = await loadServer(NODE, 'cid-dtmfdet', { type: 'cid-signal', action: 'on-hook' });
    const calls = [];
    for (let n = 1; n <= 3; n++) {
      calls.push(dial(flow.port, HELLO, frames(tape(20))));
      await flow.until(() => new Set(flow.at('audio').map(({ callId }) => callId)).size === n);
    }
    const ids = [...new Set(flow.at('audio').map(({ callId }) => callId))];
    flow.send('first.1', { line: UUID, callId: ids[0] });
    await calls[0].closing;
    calls[0].heard.subarray(-3).should.eql(HANG_UP);
    flow.send('first.1', { line: UUID, callId: ids[0] });
    calls[1].write(Buffer.concat(frames(tape(dtmf(random(1), NUMBER), 600))));
    await flow.until(() => flow.at('first.1').some(({ cid }) => cid));
    flow.at('first.1').at(-1).should.match({ line: UUID, callId: ids[1] });
    await calls[1].closing;
    await flow.ended(2);
    flow
      .at('audio')
      .filter(({ complete }) => complete)
      .map(({ callId }) => callId)
      .should.eql(ids.slice(0, 2));
  });

  it('gives cid-call two calls when one caller rings twice under one UUID', async () => {
    const flow = await loadServer(NODE, 'cid-receiver', 'cid-call');
    for (let n = 0; n < 2; n++) dial(flow.port, HELLO, frames(tape(100, burst(), 100)), HANG_UP);
    await flow.ended(2);
    new Set(flow.at('done').map(({ payload }) => payload.id)).size.should.equal(2);
    flow.at('done').should.matchEach({ line: UUID, payload: { event: 'incoming', number: ANN_CALL.number } });
  });

  it('names a line by its peer when audio comes first, and ends it on an error or a close', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    dial(flow.port, frames(tape(20)), message(0xff, [4]));
    dial(flow.port, frames(tape(20))).end();
    await flow.ended(2);
    flow.at('audio').should.matchEach({ line: /^127\.0\.0\.1:\d+$/ });
    flow.calls('source', 'warn').should.match([/error 04/]);
  });

  it('answers an alerting tone, in whole messages of 20 ms', async () => {
    const flow = await loadServer(NODE, 'cid-dtas', { type: 'cid-teack', withhold: true });
    const socket = dial(flow.port, HELLO, frames(tape(200, dtas(random(1)), 60)));
    const acks = [];
    const detector = new AckDetector(({ digits }) => acks.push(digits));
    for (let at = 0; acks.length === 0; at += 323) {
      while (socket.heard.length < at + 323) await once(socket, 'data');
      socket.heard.toString('hex', at, at + 3).should.equal('100140');
      detector.push(viewSamples(socket.heard.subarray(at + 3, at + 323), 's16le'));
    }
    acks.should.eql(['D']);
  });

  it('reads a number sent as digits, whatever is left of them in the audio', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    const rng = random(1);
    for (const left of [() => 0, () => rng.pick([0, 10, 25, 40]), () => 70]) {
      for (let n = 0; n < 4; n++) dial(flow.port, keyed(rng, left));
    }
    await flow.ended(12);
    flow
      .at('done')
      .map(({ payload }) => payload.number)
      .should.eql(Array(12).fill('0455501123'));
  });

  it('gives no number when a digit is missing', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    for (let lost = 1; lost <= 10; lost++)
      dial(
        flow.port,
        keyed(random(lost), () => 0, lost),
      );
    await flow.ended(10);
    [flow.at('done').length, flow.at('failed').length].should.eql([0, 10]);
  });

  it('leaves keys that are only in the audio as they are', async () => {
    const flow = await loadServer(NODE, 'cid-receiver');
    const audio = tape(100, dtmf(random(1), NUMBER));
    dial(flow.port, HELLO, frames(audio), HANG_UP);
    await flow.ended();
    Buffer.concat(flow.at('audio').map(({ payload }) => payload))
      .equals(audio)
      .should.be.true();
  });

  it('hears a digit as TE-ACK, though no audio follows it', async () => {
    const flow = await loadServer(NODE, 'cid-teackdet');
    dial(flow.port, HELLO, frames(tape(100)), message(3, Buffer.from('D')));
    (await flow.first('done')).cid.digits.should.equal('D');
  });

  it('refuses connections past its cap with one log line, and hangs up and frees its port on close', async () => {
    const flow = await loadServer({ ...NODE, lines: 1 }, 'cid-receiver');
    const first = dial(flow.port, HELLO);
    await flow.shows(/: 1$/);
    await Promise.all([dial(flow.port, HELLO).closing, dial(flow.port, HELLO).closing]);
    flow
      .calls('source', 'warn')
      .should.match([/allows 1 at once/])
      .and.have.length(1);
    await unload();
    await (await take('tcp', flow.port)).free();
    await first.closing;
    first.heard.subarray(-3).should.eql(HANG_UP);
    (first.heard.length % 323).should.equal(3);
  });

  it('says that its port is taken', async () => {
    const { port, free } = await take('tcp');
    const flow = await loadSource({ ...NODE, port }, 'cid-receiver');
    await flow.shows(/EADDRINUSE/).finally(free);
    flow.calls('source', 'warn').should.have.length(1);
  });
});
