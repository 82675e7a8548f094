import { CallerIdReceiver } from '../../lib/signals/caller-id-receiver';
import { defineNode } from '../common/definition';
import { Listener } from '../common/listener';
import { checkDialect, DIALECT, HEARD_COUNTRY } from '../common/shared-settings';
import { OUTPUTS } from '../common/state';
import { readCall } from '../parse/read-call';

export const receiver = defineNode({
  type: 'cid-receiver',
  group: 'use',
  outputs: OUTPUTS,
  settings: { ...DIALECT, country: HEARD_COUNTRY },
  start(host) {
    const listener = new Listener(host, (msg) => {
      const settings = host.settings(msg);
      const dialect = checkDialect(settings);
      return {
        listen: (report) => new CallerIdReceiver(report, settings),
        review: ({ reading }) => (reading.frame ? readCall(reading.frame, reading, dialect) : {}),
      };
    });
    host.onInput((msg, done) => listener.accept(msg, done));
  },
});
