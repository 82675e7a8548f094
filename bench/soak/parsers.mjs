// Every parser of ours, with valid samples of what it reads.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { hex, KB, pieces, text } from './mutation.mjs';

const require = createRequire(import.meta.url);
const lib = (name) => require(`../../dist/lib/${name}`);
const { AudioDecoder, TELEPHONE, buildFrame, frameFromDigits, nttFromFrame, parseFrame } = lib('index');
const { containerOf } = lib('audio/sniff');
const { isWholeWav } = lib('audio/wav');
const { DialPlan } = lib('calls/numbers');
const { readPhoneBook } = lib('calls/phone-book/read');
const { AudioSocketReader } = lib('devices/audiosocket/messages');
const { reportLine } = lib('devices/modem/report-line');
const { ReportGatherer } = lib('devices/modem/report-gatherer');
const { Splitter } = lib('devices/modem/splitter');
const { chooseCodec } = lib('devices/modem/voice');
const { buildPacket, parsePacket } = lib('devices/rtp/packet');
const { RtpReceiver } = lib('devices/rtp/receiver');
const { DTMF_COUNTRIES } = lib('messages/dtmf');
const { frameFromHex, makeFrame } = lib('messages/frame');
const { frameFromNtt } = lib('messages/ntt');
const { frameFromR15 } = lib('messages/r15');
const { chunk, wavFile } = require('../../test/support/wav');

const AUDIO = Buffer.from(Array.from({ length: 512 }, (_, n) => n * n));
const CODECS = [
  ...[8, 16, 24, 32].map((bits) => ({ bits })),
  ...[32, 64].map((bits) => ({ tag: 3, bits })),
  ...[6, 7].map((tag) => ({ tag, bits: 8 })),
  { tag: 0x11, bits: 4, blockAlign: 256, extension: hex('0200 f901') },
];
const LAYOUTS = [
  {},
  { rate: 44_100, channels: 2, extensible: true },
  { rate: 6000, signature: 'RIFX', before: [chunk('LIST', text('INFOx'), { bigEndian: true })] },
  { rate: 16_000, channels: 4, after: [chunk('id3 ', text('tag'))] },
  { signature: 'RF64', dataSize: 2 ** 32 - 1, before: [chunk('ds64', Buffer.alloc(28).fill(2, 9, 10))] },
];
const CALL = { number: '5550123', date: { month: 12, day: 25, hour: 10, minute: 30 } };
const FRAMES = [
  { ...CALL, format: 'SDMF' },
  { messageWaiting: true, format: 'SDMF' },
  { ...CALL, name: 'Zoë', callType: 'voice', redirectingNumber: '+44 20', terminalFunction: { msn: '12' } },
  {
    messageWaiting: true,
    messageId: { action: 'added', reference: 7 },
    complementaryDate: { ...CALL.date, second: 1 },
  },
  { charge: { currency: 'EUR', amount: 1.5 }, duration: { hours: 0, minutes: 1, seconds: 2 }, carrier: 'X' },
  { display: { kind: 'advert', text: 'Hello' }, service: 'active' },
  { number: '0312345678', calledNumber: '12', numbering: { type: 'national', plan: 'e164' }, format: 'NTT' },
  { numberAbsent: 'payphone', format: 'NTT' },
].map((call) => buildFrame(call, { region: 'etsi' }).frame);
const HEX = FRAMES.map((frame) => frame.toString('hex'));
const REPORTS = [
  'RING\r\nDATE = 1225\r\nTIME = 1030\r\nNMBR = 5550123\r\nNAME = ANN\r\nMESG = 110101\r\nOK\r\n',
  '+CLIP: "+447700900123",145,"",,"Ann",0\r\n+CCWA: "",128,1,,1\r\nFM:2025550147 TO:5550100\r\n',
  'TIME: 11-24 22:10\r\nCALLER NUMBER: 0123\r\nREASON FOR NO CALLER NAME: Privacy\r\n',
  'DATE TIME=11/24 22:10\rDDN_NMBR= 0123\rNBR=P\r',
  '1,"UNSIGNED PCM",8,0,8000,0,0\r\n131,"ULAW",8,0,(7200-8000),0,0\r\n',
  ...HEX.map((frame) => `MESG = ${frame}\r\n`),
].map(text);
const VOICE = ['\x10R\x10X\r\nNMBR = 1\r\n\x10.\x10b', '\x10\x10\x10\x1a\x10/\x105\x10~'].map((escapes) =>
  text(`CONNECT\r\n\x80\x7f\x81${escapes}\x80\x80\x10\x03\r\nOK\r\n`),
);
/** Datagrams end to end, each after a byte with its length. The sequence number and the timestamp wrap. */
const RTP = [[0], [8, 8, 13], [0, 101, 101, 101]].map((types) =>
  Buffer.concat(
    Array.from({ length: 24 }, (_, n) => {
      const type = types[n % types.length];
      const payload = type === 101 ? Buffer.of(5, 10, 0, 8 * n) : AUDIO.subarray(0, 8);
      const packet = buildPacket({
        type,
        sequence: 0xfff8 + (n ^ 1),
        timestamp: 2 ** 32 + 8 * (n - 9),
        ssrc: 1,
        payload,
      });
      return Buffer.concat([Buffer.of(packet.length), packet]);
    }),
  ),
);
const BOOKS = ['phone-books', 'address-lists']
  .map((name) => new URL(`../../test/fixtures/${name}/`, import.meta.url))
  .flatMap((folder) => readdirSync(folder).map((name) => new URL(name, folder)));
