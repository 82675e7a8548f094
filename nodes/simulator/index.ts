import { OFF } from '../../lib/devices/simulated-wire';
import { toMs } from '../../lib/dsp/rate';
import type { Chunk, Line } from '../../lib/engine/line';
import { chunkMessage } from '../common/audio-message';
import { defineNode } from '../common/definition';
import { GRACE_MS } from '../common/deliveries';
import { inherited, lineName } from '../common/message';
import { choice, count, main, number, onOff } from '../common/settings';
import { Simulation } from './simulation';

const [EXCHANGE_START, PHONE_AUDIO, PHONE_START] = [0, 1, 2];

export const simulator = defineNode({
  type: 'cid-simulator',
  group: 'lines',
  outputs: ['exchange', 'audio', 'phone'],
  settings: {
    time: main(choice('virtual', ['virtual', 'real'])),
    noise: main(number(-65, OFF, 0, 'dB')),
    loss: number(6, -20, 100, 'dB'),
    twist: number(0, -12, 12, 'dB'),
    echo: number(-25, OFF, 0, 'dB'),
    delay: count(5, 1, 1000, 'ms'),
    hum: number(OFF, OFF, 0, 'dB'),
    humHertz: number(50, 15, 400, 'Hz'),
    codec: choice('none', ['none', 'alaw', 'ulaw']),
    packetLoss: number(0, 0, 100, '%'),
    extensionOffHook: onOff(false),
    seed: count(1, 0, 2 ** 30),
    duration: count(30_000, 100, 3_600_000, 'ms'),
    grace: count(GRACE_MS, 1, 5000, 'ms'),
  },
  start(host) {
    const { engine, place } = host;
    const running = new Set<() => void>();
    host.onClose(() => {
      for (const end of running) end();
    });

    host.onInput((msg, done) => {
      const settings = host.settings(msg);
      const properties = inherited(msg);
      const sendChunk = (line: Line, chunk: Chunk): void =>
        host.send(PHONE_AUDIO, { ...properties, ...chunkMessage(line, chunk) });
      const options = { place, kind: 'shared', grace: settings.grace } as const;
      const exchange = engine.open({ ...options, name: `${lineName(msg)}/exchange` });
      let phone: Line;
      try {
        phone = engine.open({ ...options, name: lineName(msg), onChunk: sendChunk });
      } catch (error) {
        exchange.end('stream');
        throw error;
      }
      const startRun = (output: number, line: Line): void => {
        const cid = { ...engine.startRun(line, 0, place).firstHandOver, state: host.node.type };
        host.send(output, { ...host.clone({ ...properties, payload: msg.payload }), line: line.name, cid });
      };
      const end = (): void => {
        running.delete(end);
        simulation.stop();
        // As a recording, so that an entry that has heard nothing says so.
        for (const line of [phone, exchange]) line.end('recording');
        host.status.quote('grey', 'ring', `${(toMs(phone.now) / 1000).toFixed(1)} s`);
        done();
      };
      const simulation = new Simulation(phone, exchange, settings, end);
      running.add(end);

      if (settings.extensionOffHook) phone.received.addEvent('off-hook');
      host.status.say('blue', 'dot', 'cid-simulator.status.running');
      startRun(EXCHANGE_START, exchange);
      startRun(PHONE_START, phone);
      // An empty chunk, so that the entries are listening before any time passes.
      sendChunk(phone, {});
      simulation.proceed();
    });
  },
});
