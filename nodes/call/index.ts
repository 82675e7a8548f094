import { DialPlan } from '../../lib/calls/numbers';
import { CallTracker } from '../../lib/calls/tracker';
import { defineNode } from '../common/definition';
import { Announcer } from './announcer';
import { carryOut, commandOf } from './commands';
import { track } from './input';
import { addRoutes, running } from './routes';
import { SETTINGS } from './settings';

/** Several events for every line that there can be. */
const LONGEST_BACKLOG = 10_000;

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
    const tracker = new CallTracker(settings, plan, (state, isNews) => announcer.announce(state, isNews));
    const { id, name = '' } = host.node;
    running.set(id, { name, announcer, plan });
    host.onClose(() => {
      running.delete(id);
      tracker.close();
      return announcer.close();
    });

    host.onInput((msg, done) => {
      if (msg.settings !== undefined) throw new Error('cid-call takes no msg.settings: a call spans several messages');
      const { backlog } = announcer;
      if (backlog >= LONGEST_BACKLOG) throw new Error(`${backlog} events are waiting to be sent, which is the most`);
      const command = commandOf(msg);
      if (
        command &&
        msg.number === undefined &&
        !command.endsWith('phonebook') &&
        /^\+?[\d ()-]{6,}$/.test(typeof msg.payload === 'string' ? msg.payload : '')
      ) {
        host.node.warn(
          `"${command}" applies to the last caller. To mean the number in the payload, give it as msg.number`,
        );
      }
      if (command) return void carryOut(announcer, command, msg).then(() => done(), done);
      track(tracker, msg, (original) => host.clone(original));
      if (announcer.backlog === backlog) done();
      else void announcer.sent.then(() => done());
    });
  },
});
