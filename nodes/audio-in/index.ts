import { CHANNEL_CHOICES } from '../../lib/audio/downmixer';
import { ENCODINGS } from '../../lib/audio/encodings';
import { FORMAT_HINTS } from '../../lib/audio/raw-format';
import { AudioInlet } from '../common/audio-inlet';
import { chunkMessage } from '../common/audio-message';
import { defineNode } from '../common/definition';
import { inherited, type Message } from '../common/message';
import { checkAudioOutput, checkFirstOutput } from '../common/miswiring';
import { choice, count, main } from '../common/settings';
import { ReturnPath } from './return-path';

const RECEIVED = 0;

/** Without the hints: they describe the audio that came in, and would mislead about what goes out. */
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
    channel: choice('auto', CHANNEL_CHOICES),
  },
  start(host) {
    const returnPath = new ReturnPath(host);
    const inlet = new AudioInlet(host, {
      kind: 'shared',
      turnMs: 0,
      format(msg) {
        const { channel, ...raw } = host.settings(msg);
        return { channel, raw };
      },
      onChunk(line, chunk, { context = {}, decoder, isRecording, isStalling }) {
        const properties = propertiesOf(context);
        if (chunk.ending) host.status.quote('grey', 'ring', decoder.description);
        else if (chunk.samples) host.status.quote('green', 'dot', decoder.description);
        if (line.now - (chunk.samples?.length ?? 0) === line.origin) {
          checkAudioOutput(host, RECEIVED);
          checkFirstOutput(host, 'Wire the listening node to output 1. Output 2 has only what the states send');
        }
        const msg = chunkMessage(line, chunk);
        if (isStalling) msg.cid = { ...msg.cid, stalled: true };
        host.send(RECEIVED, { ...properties, ...msg });
        returnPath.follow(line, chunk, properties, isRecording);
      },
    });
    host.onInput((msg, done) => {
      // Before the stream is touched, so that a bad setting costs only this message.
      host.settings(msg);
      inlet.accept(msg, done);
    });
  },
});
