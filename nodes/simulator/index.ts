import { toMs } from '../../lib/dsp/rate';
import { defineNode } from '../common/definition';
import { isHandOver } from '../common/message';
import { refuseAudio } from '../common/miswiring';
import { Caller } from './caller';
import { addRoutes } from './routes';
import { SETTINGS } from './settings';
import { Sweeper } from './sweeper';

/** A flow may repeat its call on purpose, so this many in a row only bring a warning. */
const LOOP = 100;

export const simulator = defineNode({
  type: 'cid-simulator',
  group: 'lines',
  outputs: ['exchange', 'audio', 'phone', 'sweep'],
  settings: SETTINGS,
  routes: addRoutes,
  start(host) {
    const caller = new Caller(host);
    const sweeper = new Sweeper(host, caller);
    let callsInLoop = 0;

    host.onInput((msg, done) => {
      if (msg.command === 'sweep') {
        sweeper.start(msg, done);
      } else if (msg.command === 'stop-sweep') {
        sweeper.stop();
        done();
      } else {
        refuseAudio(msg, 'Send it a call, which starts the exchange; a recording goes to "audio in" (cid-audio-in)');
        callsInLoop = isHandOver(msg) ? callsInLoop + 1 : 0;
        if (callsInLoop === LOOP)
          host.warnOnce(`Remove the wire back to this node: each of ${LOOP} calls has started the next`);
        caller.call(msg, host.settings(msg), {
          onEnd(phone) {
            host.status.quote('grey', 'ring', `${(toMs(phone.now) / 1000).toFixed(1)} s`);
            host.trail.mark(host);
            done();
          },
        });
        host.status.say('blue', 'dot', 'cid-simulator.status.running');
        host.trail.unmark(host.node);
        sweeper.remember(msg);
      }
    });
  },
});
