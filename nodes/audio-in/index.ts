import { ENCODINGS } from '../../lib/audio/encodings';
import { rawFormatOf } from '../../lib/audio/raw-format';
import { startsWithWavHeader } from '../../lib/audio/wav';
import { audioInput, bytesOf, chunkMessage, takeAudio } from '../common/audio-message';
import { defineNode } from '../common/definition';
import { inherited, isChunk, isHandOver, type Message } from '../common/message';
import { choice, count, main } from '../common/settings';
import { ReturnPath } from './return-path';

const RECEIVED = 0;

/** They describe the audio that came in, and would mislead about what goes out. */
const FORMAT_HINTS = ['rate', 'sampleRate', 'bits', 'bitDepth', 'channels', 'encoding', 'endian'];

function propertiesOf(msg: Message): Message {
  const properties = inherited(msg);
  for (const hint of FORMAT_HINTS) if (hint in properties) delete properties[hint];
  return properties;
}

export const audioIn = defineNode({
  type: 'cid-audio-in',
  group: 'lines',
  outputs: ['received', 'sent'],
  settings: {
    rate: main(count(8000, 8000, 192_000, 'Hz')),
    encoding: main(choice('s16le', ENCODINGS)),
    channels: count(1, 1, 32),
    channel: choice('auto', ['auto', 'left', 'right', 'mix']),
  },
  start(host) {
    const returnPath = new ReturnPath(host);
    const input = audioInput(host, 'shared', 0, (line, chunk, { context = {}, decoder, isRecording }) => {
      const properties = propertiesOf(context);
      if (chunk.ending) host.status.quote('grey', 'ring', decoder.description);
      else if (chunk.samples) host.status.quote('green', 'dot', decoder.description);
      host.send(RECEIVED, { ...properties, ...chunkMessage(line, chunk) });
      returnPath.follow(line, chunk, properties, isRecording);
    });

    host.onInput((msg, done) => {
      const { channel, ...saved } = host.settings(msg);
      // A header wins over any hint, and this pack's own audio is always in the line's format.
      if (isChunk(msg) || isHandOver(msg)) takeAudio(input, msg, done);
      else
        takeAudio(input, msg, done, {
          channel,
          raw: startsWithWavHeader(bytesOf(msg)) ? saved : rawFormatOf(msg, saved),
        });
    });
  },
});
