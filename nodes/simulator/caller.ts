import type { Chunk, Line, LineOptions } from '../../lib/engine/line';
import { chunkMessage } from '../common/audio-message';
import type { Host } from '../common/host';
import { inherited, lineName, type Message } from '../common/message';
import { checkAudioOutput } from '../common/miswiring';
import { isWired, receiversOf } from '../common/wires';
import type { Settings } from './settings';
import { Simulation } from './simulation';

const [EXCHANGE_START, PHONE_AUDIO, PHONE_START] = [0, 1, 2];

/** The states that listen for what only an exchange sends. */
const PHONE_LISTENERS = ['cid-dtas', 'cid-fskdet', 'cid-fsk', 'cid-r15'];

function checkWires(host: Host): void {
  const { RED, node } = host;
  const [hasExchange, hasPhone] = [
    isWired(node, EXCHANGE_START),
    isWired(node, PHONE_AUDIO) || isWired(node, PHONE_START),
  ];
  checkAudioOutput(host, PHONE_AUDIO);
  if (!hasExchange) {
    host.warnOnce('No exchange will answer or call: wire output 1 to its first node, such as "make frame" (cid-build)');
  } else if (!hasPhone || receiversOf(RED, node, EXCHANGE_START).some(({ type }) => PHONE_LISTENERS.includes(type))) {
    host.warnOnce(
      "Output 1 starts the exchange. Wire the phone's first listening node to output 2, which is what it hears",
    );
  }
}

interface Watcher {
  onEnd(phone: Line, exchange: Line): void;
  onPhone?: LineOptions['onHandOver'];
  onExchange?: LineOptions['onHandOver'];
  isHidden?: boolean;
}

/** Makes one node's calls, and ends them when it closes. */
export class Caller {
  private readonly running = new Set<() => void>();

  constructor(private readonly host: Host) {
    host.onClose(() => {
      for (const end of this.running) end();
    });
  }

  /** Returns what ends the call early. */
  call(msg: Message, settings: Settings, { onEnd, onPhone, onExchange, isHidden }: Watcher): () => void {
    const { host, running } = this;
    const { engine, place } = host;
    checkWires(host);
    host.trail.startAt(host.node);
    const properties = inherited(msg);
    const sendChunk = (line: Line, chunk: Chunk): void =>
      host.send(PHONE_AUDIO, { ...properties, ...chunkMessage(line, chunk) });
    const options = { place, kind: 'shared', grace: settings.grace, isHidden } as const;
    const exchange = engine.open({ ...options, name: `${lineName(msg)}/exchange`, onHandOver: onExchange });
    let phone: Line;
    try {
      phone = engine.open({ ...options, name: lineName(msg), onChunk: sendChunk, onHandOver: onPhone });
    } catch (error) {
      exchange.end('stream');
      throw error;
    }
    const startRun = (output: number, line: Line): void => {
      const cid = { ...engine.startRun(line, 0, place).firstHandOver, state: host.node.type };
      host.send(output, { ...host.clone({ ...properties, payload: msg.payload }), line: line.name, cid });
    };
    const end = (): void => {
      if (!running.delete(end)) return;
      simulation.stop();
      // As a recording, so that an entry that has heard nothing says so.
      for (const line of [phone, exchange]) line.end('recording');
      onEnd(phone, exchange);
    };
    const simulation = new Simulation(phone, exchange, settings, end);
    running.add(end);

    if (settings.extensionOffHook) phone.received.addEvent('off-hook');
    startRun(EXCHANGE_START, exchange);
    startRun(PHONE_START, phone);
    // An empty chunk, so that the entries are listening before any time passes.
    sendChunk(phone, {});
    simulation.proceed();
    return end;
  }
}
