import { DialPlan } from '../../lib/calls/numbers';
import { CallTracker } from '../../lib/calls/tracker';
import { defineNode } from '../common/definition';
import { checkIsHeard } from '../common/miswiring';
import { Announcer } from './announcer';
import { carryOut, commandOf, hasNumberInPayload } from './commands';
import { track } from './input';
import { addRoutes, running } from './routes';
import { SETTINGS } from './settings';

/** Room for several events on each of the 1000 lines that the tracker allows. */
const LONGEST_BACKLOG = 10_000;
const GIVE_NUMBER = 'To mean the number in the payload, give it as msg.number';

export const call = defineNode({
  type: 'cid-call',
  group: 'use',
  outputs: ['calls', 'blocked'],
  settings: SETTINGS,
  routes: addRoutes,
  start(host) {
    const settings = host.settings();
    const plan = new DialPlan(settings.country, settings.areaCode);
    const announcer = new Announcer(host, plan);
    const tracker = new CallTracker(settings, plan, (state, isNewEvent) => announcer.announce(state, isNewEvent));
    running.set(host.node.id, announcer);
    host.onClose(() => {
      running.delete(host.node.id);
      tracker.close();
      return announcer.close();
    });

    host.onInput((msg, done) => {
      if (msg.settings !== undefined) throw new Error('This node takes no msg.settings: a call spans several messages');
      const { backlog } = announcer;
      if (backlog >= LONGEST_BACKLOG) throw new Error(`${backlog} events are waiting to be sent, which is the most`);
      const command = commandOf(msg);
      if (command) {
        if (hasNumberInPayload(command, msg)) host.node.warn(`"${command}" applies to the last caller. ${GIVE_NUMBER}`);
        return void carryOut(announcer, command, msg).then(() => done(), done);
      }
      checkIsHeard(host, msg);
      track(tracker, msg, (original) => host.clone(original));
      if (announcer.backlog === backlog) done();
      else void announcer.sent.then(() => done());
    });
  },
});
