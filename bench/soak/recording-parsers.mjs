// The parsers of packed recordings, with valid samples of what they read.
import { createRequire } from 'node:module';
import { hex, KB, text } from './mutation.mjs';

const require = createRequire(import.meta.url);
const { isText } = require('../../dist/lib/audio/sniff');
const { readCapture } = require('../../dist/lib/recordings/capture');
const { unpackerFor } = require('../../dist/lib/recordings/unpack');
const { FILES, LINKS, capture, ip, rtp, rtpStream } = require('../../test/support/captures');
const { wavFile } = require('../../test/support/wav');

const PACKETS = [
  ...rtpStream(Buffer.alloc(640, 'audio')),
  rtp({ type: 101, sequence: 4, timestamp: 640, payload: hex('05 8a 0230') }),
];
const CAPTURES = Object.keys(FILES).flatMap((file) =>
  Object.keys(LINKS).map((link, n) =>
    capture(
      PACKETS.map((packet) => ip(packet, { version: n % 2 ? 6 : 4 })),
      { file, link },
    ),
  ),
);

export const FILE_TARGETS = [
  {
    parser: 'packet captures',
    samples: CAPTURES,
    read(bytes, _chance, give) {
      for (const excerpt of readCapture(bytes, { warn: give })) give(excerpt?.bytes);
    },
    // As for RTP on a socket.
    gain: 128,
    spare: 160_000 + KB,
    refuses: true,
  },
  {
    parser: 'kinds of file',
    samples: [
      ...['ID3\x04\0\0\0\0\0\x02..fLaC\0\0\0', 'OggS\0.OpusHead', '#!AMR\n', '\xff\xfeT\0e\0x\0t\0s\0'].map(text),
      wavFile(Buffer.alloc(65), { tag: 0x31, extensible: true }),
      CAPTURES[0],
    ],
    // The decoders themselves are other people's, and are not started.
    read: (bytes, { pick }, give) => give([isText(bytes), unpackerFor(bytes, pick(['', 'gsm']))?.(bytes, {})]),
    refuses: true,
  },
];
