// Files as people have them. What needs ffmpeg is in test/peers/compressed.test.js.
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const path = require('node:path');
const { gzipSync } = require('node:zlib');
const fc = require('fast-check');
const { decodeSamples, encodeSamples } = require('../../dist/lib');
const { ANN, ANN_CALL, burst, recording, tape } = require('../support/calls');
const { FILES, LINKS, capture, ip, rtp, rtpStream } = require('../support/captures');
const { draws } = require('../support/draws');
const { chain, load, stream, unload } = require('../support/flow');
const { chunk, wavFile } = require('../support/wav');

const FIXTURES = path.join(__dirname, '../fixtures/recordings');
const fixture = (name) => readFileSync(path.join(FIXTURES, name));
const encoded = (encoding, data = tape(100, burst(), 100)) => encodeSamples(decodeSamples(data, 's16le'), encoding);
const numbers = ({ done }) => done.map((msg) => msg.payload.number);
const codes = ({ failed }) => failed.map((msg) => msg.cid.error.code);

const SOURCE = { type: 'cid-audio-in', wires: [['in.1']] };
const WAYS_IN = { 'cid-receiver': chain('in', 'cid-receiver'), 'cid-audio-in': chain('in', SOURCE, 'cid-receiver') };
const fileIn = (id, format) => ({
  id,
  type: 'file in',
  filename: 'filename',
  filenameType: 'msg',
  format,
  wires: [['in']],
});
const READERS = [fileIn('whole', ''), fileIn('pieces', 'stream')];

