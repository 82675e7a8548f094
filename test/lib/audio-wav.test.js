const assert = require('node:assert/strict');
const fc = require('fast-check');
const { AudioDecoder } = require('../../dist/lib/audio/decoder');
const { encodeSamples } = require('../../dist/lib/audio/encodings');
const { TELEPHONE } = require('../../dist/lib/audio/raw-format');
const { containerOf } = require('../../dist/lib/audio/sniff');
const { isWholeWav, startsWithWavHeader, writeWav } = require('../../dist/lib/audio/wav');
const { draws } = require('../support/draws');
const { agreementDb, chunk, decodeAll, integer, pcmOf, sine, wavFile } = require('../support/wav');

const tone = sine(1200, 8000, 1501);
const pcm = pcmOf(tone);
const list = chunk('LIST', Buffer.from('INFOabc'));
const as = (encoding) => encodeSamples(tone, encoding);
const long = (value) => Buffer.concat([integer(value, 4), Buffer.alloc(4)]);
const ds64 = chunk('ds64', Buffer.concat([long(0), long(pcm.length), long(tone.length), Buffer.alloc(4)]));

const recordings = {
  'a plain header': wavFile(pcm),
  '24 bits and a pad byte': wavFile(as('s24le'), { bits: 24 }),
  'no pad byte at the end': wavFile(as('s24le'), { bits: 24 }).subarray(0, -1),
  '20 bits in 24': wavFile(as('s24le'), { bits: 20 }),
  '24 bits in 32': wavFile(as('s32le'), { bits: 24, blockAlign: 4 }),
  'extensible float': wavFile(as('f32le'), { tag: 3, bits: 32, extensible: true }),
  'a big-endian header': wavFile(as('s16be'), { signature: 'RIFX' }),
  'a big-endian extensible header': wavFile(as('s32be'), { signature: 'RIFX', bits: 32, extensible: true }),
  'RF64 lengths': wavFile(pcm, {
    signature: 'RF64',
    before: [ds64],
    after: [list],
    dataSize: 0xffffffff,
    riffSize: 0xffffffff,
  }),
  'odd-sized chunks on both sides': wavFile(pcm, { before: [list], after: [chunk('cue ', Buffer.alloc(5)), list] }),
  'an unpadded chunk': wavFile(pcm, { before: [list.subarray(0, -1)] }),
  'a long format chunk': wavFile(pcm, { extension: Buffer.alloc(469) }),
  'an appended ID3v1 tag': Buffer.concat([wavFile(pcm), Buffer.from('TAG'), Buffer.alloc(125)]),
  'an appended ID3v2 tag': Buffer.concat([wavFile(pcm), Buffer.from('ID3\x03\0\0\0\0\0\0')]),
  'filler at the end': wavFile(pcm, { after: [Buffer.alloc(26)] }),
  'a wrong file length': wavFile(pcm, { riffSize: 7 }),
  'a data length of 0': wavFile(pcm, { dataSize: 0 }),
  'too great a data length': wavFile(pcm, { dataSize: 99999 }),
  'a wrong byte rate and block size': wavFile(pcm, { byteRate: 1, blockAlign: 7 }),
};

