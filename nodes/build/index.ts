import { buildFrame } from '../../lib/messages/build';
import { defineNode } from '../common/definition';
import { Sequencer } from '../common/sequencer';
import { choice, main } from '../common/settings';
import { checkDialect, DIALECT } from '../common/shared-settings';
import { OUTPUTS } from '../common/state';

export const build = defineNode({
  type: 'cid-build',
  group: 'both',
  outputs: OUTPUTS,
  settings: { format: main(choice('auto', ['auto', 'MDMF', 'SDMF', 'DTMF', 'R15', 'NTT'])), ...DIALECT },
  start(host) {
    const sequencer = new Sequencer(host);
    host.onInput((msg, done) => {
      const settings = host.settings(msg);
      const format = settings.format === 'auto' ? undefined : settings.format;
      const built = buildFrame(msg.payload, { ...checkDialect(settings), format });
      for (const warning of built.call.warnings ?? []) host.node.warn(warning);
      const plan = { facts: built, payload: { value: Buffer.from(built.frame) } };
      sequencer.enter(msg, sequencer.handOverOf(msg), plan, done);
    });
  },
});
