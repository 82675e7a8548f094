import type { NodeAPI } from 'node-red';
import type { Scope } from '../../lib/engine/engine';
import type { HandOver } from '../../lib/engine/hand-over';
import type { Run } from '../../lib/engine/run';
import { defineNode } from '../common/definition';
import { isHandOver, type Message } from '../common/message';
import { capture } from './capture';
import { addRoutes } from './routes';
import { Store } from './store';
import { NOTICE } from './views';

/** A burst of runs makes one notice, since each costs every open tab a fetch. */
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
  routes: (RED) => addRoutes(RED, storeOf(RED)),
  start(host) {
    const { RED, node, engine, status } = host;
    const store = storeOf(RED);
    let notice: NodeJS.Timeout | undefined;
    const tellEditors = (): void => {
      clearTimeout(notice);
      notice = undefined;
      RED.comms.publish(NOTICE, {}, false);
    };
    host.readsLines();

    const show = (run: Run | undefined, cid: Message['cid'], isWired: boolean): void => {
      const taken = capture(node.id, host.clone({ cid }).cid as HandOver, run);
      notice ??= setTimeout(tellEditors, NOTICE_DELAY_MS).unref();
      if (!store.add(taken, isWired)) return;
      const failure = taken.steps.findLast((step) => step.outcome !== 'done');
      if (failure) status.say('yellow', 'ring', `common.status.${failure.outcome}`);
      else status.say('green', 'dot', 'common.status.done');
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
      if (!isHandOver(msg)) throw new Error('There is no run to show: wire the done or failed output of a state here');
      const run = engine.runOf(msg.cid ?? {});
      if (!run?.line.options.isHidden) show(run, msg.cid, true);
      done();
    });

    // The runs outlive a redeploy, so that a change can be compared with what came before it.
    node.on('close', (removed: boolean, done: () => void) => {
      if (removed) store.forget(node.id);
      if (removed || notice) tellEditors();
      done();
    });
  },
});