describe('reading WAV', () => {
  for (const [name, file] of Object.entries(recordings)) {
    it(`reads a recording with ${name}, in pieces of any size`, () => {
      startsWithWavHeader(file).should.be.true();
      isWholeWav(file).should.be.true();
      for (const piece of [1, 161, file.length]) assert.deepEqual(decodeAll(file, { whole: true, piece }), tone);
    });
  }

  for (const dataSize of [0, 1000, 0xffffffff]) {
    it(`reads on past a streamed header that claims ${dataSize} bytes`, () => {
      const stream = wavFile(Buffer.concat([Buffer.alloc(32000), pcm]), { dataSize, riffSize: (dataSize + 36) >>> 0 });
      for (const length of [44, 500, 1045, 4096, stream.length])
        isWholeWav(stream.subarray(0, length)).should.be.false();
      assert.deepEqual(decodeAll(stream, { piece: 4096 }).subarray(16000), tone);
    });
  }

  it('lets the header win over the raw format, and says which is in use', () => {
    const wide = sine(1200, 48000, 9000);
    const file = wavFile(pcmOf(wide, wide), { rate: 48000, channels: 2 });
    agreementDb(decodeAll(file), tone.subarray(0, 1500), 30).should.be.above(65);
    for (const [bytes, description, hasHeader] of [
      [file, '48000 Hz s16le, 2 ch', true],
      [file.subarray(44), '8000 Hz s16le, 1 ch', false],
    ]) {
      const decoder = new AudioDecoder({ raw: TELEPHONE, channel: 'auto', whole: false });
      decoder.push(bytes);
      [decoder.description, decoder.hasHeader].should.eql([description, hasHeader]);
    }
  });

  it('reads IMA ADPCM with a short last block', () => {
    // From 256 at step 7, code 7 adds 11 and moves to step 16, and code 8 then takes 2.
    const file = wavFile(Buffer.from('0001000087000000' + '00ff000087', 'hex'), { tag: 0x11, bits: 4, blockAlign: 8 });
    const samples = [...decodeAll(file, { whole: true })];
    samples.slice(0, 3).should.eql([256, 267, 265]);
    samples.slice(9).should.eql([-256, -245, -247]);
  });

  for (const [file, message] of [
    [wavFile(pcm, { tag: 0x31 }), /GSM 6.10.*must hold/],
    [wavFile(pcm, { tag: 0x55, extensible: true }), /MP3/],
    [wavFile(pcm, { tag: 0x1234 }), /unknown codec.*0x1234/],
    [wavFile(pcm, { bits: 0 }), /0-bit PCM/],
    [wavFile(pcm, { tag: 3 }), /16-bit float/],
    [wavFile(pcm, { tag: 0x11, bits: 4, blockAlign: 0 }), /block has 0 bytes/],
    [wavFile(pcm, { rate: 384000 }), /384000.*6000 to 192000/],
    [wavFile(pcm, { channels: 33 }), /33.*1 to 32/],
    [wavFile(pcm, { before: [chunk('JUNK', Buffer.alloc(0), { size: 2 ** 31 })] }), /"JUNK" claims 2147483648/],
    [wavFile(pcm, { before: Array(300).fill(list) }), /over 256 chunks/],
    [wavFile(pcm, { before: [Buffer.alloc(8)] }), /00000000 at offset 36/],
    [wavFile(pcm).subarray(0, 30), /stops after 30 bytes/],
    [Buffer.from('RIFF\0\0\0\0WAVEdata\0\0\0\0'), /"fmt " chunk must come before/],
    [Buffer.from('RIFF\0\0\0\0AVI '), /"AVI ".*"WAVE"/],
  ]) {
    it(`refuses a header with ${message}`, () => assert.throws(() => decodeAll(file), message));
  }

  it('meets any damage with samples or a clear error, the same for any pieces [draws]', () => {
    const outcome = (file, options) => {
      try {
        const samples = decodeAll(file, options);
        // ADPCM at the lowest rate gives the most: under three samples a byte.
        assert.ok(samples.length <= 3 * file.length);
        return samples;
      } catch (error) {
        assert.match(error.message, /^(Unreadable WAV header:|The WAV file holds|The audio's) /);
        return error.message;
      }
    };
    const adpcm = wavFile(pcm, { tag: 0x11, bits: 4, channels: 2, blockAlign: 64, rate: 11025 });
    const files = fc.constantFrom(adpcm, ...Object.values(recordings));
    const edits = fc.array(fc.tuple(fc.nat(90), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 255))), { maxLength: 5 });
    const property = fc.property(
      files,
      edits,
      fc.nat(600),
      fc.nat(40),
      fc.boolean(),
      (source, changes, length, piece, whole) => {
        const file = Buffer.from(source.subarray(0, 600 - length));
        for (const [at, byte] of changes) file[at] = byte;
        isWholeWav(file).should.be.a.Boolean();
        containerOf(file);
        assert.deepEqual(outcome(file, { whole, piece: piece + 1 }), outcome(file, { whole }));
      },
    );
    fc.assert(property, { seed: 1, numRuns: draws(300, 2000) });
  });
});

describe('writing WAV', () => {
  it('writes the plain 44-byte header', () => writeWav([tone]).equals(wavFile(pcm)).should.be.true());

  for (const encoding of ['s16le', 'u8', 'alaw', 'ulaw']) {
    it(`writes ${encoding}, filling a short channel with silence`, () => {
      isWholeWav(writeWav([tone], encoding)).should.be.true();
      const file = writeWav([new Int16Array(3), tone], encoding);
      agreementDb(decodeAll(file, { whole: true, channel: 'right' }), tone).should.be.above(33);
      Math.max(...decodeAll(file, { whole: true, channel: 'left' }).map(Math.abs)).should.be.belowOrEqual(8);
    });
  }

  it('refuses other encodings', () => assert.throws(() => writeWav([tone], 's8'), /s8.*s16le, u8, alaw, ulaw/));
});
