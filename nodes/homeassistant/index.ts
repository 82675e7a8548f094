import { watchAvailability } from '../common/availability';
import { defineNode } from '../common/definition';
import { describe } from '../common/describe';
import { refuseAudio } from '../common/miswiring';
import { isRecord } from './payloads';
import { checkSettings, SETTINGS } from './settings';
import { Telephone } from './telephone';

export const homeassistant = defineNode({
  type: 'cid-homeassistant',
  group: 'use',
  outputs: ['mqtt', 'commands'],
  settings: SETTINGS,
  start(host) {
    const settings = checkSettings(host.settings());
    const telephone = new Telephone(host, settings);
    watchAvailability(host, (isAvailable) => telephone.setAvailable(isAvailable));

    host.onInput((msg, done) => {
      // The topic is asked first, since our own events come back from the broker and look like calls.
      if (telephone.hear(msg)) return done();
      refuseAudio(msg, 'Wire audio to "Caller ID receiver" (cid-receiver), that to "call" (cid-call), and that here');
      if (!isRecord(msg.payload)) {
        throw new Error(
          `Put "call" (cid-call) before this node. It takes that node's calls, or a message from "mqtt in" on ` +
            `${settings.topic}/+ or ${settings.discovery}/status, but msg.topic is ${describe(msg.topic)}`,
        );
      }
      telephone.call(msg.payload);
      done();
    });
  },
});
