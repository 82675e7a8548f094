// All that a modem says unasked, with valid samples: rings, cadences, cellular calls and unknown lines.
import { createRequire } from 'node:module';
import { text } from './mutation.mjs';

const require = createRequire(import.meta.url);
const { Splitter } = require('../../dist/lib/devices/modem/splitter');
const { Watcher } = require('../../dist/lib/devices/modem/watcher');

export const MODEM_TARGETS = [
  {
    parser: 'modem rings and calls',
    samples: [
      'DROF=40\r\nDRON=8\r\nDROF=4\r\nDRON=4\r\nRING\r\nNMBR = 5550123\r\nRING B\r\nWHO ANN\r\n',
      '+CRING: VOICE\r\n+CLIP: "+447700900123",145,"",,"Ann",0\r\n+CCWA: "",128,1,,1\r\n',
      'CID RING\r\nRING FM:2025550147 TO:5550100\r\nRING;0123;4\r\n',
    ].map(text),
    read(bytes, _chance, give) {
      const watcher = new Watcher({}, { report: give, event: give, unknown: give }, () => {});
      const line = (words) => watcher.hear(words) || watcher.hearUnknown(words);
      try {
        new Splitter({ line, code: give, audio: give, audioEnded() {} }).push(bytes);
      } finally {
        watcher.close();
      }
      return watcher;
    },
    gain: 64,
  },
];
