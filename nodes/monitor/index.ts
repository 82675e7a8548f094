import { addressOf, Monitor, openMonitor } from '../../lib/devices/monitor/monitor';
import { addCallSource, isAnotherSource } from '../common/call-sources';
import { defineNode } from '../common/definition';
import { describe } from '../common/describe';
import { refuseAudio } from '../common/miswiring';
import { stayConnected } from '../common/reconnector';
import { choice, count, main, text } from '../common/settings';
import { Outputs } from './outputs';

const DEFAULT_LINE = 'monitor';

export const monitor = defineNode({
  type: 'cid-monitor',
  group: 'lines',
  outputs: ['call', 'events'],
  shows: 'protocol',
  settings: {
    protocol: main(choice('fritzbox', ['fritzbox', 'ncid'])),
    host: main(text('', { suggest: ['fritz.box', 'localhost'] })),
    port: count(0, 0, 65_535),
    line: text(''),
  },
  start(host) {
    const settings = host.settings();
    const { protocol } = settings;
    const address = addressOf(protocol, settings.host, settings.port);
    const line = settings.line || (address.host ? `${address.host}:${address.port}` : DEFAULT_LINE);
    const outputs = new Outputs(host, line);
    addCallSource(host, line);

    // Its own reader, so that a test call cannot end a real one that has the same id.
    const injected = new Monitor(protocol, outputs);
    host.onClose(() => injected.close());
    host.onInput((msg, done) => {
      refuseAudio(msg, 'It needs no input: it connects to its server by itself');
      const { payload, line: from } = msg;
      if (typeof payload === 'string') injected.hear(Buffer.from(`${payload}\n`));
      else if (Buffer.isBuffer(payload)) injected.hear(payload);
      else if ((payload as { blocked?: unknown } | null | undefined)?.blocked !== true) {
        throw new Error(`The monitor takes lines of text as its server sends them, but it got ${describe(payload)}`);
      } else if (!isAnotherSource(host, from)) {
        host.warnOnce(
          'A call monitor cannot hang up, so a blocked caller still rings. Use "SIP phone" (cid-sip) or "modem" (cid-modem)',
        );
      }
      done();
    });

    if (address.host === '') return outputs.rest('noHost');
    stayConnected(host, async (lost, signal) => {
      const connection = await openMonitor(protocol, address, outputs, lost, signal);
      outputs.rest('connected');
      return {
        close(): Promise<void> {
          outputs.rest(undefined);
          return connection.close();
        },
      };
    });
  },
});
