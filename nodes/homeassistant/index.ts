import { limitingAudioErrors } from '../call/stray-audio';
import { watchAvailability } from '../common/availability';
import { defineNode } from '../common/definition';
import { describe } from '../common/describe';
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

    const takeCall = limitingAudioErrors((msg, done) => {
      if (!isRecord(msg.payload)) {
        throw new Error(
          `Expected a call from cid-call, or a message from "mqtt in" on ${settings.topic}/+ or ` +
            `${settings.discovery}/status, but msg.topic is ${describe(msg.topic)} and msg.payload is ${describe(msg.payload)}`,
        );
      }
      telephone.call(msg.payload);
      done();
    });
    // The topic is asked first, since our own events come back from the broker and look like calls.
    host.onInput((msg, done) => (telephone.hear(msg) ? done() : takeCall(msg, done)));
  },
});