const PLANS = ['GB', 'US', ''].map((country) => new DialPlan(country));

/** A frame that a reader of ours has made must be a good one. */
function converted(frame, format) {
  const error = frame && parseFrame(frame, { format }).error;
  if (error) throw new TypeError(`It made a bad frame: ${error.message}`);
  return frame;
}

/** Cuts the "fmt " chunk short and mends its size, which blind mutation hardly ever does. */
function shortenFormat(bytes, { below }) {
  if (bytes.length < 20) return bytes;
  const size = bytes.readUInt32LE(16);
  const format = bytes.subarray(20, 20 + size);
  return Buffer.concat([
    bytes.subarray(0, 12),
    chunk('fmt ', format.subarray(0, below(40))),
    bytes.subarray(20 + size),
  ]);
}

function readWav(spoilt, chance, give) {
  const bytes = chance.below(8) ? spoilt : shortenFormat(spoilt, chance);
  containerOf(bytes);
  const channel = chance.pick(['auto', 'left', 'right', 'mix']);
  const decoder = new AudioDecoder({ raw: TELEPHONE, channel, whole: isWholeWav(bytes) && chance.below(4) > 0 });
  for (const piece of pieces(bytes, chance)) give(decoder.push(piece));
  give(decoder.flush());
  return decoder;
}

function readFrame(bytes, { below, pick }, give) {
  // Most get a true length and checksum, or their fields would be out of reach.
  const frame = below(4) ? makeFrame(bytes[0], bytes.subarray(2, -1).subarray(0, 255)) : bytes;
  const charset = pick(['auto', 'ascii', 'latin1', 'gb2312']);
  give(parseFrame(frame, { region: pick(['auto', 'etsi', 'telcordia']), charset, format: pick([undefined, 'NTT']) }));
}

/** Gives NTT's characters their parity, and the frame its CRC. */
function mendNtt(bytes) {
  const even = (byte) => (byte & 0x7f) | ((((byte & 0x7f).toString(2).split('1').length - 1) & 1) << 7);
  const wire = bytes.subarray(0, -2).map(even);
  let crc = 0;
  for (const byte of wire.subarray(2)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x8408 : 0);
  }
  return Buffer.concat([wire, Buffer.of(crc, crc >> 8)]);
}

function readNtt(bytes, { below }, give) {
  const wire = below(4) && bytes.length < KB ? mendNtt(bytes) : bytes;
  give(converted(frameFromNtt(wire).frame, 'NTT'));
}

function readModem(bytes, chance, give) {
  const gatherer = new ReportGatherer({}, give);
  const line = (words) => {
    if (words === 'CONNECT') splitter.startAudio();
    chooseCodec([words]);
    const report = reportLine(words);
    if (report) gatherer.add(report);
  };
  const splitter = new Splitter({ line, code: give, audio: give, audioEnded() {} });
  try {
    for (const piece of pieces(bytes, chance)) splitter.push(piece);
    return [splitter, [...gatherer.lines]];
  } finally {
    gatherer.finish();
  }
}

