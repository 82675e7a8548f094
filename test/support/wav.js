// Builds WAV files, right and wrong, without the product's writer.
const { AudioDecoder } = require('../../dist/lib/audio/decoder');
const { TELEPHONE } = require('../../dist/lib/audio/raw-format');

function integer(value, width, bigEndian = false) {
  const bytes = Buffer.alloc(width);
  bytes.writeUIntLE(value, 0, width);
  return bigEndian ? bytes.reverse() : bytes;
}

/** A padded chunk, which may claim a wrong `size`. */
function chunk(name, body, { size = body.length, bigEndian = false } = {}) {
  return Buffer.concat([Buffer.from(name), integer(size, 4, bigEndian), body, Buffer.alloc(body.length % 2)]);
}

/** A file around `data`. Every field can be set wrong; `before` and `after` are bytes on either side of the audio. */
function wavFile(data, options = {}) {
  const { tag = 1, rate = 8000, channels = 1, bits = 16, signature = 'RIFF', extensible = false } = options;
  const { blockAlign = Math.ceil(bits / 8) * channels, byteRate = rate * blockAlign, dataSize, riffSize } = options;
  const { before = [], after = [], extension = Buffer.alloc(0) } = options;
  const bigEndian = signature === 'RIFX';
  const short = (value) => integer(value, 2, bigEndian);
  const long = (value) => integer(value, 4, bigEndian);
  const format = [
    short(extensible ? 0xfffe : tag),
    short(channels),
    long(rate),
    long(byteRate),
    short(blockAlign),
    short(bits),
  ];
  if (extensible)
    format.push(short(22), short(bits), long(0), long(tag), Buffer.from('00001000800000aa00389b71', 'hex'));
  const body = Buffer.concat([
    Buffer.from('WAVE'),
    chunk('fmt ', Buffer.concat([...format, extension]), { bigEndian }),
    ...before,
    chunk('data', data, { size: dataSize, bigEndian }),
    ...after,
  ]);
  return Buffer.concat([Buffer.from(signature), long(riffSize ?? body.length), body]);
}

/** Channels of 16-bit values as interleaved s16le. */
function pcmOf(...channels) {
  const bytes = Buffer.alloc(2 * channels.length * channels[0].length);
  for (let n = 0; n < bytes.length / 2; n++) {
    bytes.writeInt16LE(channels[n % channels.length][Math.floor(n / channels.length)], 2 * n);
  }
  return bytes;
}

function sine(hertz, rate, length, amplitude = 16000) {
  return Int16Array.from({ length }, (_, n) => Math.round(amplitude * Math.sin((2 * Math.PI * hertz * n) / rate)));
}

/** All that a decoder gives for `bytes`, pushed `piece` bytes at a time. */
function decodeAll(bytes, { piece = bytes.length, raw = TELEPHONE, channel = 'auto', whole = false } = {}) {
  const decoder = new AudioDecoder({ raw, channel, whole });
  const samples = [];
  const keep = (block) => {
    for (let n = 0; n < block.length; n++) samples.push(block[n]);
  };
  for (let at = 0; at < bytes.length; at += piece) keep(decoder.push(bytes.subarray(at, at + piece)));
  keep(decoder.flush());
  return new Int16Array(samples);
}

/** How far the difference lies under `expected`, in dB, leaving out `margin` samples at each end. */
function agreementDb(actual, expected, margin = 0) {
  let signal = 0;
  let error = 0;
  for (let n = margin; n < expected.length - margin; n++) {
    signal += expected[n] ** 2;
    error += (actual[n] - expected[n]) ** 2;
  }
  return 10 * Math.log10(signal / error);
}

module.exports = { agreementDb, chunk, decodeAll, integer, pcmOf, sine, wavFile };
