// Plays messages into a flow in a real Node-RED, deploys meanwhile, and writes down what came of it.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { isHandOver, watchTraffic } from '../../test/support/traffic.js';
import { start } from '../nodered.mjs';
import { edit } from './flows-draw.mjs';

const FIXTURES = [
  ...['calls', 'relay', 'answer', 'thrown'].map((id) => ({ id, type: 'change', rules: [], wires: [[]] })),
  { id: 'catcher', type: 'catch', wires: [['thrown']] },
  { id: 'ask', type: 'cid-signal', action: 'mute', wires: [['answer'], []] },
];

/** Several times what the busiest flow needs. One that spins is stopped here, before it fills the heap. */
const MOST_HAND_OVERS = 4000;

/** Starts Node-RED with the pack that is in the working directory. */
export async function openStage() {
  const require = createRequire(path.resolve('package.json'));
  const RED = require('node-red');
  await start([]);
  // With no file to write, a deploy falls exactly where it was drawn.
  RED.settings.readOnly = true;
  const traffic = watchTraffic(require('@node-red/util'));
  const send = (id, msg) => RED.nodes.getNode(id).receive(msg);
  let lines = 0;

  async function deploy(nodes, deploymentType = 'full') {
    const started = once(RED.events, 'flows:started');
    const placed = [...nodes, ...FIXTURES].map((node) => ({ z: 'tab', x: 0, y: 0, ...node }));
    await RED.runtime.flows.setFlows({ flows: { flows: [{ id: 'tab', type: 'tab' }, ...placed] }, deploymentType });
    await started;
  }

  /** Undefined if this release cannot tell. */
  async function activeStates(line) {
    send('ask', { command: 'states', line });
    await traffic.finish();
    const { payload } = traffic.at('answer').at(-1) ?? {};
    return Array.isArray(payload) ? payload : undefined;
  }

  async function play(flow, messages, { burst, deploys = [] }) {
    const line = `line ${++lines}`;
    const [due, made] = [[...deploys], []];
    let [nodes, position, count, waiting] = [flow.nodes, 0, 0, []];
    await deploy(nodes);
    traffic.clear();

    async function deployIfDue() {
      const index = due.findIndex(({ samples, handOvers }) => position >= samples || traffic.handOvers >= handOvers);
      if (index < 0) return;
      const [next] = due.splice(index, 1);
      made.push({ ...next, position, order: traffic.received.length });
      nodes = edit(nodes, next);
      await deploy(nodes, next.type);
    }
    async function pass() {
      if (traffic.handOvers > MOST_HAND_OVERS && nodes.length > 0) {
        traffic.errors.push(`it was stopped after ${MOST_HAND_OVERS} hand-overs`);
        nodes = [];
        await deploy(nodes);
      }
      await deployIfDue();
      await turn();
    }

    for (const { reached, msg } of messages) {
      // Half of the streams end while their states are still at work.
      if (msg.complete && burst === 1) {
        await traffic.settle(pass);
        waiting = traffic.open.filter((each) => isHandOver(each.msg));
      }
      if (nodes.length === 0) break;
      send(flow.input, { ...msg, line });
      position = reached;
      if (++count % burst === 0) await pass();
    }
    await traffic.finish(pass);

    const { received, warnings, errors } = traffic;
    const seen = {
      handOvers: received.flatMap(({ id, msg }, order) => (isHandOver(msg) ? { id, order, ...msg.cid } : [])),
      deploys: made,
      waiting: waiting.map(({ id, msg }) => ({ id, ...msg.cid })),
      open: traffic.open.splice(0).map(({ id }) => id),
      errors: [...errors, ...traffic.at('thrown').map(({ error }) => `${error.source.id}: ${error.message}`)],
      warnings: [...warnings],
    };
    seen.active = (await activeStates(line)) ?? [];
    // Whatever is left must not turn up in the next flow.
    await deploy([]);
    await traffic.finish();
    return seen;
  }

  await deploy([]);
  return { play, canEndBranches: (await activeStates('none')) !== undefined };
}
