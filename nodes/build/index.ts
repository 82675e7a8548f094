import { buildFrame } from '../../lib/messages/build';
import { defineNode } from '../common/definition';
import { cureAtStart, refuseAudio } from '../common/miswiring';
import { Sequencer } from '../common/sequencer';
import { choice, main } from '../common/settings';
import { checkDialect, DIALECT } from '../common/shared-settings';
import { OUTPUTS } from '../common/state';

/** An inject's default payload: ms since 1970. Until 2033 that is 13 digits from 1, which no telephone number is. */
const isTimestamp = (payload: unknown): boolean =>
  typeof payload === 'number' && (/^1\d{12}$/.test(String(payload)) || Math.abs(payload - Date.now()) < 60_000);

export const build = defineNode({
  type: 'cid-build',
  group: 'both',
  outputs: OUTPUTS,
  settings: { format: main(choice('auto', ['auto', 'MDMF', 'SDMF', 'DTMF', 'R15', 'NTT'])), ...DIALECT },
  start(host) {
    const sequencer = new Sequencer(host);
    host.onInput((msg, done) => {
      refuseAudio(msg, cureAtStart(host, msg, 'To read a call, use "Caller ID receiver" (cid-receiver)'));
      if (isTimestamp(msg.payload)) {
        throw new Error(
          'msg.payload is a timestamp. In the inject node, make it a string such as 5550123, ' +
            'or JSON such as {"number": "5550123", "name": "ANN"}',
        );
      }
      const settings = host.settings(msg);
      const format = settings.format === 'auto' ? undefined : settings.format;
      const built = buildFrame(msg.payload, { ...checkDialect(settings), format });
      for (const warning of built.call.warnings ?? []) host.node.warn(warning);
      const plan = { facts: built, payload: { value: Buffer.from(built.frame) } };
      sequencer.enter(msg, sequencer.handOverOf(msg), plan, done);
    });
  },
});
