import type { Line } from '../../lib/engine/line';
import type { Sent } from '../../lib/engine/transmitted';
import type { LineEventName } from '../../lib/signals/detector';
import { chunkMessage } from './audio-message';
import type { Host } from './host';
import { checkAudioOutput } from './miswiring';

interface Options {
  /** Where its audio leaves. */
  output: number;
  /** The device will call `nextToSend`. */
  duplex: boolean;
  /** For a line that is one call, and may share its name with another. */
  callId?: string;
}

/** A live line whose audio comes from a device. The constructor throws if no more lines can be opened. */
export class DeviceLine {
  private readonly line: Line;

  constructor(host: Host, name: string, { output, duplex, callId }: Options) {
    this.line = host.engine.open({
      name,
      place: host.place,
      kind: 'shared',
      callId,
      onChunk: (line, chunk) => host.send(output, { ...chunkMessage(line, chunk), ...(callId && { callId }) }),
    });
    checkAudioOutput(host, output);
    if (duplex) this.line.transmitted.connect(0);
  }

  /** 8 kHz samples, which are copied. */
  hear(samples: Int16Array): void {
    if (samples.length > 0 && !this.line.ending) this.line.append(samples);
  }

  event(event: LineEventName): void {
    if (!this.line.ending) this.line.addEvent(event);
  }

  /** The next samples for the device to play, and the events among them; call it at the pace of the device's clock. */
  nextToSend(count: number): Sent {
    return this.line.transmitted.play(count, this.line.now);
  }

  close(): void {
    this.line.end('stream');
  }
}
