// Runs flows that have several tabs or subflows, or that are edited and deployed while they run.
const util = require('@node-red/util');
const { helper, start } = require('./flow');
const { watchTraffic } = require('./traffic');

const CORE = [
  'common/05-junction',
  'common/25-catch',
  'common/60-link',
  'function/10-function',
  'function/10-switch',
  'function/15-change',
  'function/89-delay',
  'function/89-trigger',
].map((name) => require(`@node-red/nodes/core/${name}.js`));

const SINKS = ['calls', 'relay', 'done', 'failed', 'sent', 'thrown'];

/** Every flow has the sinks, and a node with no `z` is on the first tab. */
const complete = (nodes) => [
  ...['tab', 'tab2', 'tab3'].map((id) => ({ id, type: 'tab' })),
  ...[
    ...nodes,
    ...SINKS.map((id) => ({ id, type: 'change', rules: [], wires: [[]] })),
    { id: 'catcher', type: 'catch', wires: [['thrown']] },
  ].map((node) => (node.type === 'subflow' ? node : { z: 'tab', x: 0, y: 0, ...node })),
];

let traffic;

/** Removes the nodes first: to stop them would look like a deploy, whose runs go on in the next test. */
async function undeploy() {
  if (!traffic) return;
  await helper.setFlows([], 'full');
  await traffic.settle();
  traffic.stop();
  traffic = undefined;
  await helper.unload();
}

/** Returns what `watchTraffic` does, and the means to drive the flow. */
async function deploy(nodes) {
  await undeploy();
  await start(CORE, complete(nodes));
  traffic = watchTraffic(util);
  const flow = Object.assign(traffic, {
    send: (id, msg = {}) => helper.getNode(id).receive(msg),
    /** Resolves once nothing moves; states may still be waiting. */
    async play(id, messages) {
      for (const msg of messages[Symbol.iterator] ? messages : [messages]) flow.send(id, msg);
      await flow.settle();
    },
    async redeploy(edited, type) {
      await helper.setFlows(complete(edited), type);
      await flow.settle();
    },
  });
  return flow;
}

module.exports = { deploy, undeploy };