describe('recordings', () => {
  let folder;
  before(() => {
    folder = mkdtempSync(path.join(tmpdir(), 'recordings-'));
  });
  after(() => rmSync(folder, { recursive: true }));
  afterEach(unload);

  function saved(name, bytes) {
    writeFileSync(path.join(folder, name), bytes);
    return { filename: path.join(folder, name) };
  }

  it('give their call from "file in", whole and in pieces', async () => {
    const flow = await load([...READERS, ...WAYS_IN['cid-receiver']]);
    for (const name of [
      'call-after-200s.flac',
      'call-after-12s.mp3',
      'id3.flac',
      'call.ulaw',
      'call.sln16',
      'rtp.pcap',
    ]) {
      for (const { id } of READERS) {
        const seen = await flow.play(id, { filename: path.join(FIXTURES, name) });
        [name, id, numbers(seen), seen.failed, seen.thrown].should.eql([name, id, ['5550123'], [], []]);
      }
    }
    flow.calls('in', 'warn').should.be.empty();
  });

  it('give the same samples whole and in pieces of any size [draws]', async () => {
    const split = (size) => (bytes) =>
      [...stream(bytes, size)].slice(0, -1).map(({ payload }, index, { length: count }) => ({
        payload,
        parts: { id: 'id', type: 'buffer', index, count, len: size },
      }));
    const flow = await load([{ id: 'in', type: 'cid-audio-in', wires: [['done']] }]);
    const samples = async (messages, filename) => {
      const { done } = await flow.play(
        'in',
        [...messages].map((msg) => ({ ...msg, filename })),
        { burst: 1000 },
      );
      return Buffer.concat(done.map((msg) => msg.payload));
    };
    const files = {
      'a.flac': fixture('id3.flac'),
      'a.pcap': fixture('rtp.pcap'),
      'a.sln16': fixture('call.sln16'),
      'a.wav': wavFile(tape(burst()), { after: [chunk('LIST', Buffer.alloc(300, 'A'))] }),
    };
    const sameSamples = async (name, size) => {
      const whole = await samples([{ payload: files[name], complete: true }], name);
      whole.length.should.be.above(10_000);
      (await samples(split(size)(files[name]), name)).equals(whole).should.be.true();
      if (name !== 'a.wav') (await samples(stream(files[name], size), name)).equals(whole).should.be.true();
    };
    const property = fc.asyncProperty(
      fc.constantFrom(...Object.keys(files)),
      fc.integer({ min: 64, max: 4096 }),
      sameSamples,
    );
    await fc.assert(property, { seed: 1, numRuns: draws(4, 12) });
  });

  it('end when "file in" closes a file that fills its last piece', async () => {
    const flow = await load([...READERS, ...WAYS_IN['cid-receiver']]);
    const seen = await flow.play('pieces', { ...saved('quiet.sln', Buffer.alloc(2 * 65_536)), topic: 'A' });
    [codes(seen), seen.failed[0].cid.line, seen.thrown].should.eql([['END_OF_AUDIO'], 'A', []]);
  });

  it('stay a stream where a function has cut a file up', async () => {
    const flow = await load(WAYS_IN['cid-receiver']);
    const data = encoded('alaw');
    numbers(await flow.play('in', stream(data, 5000, saved('cut.alaw', data)))).should.eql(['5550123']);
  });

  for (const [name, nodes] of Object.entries(WAYS_IN)) {
    it(`are known to ${name} by their names, and by the message's properties before that`, async () => {
      const flow = await load(nodes);
      const at16k = tape(100, burst(ANN, { baud: 600, shift: 1 / 2 }), 100);
      for (const msg of [
        ...['a.ULAW', 'a.ul', 'a.mu', 'C:\\calls\\a.PCMU'].map((filename) => ({ filename, payload: encoded('ulaw') })),
        ...['a.alaw', 'a.al', 'a.pcma'].map((filename) => ({ filename, payload: encoded('alaw') })),
        ...['a.sln', 'a.slin', 'a.r8', 'a.raw'].map((filename) => ({ filename, payload: encoded('s16le') })),
        { filename: 'a.u8', payload: encoded('u8') },
        { filename: 'a.r16', payload: at16k },
        { filename: 'a.ulaw', payload: recording(burst(), 100).payload },
        { filename: 'a.gsm', encoding: 'alaw', payload: encoded('alaw') },
        { rate: 16_000, encoding: 'f32le', payload: encoded('f32le', at16k), complete: true },
      ]) {
        const { done, thrown } = await flow.play('in', msg);
        [msg.filename, done.map(({ payload }) => payload), thrown].should.eql([msg.filename, [ANN_CALL], []]);
      }
    });

    it(`never end in silence at ${name}`, async () => {
      const flow = await load([...READERS, ...nodes]);
      const words = 'Call Mum at six.\nAnd the dentist.\n';
      for (const [id, msg, error] of [
        ['whole', saved('empty.wav', ''), /"empty.wav" is empty/],
        ['in', { payload: Buffer.alloc(0), line: 'new', complete: true }, /msg.payload is empty/],
        ['whole', saved('notes.txt', words), /"notes.txt" is text/],
        ['pieces', saved('wide.txt', Buffer.from(`\ufeff${words}`, 'utf16le')), /is text/],
        ['in', { payload: Buffer.from(words) }, /msg.payload is text/],
        ['whole', saved('a.pcap.gz', gzipSync(fixture('rtp.pcap'))), /gzip; unpack it first/],
        ['in', { payload: new Float32Array(800), complete: true }, /f32le.*Float32Array/],
        ['in', { payload: encoded('ulaw').toString('base64'), complete: true }, /no audio.*the text/],
        ['in', { payload: JSON.parse(JSON.stringify(encoded('ulaw'))), complete: true }, /no audio.*an object/],
        ['in', { line: 'rate', payload: tape(10), rate: 20, complete: true }, /sample rate is 20/],
      ]) {
        (await flow.play(id, msg)).thrown.should.match([error]).and.have.length(1);
      }
      codes(await flow.play('whole', saved('quiet.ulaw', Buffer.alloc(900, 0xff)))).should.eql(['END_OF_AUDIO']);
      codes(await flow.play('whole', saved('a.dat', encoded('ulaw')))).should.eql(['END_OF_AUDIO']);
      flow
        .calls('in', 'warn')
        .should.match([/"a.dat" has no header.*read as raw 8 kHz/])
        .and.have.length(1);
      (await flow.play('in', { payload: 1_700_000_000_000, complete: true })).thrown.should.be.empty();
    });
  }

  it('are read to the end where two were joined', async () => {
    const flow = await load(WAYS_IN['cid-receiver']);
    for (const file of [recording(burst(), 100).payload, fixture('call-after-200s.flac')]) {
      numbers(await flow.play('in', { payload: Buffer.concat([file, file]), complete: true })).should.eql([
        '5550123',
        '5550123',
      ]);
    }
  });

  it('end in a failure when they come with no name, and in a warning when a deploy cuts them off', async () => {
    const flow = await load(WAYS_IN['cid-receiver']);
    codes(await flow.play('in', [{ payload: encoded('ulaw') }, { complete: true }])).should.eql(['END_OF_AUDIO']);
    const warnings = [];
    flow.node('in').warn = (text) => warnings.push(text);
    flow.send('in', { payload: fixture('id3.flac'), complete: true });
    await unload();
    warnings.should.match([/stopped before it had finished reading 1/]).and.have.length(1);
  });

  it('are read with a warning when a FLAC is cut short', async () => {
    const flow = await load(WAYS_IN['cid-receiver']);
    await flow.play('in', { payload: fixture('call-after-200s.flac').subarray(0, 2000), complete: true });
    flow
      .calls('in', 'warn')
      .should.match([/FLAC file is cut short/])
      .and.have.length(1);
  });

  it('say what they need where ffmpeg is not installed', async () => {
    const flow = await load(WAYS_IN['cid-receiver']);
    const { PATH } = process.env;
    process.env.PATH = folder;
    const seen = await flow.play('in', { payload: Buffer.from('#!AMR\n<'), complete: true }).finally(() => {
      process.env.PATH = PATH;
    });
    seen.thrown.should.eql([
      'This AMR file needs ffmpeg, which is not installed: install it, or convert the file to WAV',
    ]);
  });

  describe('in a packet capture', () => {
    const play = (flow, packets, options) => flow.play('in', { payload: capture(packets, options), complete: true });
    const call = (fields, from) => rtpStream(encoded('ulaw'), fields).map((packet) => ip(packet, from));

    it('give a line for each stream, whatever the file, link, order and other traffic [draws]', async () => {
      const flow = await load(WAYS_IN['cid-receiver']);
      const readsBoth = async (file, link, sequence, timestamp, swap, noise) => {
        const first = call({ sequence, timestamp, ssrc: 0xab });
        const second = rtpStream(encoded('alaw'), { type: 8 }).map((packet) => ip(packet, { version: 6, port: 6 }));
        first.splice(swap, 2, first[swap + 1], first[swap], first[swap]);
        const packets = first.flatMap((packet, n) => [packet, ...second.slice(n, n + 1)]);
        const others = noise.map((bytes) => ip(Buffer.from([0x80, 0, ...bytes]), { port: 53 }));
        const { done, failed, thrown } = await play(flow, [...others, ...packets], { file, link });
        [done.map((msg) => `${msg.line} ${msg.payload.number}`).sort(), failed, thrown].should.eql([
          ['192.0.2.1:4000/000000ab 5550123', '2001:db8::1:6/00000001 5550123'],
          [],
          [],
        ]);
      };
      const property = fc.asyncProperty(
        fc.constantFrom(...Object.keys(FILES)),
        fc.constantFrom(...Object.keys(LINKS)),
        fc.integer({ min: 65_490, max: 65_535 }),
        fc.integer({ min: 2 ** 32 - 9000, max: 2 ** 32 }),
        fc.nat(30),
        fc.array(fc.uint8Array({ minLength: 12, maxLength: 40 })),
        readsBoth,
      );
      await fc.assert(property, { seed: 1, numRuns: draws(8, 30) });
      flow.calls('in', 'warn').should.be.empty();
    });

    it('give digits that were sent beside the audio', async () => {
      const flow = await load(WAYS_IN['cid-audio-in']);
      const quiet = rtpStream(Buffer.alloc(1600, 0xff));
      const keys = [12, 5, 5, 5, 0, 1, 2, 3, 14].map((key, n) =>
        rtp({ type: 97, sequence: 10 + n, timestamp: 1600 + 1120 * n, payload: Buffer.of(key, 0x8a, 2, 48) }),
      );
      numbers(
        await play(
          flow,
          [...quiet, ...keys].map((packet) => ip(packet)),
        ),
      ).should.eql(['5550123']);
    });

    it('name what cannot be read', async () => {
      const flow = await load(WAYS_IN['cid-receiver']);
      const many = Array.from({ length: 501 }, (_, ssrc) =>
        rtpStream(Buffer.alloc(480), { ssrc }).map((each) => ip(each)),
      );
      for (const [packets, options, error] of [
        [call({ type: 18 }), {}, /4000\/00000001 is G.729, not G.711/],
        [call({ tag: 10 }), {}, /encrypted/],
        [call(), { snapshot: 96 }, /captured only in part/],
        [call(), { link: 105 }, /link type 105/],
        [[ip(Buffer.from('INVITE sip:a@b SIP/2.0'))], { file: 'pcapng' }, /no RTP stream among its 1 packets/],
        [many.flat(), {}, /over 500 RTP streams/],
      ]) {
        (await play(flow, packets, options)).thrown.should.match([error]).and.have.length(1);
      }
      const mixed = capture([...call(), ...call({ type: 9, ssrc: 2 })]).subarray(0, -5);
      numbers(await flow.play('in', { payload: mixed })).should.eql(['5550123']);
      flow
        .calls('in', 'warn')
        .should.match([/cut short/, /1 of this capture's 2 .* G.722/])
        .and.have.length(2);
    });
  });
});
