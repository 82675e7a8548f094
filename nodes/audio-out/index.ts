import { encodeSamples } from '../../lib/audio/encodings';
import { writeWav } from '../../lib/audio/wav';
import { SAMPLE_RATE, toMs } from '../../lib/dsp/rate';
import { OVERRUN } from '../../lib/engine/failures';
import type { HandOver } from '../../lib/engine/hand-over';
import { LIMITS } from '../../lib/engine/limits';
import type { Run } from '../../lib/engine/run';
import { endOf, render, type Sending } from '../../lib/engine/transmitted';
import { soundsOf } from '../../lib/signals/alert/generator';
import { defineNode } from '../common/definition';
import { isChunk, isHandOver, travelling } from '../common/message';
import { unwantedAudio } from '../common/miswiring';
import { choice, main, onOff } from '../common/settings';

const WIRE_A_SENDER = 'Wire a state that sends, such as "send FSK" (cid-fskgen), to this node';

function recordingOf(run: Run, position: number, withEvents: boolean): Int16Array {
  const sent = [...run.sent];
  const endOfAll = (pieces: Sending[]): number =>
    pieces.reduce((last, piece) => Math.max(last, endOf(piece)), position);
  const events = sent.filter((piece) => 'event' in piece).sort((a, b) => a.position - b.position);
  const pieces = withEvents ? [...sent, ...soundsOf(events, endOfAll(sent))] : sent;
  const end = endOfAll(pieces);
  return render(pieces, Math.max(run.start, end - LIMITS.sentSamples), end).samples;
}

export const audioOut = defineNode({
  type: 'cid-audio-out',
  group: 'lines',
  outputs: ['recording'],
  settings: {
    container: main(choice('wav', ['wav', 'raw'])),
    encoding: choice('s16le', ['s16le', 'u8', 'alaw', 'ulaw']),
    events: onOff(true),
  },
  start(host) {
    host.onInput((msg, done) => {
      const { container, encoding, events } = host.settings(msg);
      if (isChunk(msg)) throw unwantedAudio(WIRE_A_SENDER);
      if (!isHandOver(msg)) throw new Error(`There is no run to render. ${WIRE_A_SENDER}`);
      const { cid, ...properties } = travelling(msg);
      const run = host.engine.runOf(cid ?? {});
      if (!run) throw new Error(OVERRUN.message);

      const samples = recordingOf(run, Number(cid?.position) || 0, events);
      host.status.quote('green', 'dot', `${Math.round(toMs(samples.length))} ms`);
      host.trail.mark(host, cid as HandOver);
      if (samples.length === 0) host.warnOnce(`The recording is empty. ${WIRE_A_SENDER}`);
      if (container === 'wav') host.send(0, { ...properties, payload: writeWav([samples], encoding) });
      else
        host.send(0, {
          ...properties,
          payload: encodeSamples(samples, encoding),
          rate: SAMPLE_RATE,
          encoding,
          channels: 1,
          complete: true,
        });
      done();
    });
  },
});