function readRtp(bytes, { below }, give) {
  const receiver = new RtpReceiver({ hear: give, press: give }, 101);
  // Repeated packets are dropped early, so some streams are numbered afresh, and some get a clock that leaps.
  const [isRenumbered, leap] = [below(2), below(4) ? 0 : 2 ** below(32)];
  for (let [at, n] = [0, 0]; at < bytes.length; at += 1 + bytes[at], n++) {
    const packet = parsePacket(bytes.subarray(at + 1, at + 1 + bytes[at]));
    if (!packet) continue;
    const sequence = isRenumbered ? n & 0xffff : packet.sequence;
    receiver.push({ ...packet, sequence, timestamp: (packet.timestamp + n * leap) >>> 0 });
    if (below(2)) receiver.beat();
  }
  if (below(2)) receiver.flush();
  return receiver;
}

function readAudioSocket(bytes, chance, give) {
  const reader = new AudioSocketReader();
  for (const piece of pieces(bytes, chance)) for (const message of reader.push(piece)) give(message);
  return reader;
}

async function readBook(bytes, { pick }, give) {
  const { book, warning } = await readPhoneBook(bytes, pick(PLANS), pick(['', 'windows-1250']));
  give([{ ...book, plan: undefined }, warning, book.nameOf('02079460123')]);
}

const fromText = (read) => (bytes, chance, give) => give(read(bytes.toString('latin1'), chance));
const readDigits = (keys, { pick }) => converted(frameFromDigits(keys, pick(['auto', ...DTMF_COUNTRIES])), 'DTMF');

/**
 * `read` gives its output, and returns its reader if it has one. Output may be `gain` bytes for each that came in, plus
 * `spare`. A reader may keep `keeps` bytes, however much came in. Only a parser that `refuses` may throw at all.
 */
export const TARGETS = [
  // ADPCM at 6 kHz grows 5.3 times. The most channels at the highest rate need the largest filters.
  {
    parser: 'WAV',
    samples: CODECS.flatMap((codec) => LAYOUTS.map((layout) => wavFile(AUDIO, { ...codec, ...layout }))),
    read: readWav,
    gain: 6,
    keeps: 4096 * KB,
    refuses: true,
  },
  // A bad field of 2 bytes earns a sentence.
  { parser: 'frames', samples: FRAMES, read: readFrame, gain: 64 },
  {
    parser: 'NTT',
    samples: FRAMES.slice(-2).map((frame) => nttFromFrame(frame, { callWaiting: false })),
    read: readNtt,
  },
  {
    parser: 'DTMF strings',
    samples: ['A5550123C', 'D5550123#', 'A123D456B00C', 'B10C', 'A11155501234C'].map(text),
    read: fromText(readDigits),
  },
  {
    parser: 'R1.5 cycles',
    samples: ['S165R5432', 'S13210R5R'].map(text),
    read: fromText((cycle) => converted(frameFromR15(cycle), 'R15')),
  },
  {
    parser: 'hex',
    samples: [...HEX, '0x80, 0x03,04:01-50 28'].map(text),
    read: fromText((digits) => frameFromHex(digits)),
    refuses: true,
  },
  { parser: 'modem text', samples: REPORTS, read: readModem, gain: 64 },
  { parser: 'modem voice escapes', samples: VOICE, read: readModem, gain: 64 },
  // A bare header of 12 bytes earns 100 ms of silence, and a stream starts with 10 s in hand.
  { parser: 'RTP', samples: RTP, read: readRtp, gain: 128, spare: 160_000 },
  // It holds one message at most.
  {
    parser: 'AudioSocket',
    samples: [
      `01 0010 ${'a5'.repeat(16)} 10 0004 0100ffff 03 0001 23 00 0000`,
      '12 0002 0100 18 0003 010203 ff 0001 04',
    ].map(hex),
    read: readAudioSocket,
    gain: 16,
    keeps: 72 * KB,
  },
  ...Object.entries({ CSV: '.csv', vCard: '.vcf', 'FRITZ!Box': '.xml' }).map(([format, ending]) => ({
    parser: `${format} phone books`,
    samples: BOOKS.filter((file) => file.pathname.endsWith(ending)).map((file) => readFileSync(file)),
    read: readBook,
    gain: 64,
    refuses: true,
  })),
];
