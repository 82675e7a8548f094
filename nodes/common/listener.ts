import { isDeepStrictEqual } from 'node:util';
import { Entry } from '../../lib/engine/entry';
import type { Result } from '../../lib/engine/hand-over';
import type { Ending, Line } from '../../lib/engine/line';
import type { ListeningPlan } from '../../lib/engine/plan';
import { AudioInlet } from './audio-inlet';
import type { Host } from './host';
import { type Done, inherited, isChunk, isSet, lineName, type Message } from './message';
import { checkHearsLine } from './miswiring';
import { sendResult } from './sequencer';

/** An entry does its work as it reads, so it can tell when its turn is up; a source's work is done downstream. */
const TURN_MS = 24;
const LISTENING = 'common.status.listening';

/** A node as the entry of lines: its own, made from bare audio, or those that sources share with it. */
export class Listener {
  private readonly entries = new WeakMap<Line, { entry: Entry; settings: object }>();
  private readonly inlet: AudioInlet;

  constructor(
    private readonly host: Host,
    private readonly planFor: (msg: Message) => ListeningPlan,
  ) {
    this.inlet = new AudioInlet(host, {
      kind: 'private',
      turnMs: TURN_MS,
      onChunk: (line, { samples, ending }, { context = {} }) => {
        // A capture names its own lines.
        const msg = lineName(context) === line.name ? context : { ...context, line: line.name };
        if (!ending || ending === 'recording') this.read(line, msg, line.now - (samples?.length ?? 0), line.now);
        if (ending) this.finish(line, ending);
      },
    });
    host.onClose(() => {
      for (const line of host.engine.lines.values()) this.finish(line, 'reset');
    });
  }

  accept(msg: Message, done: Done): void {
    // Before the stream is touched, so that a bad setting costs only this message.
    this.host.settings(msg);
    checkHearsLine(this.host, msg);
    const { stream = '', position = -1 } = msg.cid ?? {};
    const line = isChunk(msg) && !this.inlet.follows(lineName(msg), stream) && this.host.engine.lines.get(stream);
    if (!line || !(position >= line.received.start && position <= line.now)) {
      this.inlet.accept(msg, done);
      return;
    }
    if (isSet(msg.reset)) {
      this.finish(line, 'reset');
    } else {
      const length = msg.payload instanceof Uint8Array ? Math.floor(msg.payload.length / 2) : 0;
      this.read(line, msg, position, Math.min(line.now, position + length));
      if (isSet(msg.complete)) this.finish(line, line.ending === 'recording' ? 'recording' : 'stream');
    }
    done();
  }

  private read(line: Line, msg: Message, from: number, until: number): void {
    const { host } = this;
    const settings = host.settings(msg);
    let known = this.entries.get(line);
    const bringsSound = until > from || msg.event !== undefined;
    const isRetuned = bringsSound && settings !== known?.settings && !isDeepStrictEqual(settings, known?.settings);
    let isNew = false;
    if (!known?.entry.canGoOnAt(from) || isRetuned) {
      this.finish(line, 'stream');
      known = { entry: new Entry(line, host.place, this.planFor(msg), from), settings };
      this.entries.set(line, known);
      isNew = true;
    }
    if (!line.ending && (isNew || host.status.text === undefined)) {
      host.status.say('blue', 'dot', LISTENING);
      host.trail.mark(host);
    }
    known.entry.read(until, (result: Result) => {
      host.trail.startRun(host.node, result);
      sendResult(host, host.clone(inherited(msg)), result);
    });
  }

  private finish(line: Line, how: Ending): void {
    this.entries.get(line)?.entry.finish(how);
    if (line.ending && this.host.status.text === LISTENING) this.host.status.clear();
  }
}
