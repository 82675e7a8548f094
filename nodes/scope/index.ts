import type { NodeAPI } from 'node-red';
import type { Report } from '../../lib/analysis/report';
import type { Scope } from '../../lib/engine/engine';
import type { HandOver } from '../../lib/engine/hand-over';
import type { Run } from '../../lib/engine/run';
import { defineNode } from '../common/definition';
import { isHandOver, lineName, type Message } from '../common/message';
import { refuseAudio } from '../common/miswiring';
import { Notice } from '../common/notice';
import { capture, failureOf } from './capture';
import { follow } from './follow';
import { withRecording } from './recordings';
import { failedChecksOf, isReport } from './reports';
import { addRoutes } from './routes';
import { Store } from './store';
import { NOTICE } from './views';

const NOTICE_DELAY_MS = 100;

/** One for each Node-RED that has loaded the pack. */
const stores = new WeakMap<NodeAPI, Store>();

function storeOf(RED: NodeAPI): Store {
  const store = stores.get(RED) ?? new Store();
  stores.set(RED, store);
  return store;
}

export const scope = defineNode({
  type: 'cid-scope',
  group: 'use',
  outputs: [],
  settings: {},
  routes: (RED, engine) => addRoutes(RED, storeOf(RED), engine),
  start(host) {
    const { RED, node, engine, status } = host;
    const store = storeOf(RED);
    const notice = new Notice(RED, NOTICE, NOTICE_DELAY_MS);
    host.readsLines();

    const show = (run: Run | undefined, cid: Message['cid'], isWired: boolean, payload?: unknown): void => {
      if (run?.line.options.isHidden) return;
      const copy = host.clone({ cid, payload: [payload, run?.finding].find(isReport) });
      const taken = withRecording(capture(node.id, copy.cid as HandOver, run, copy.payload as Report), store.all);
      taken.isLaterRing = host.trail.isLaterRing(copy.cid as HandOver);
      const isFirst = store.add(taken, isWired);
      if (run && store.find(taken.id)) follow(taken, run.line, () => notice.send());
      notice.send();
      if (!isFirst) return;
      const failure = failureOf(taken);
      const failedChecks = failedChecksOf(taken) ?? [];
      if (failure) status.say('yellow', 'ring', `common.status.${failure.outcome}`);
      else if (failedChecks.length > 0) status.quote('yellow', 'ring', `✗ ${failedChecks.join(', ')}`);
      else status.say('green', 'dot', 'common.status.done');
      host.trail.mark(host, copy.cid as HandOver);
    };

    const ofTab: Scope = {
      place: host.place,
      show(run, handOver) {
        try {
          show(run, handOver, false);
        } catch (error) {
          host.fail(error);
        }
      },
    };
    engine.scopes.add(ofTab);
    host.onClose(() => void engine.scopes.delete(ofTab));

    host.onInput((msg, done) => {
      refuseAudio(msg, 'To watch a line, click Live in the scope tab: that needs no wire');
      if (isHandOver(msg)) show(engine.runOf(msg.cid ?? {}), msg.cid, true, msg.payload);
      else if (isReport(msg.payload))
        show(undefined, { line: lineName(msg), position: 0, trace: [] }, true, msg.payload);
      else throw new Error('There is no run to show: wire the done or failed output of a state here');
      done();
    });

    // The runs outlive a redeploy, so that a change can be compared with what came before it.
    node.on('close', (removed: boolean, done: () => void) => {
      if (removed) store.forget(node.id);
      notice.close();
      done();
    });
  },
});
