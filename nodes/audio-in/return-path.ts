import { encodeSamples } from '../../lib/audio/encodings';
import { SECOND } from '../../lib/engine/limits';
import type { Chunk, Line } from '../../lib/engine/line';
import type { Host } from '../common/host';
import type { Message } from '../common/message';
import { isWired } from '../common/wires';

const SENT = 1;
const LONGEST_PIECE = 4 * SECOND;

/** Offers a line's transmitted timeline on the second output, sample for sample with what the line receives. */
export class ReturnPath {
  constructor(private readonly host: Host) {}

  /** Called with each chunk that has left by the first output. */
  follow(line: Line, { samples, ending }: Chunk, properties: Message, isRecording: boolean): void {
    const { transmitted } = line;
    // A deploy can wire or unwire the output under a running line.
    if (!isWired(this.host.node, SENT)) transmitted.connect(undefined);
    else if (transmitted.goneOut === undefined) transmitted.connect(line.now - (samples?.length ?? 0));
    if (transmitted.goneOut === undefined) return;
    if (ending === 'reset') this.sendEnd(line, properties, 'reset');
    else if (ending) line.whenStill(() => this.finish(line, properties));
    // A recording is read faster than its states can answer, so its answer waits for them.
    else if (!isRecording) this.sendUntil(line, properties, line.now);
  }

  private finish(line: Line, properties: Message): void {
    const until = Math.min(line.now, (line.transmitted.goneOut ?? 0) + LONGEST_PIECE);
    this.sendUntil(line, properties, until);
    if (until === line.now) this.sendEnd(line, properties, 'complete');
    else setImmediate(() => this.finish(line, properties));
  }

  private sendEnd(line: Line, properties: Message, flag: 'reset' | 'complete'): void {
    this.host.send(SENT, { ...properties, line: line.name, payload: Buffer.alloc(0), [flag]: true });
  }

  private sendUntil(line: Line, properties: Message, until: number): void {
    const from = line.transmitted.goneOut ?? 0;
    const { samples, events } = line.transmitted.take(until);
    const send = (start: number, end: number, more: Message = {}): void => {
      const payload = encodeSamples(samples.subarray(start - from, end - from), 's16le');
      this.host.send(SENT, {
        ...properties,
        line: line.name,
        payload,
        cid: { line: line.name, position: start },
        ...more,
      });
    };
    let at = from;
    for (const { position, event } of events) {
      if (position > at) send(at, position);
      send(position, position, { event });
      at = position;
    }
    if (until > at) send(at, until);
  }
}
