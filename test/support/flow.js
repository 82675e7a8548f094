// Runs flows in node-red-node-test-helper, and knows when they have come to rest.
const { setImmediate: turn } = require('node:timers/promises');
const helper = require('node-red-node-test-helper');
const { hooks } = require('@node-red/util');
const Node = require('@node-red/runtime/lib/nodes/Node');
const pack = require('../..');
const warming = require('../../dist/lib/signals/warm-up');

helper.init(require.resolve('node-red'));

/** For each of these methods, what each node has passed to it. The node then emits `call:METHOD`. */
const said = { status: new WeakMap(), warn: new WeakMap(), error: new WeakMap() };
for (const [method, byNode] of Object.entries(said)) {
  const original = Node.prototype[method];
  Node.prototype[method] = function (...args) {
    if (!byNode.has(this)) byNode.set(this, []);
    byNode.get(this).push(args[0]);
    process.nextTick(() => this.emit(`call:${method}`));
    return original.apply(this, args);
  };
}
const UNSPIED = { ...Node.prototype };

/** The helper's spies would keep every message, metric and status, each with a stack trace. */
function dropSpies() {
  Object.assign(Node.prototype, UNSPIED);
  helper.log().restore();
}

/** `helper.load` with the pack, but without what would take most of a test's time. */
async function start(modules, nodes, credentials) {
  // As a module, it runs before any node has taken its own copy of `send`.
  await helper.load([dropSpies, pack, ...modules], nodes, credentials);
  // Node-RED registers the pack once, but the helper does so for each flow.
  warming.warmUp = () => {};
}

const CORE = [
  'common/05-junction',
  'common/20-inject',
  'common/21-debug',
  'common/25-catch',
  'common/60-link',
  'common/90-comment',
  'function/10-function',
  'function/10-switch',
  'function/15-change',
  'function/80-template',
  'function/89-delay',
  'storage/10-file',
].map((name) => require(`@node-red/nodes/core/${name}.js`));

/** Nodes in a row, each first output to the next. The last one's goes to `done`, and every second output to `failed`. */
function chain(name, ...steps) {
  const idOf = (index) => (index === steps.length ? 'done' : index === 0 ? name : `${name}.${index}`);
  return steps.map((step, index) => ({
    id: idOf(index),
    wires: [[idOf(index + 1)], ['failed']],
    ...(typeof step === 'string' ? { type: step } : step),
  }));
}

const sink = (id) => ({ id, type: 'change', rules: [], wires: [[]] });

let loaded = false;

async function unload() {
  if (!loaded) return;
  loaded = false;
  hooks.remove('*.test');
  await helper.unload();
}

/**
 * Deploys nodes. A wire to an id that does not exist ends in a sink of that name, and Catch feeds the sink `thrown`.
 * `flow.at(id)` is every message that has reached a node.
 */
async function load(nodes, { modules = [], credentials } = {}) {
  await unload();
  const tab = nodes.find((node) => node.type === 'tab') ?? { id: 'tab', type: 'tab' };
  const all = [...nodes.filter((node) => node !== tab), { id: 'catcher', type: 'catch', wires: [['thrown']] }];
  const missing = new Set(
    all.flatMap((node) => node.wires?.flat() ?? []).filter((id) => !all.some((node) => node.id === id)),
  );
  const placed = [...all, ...[...missing].map(sink)].map((node) => ({ z: tab.id, x: 0, y: 0, ...node }));
  loaded = true;
  await start([...CORE, ...modules], [tab, ...placed], credentials);

  const seen = new Map();
  const waiting = new Set();
  const at = (id) => seen.get(id) ?? [];
  // These core nodes never call done().
  const counted = new Set(placed.filter(({ type }) => !['catch', 'switch'].includes(type)).map(({ id }) => id));
  let open = 0;
  const changed = () => {
    for (const check of waiting) check();
  };
  hooks.add('preDeliver.test', (event) => {
    if (counted.has(event.destination.id)) open++;
  });
  hooks.add('onComplete.test', ({ node }) => {
    if (counted.has(node.id)) open--;
    changed();
  });
  hooks.add('onReceive.test', ({ destination: { id }, msg }) => {
    if (!seen.has(id)) seen.set(id, []);
    seen.get(id).push({ ...msg });
    changed();
  });

  const flow = {
    at,
    node: (id) => helper.getNode(id),
    /** Messages whose `done()` has not been called. */
    get open() {
      return open;
    },
    send(id, msg = {}) {
      open++;
      helper.getNode(id).receive(msg);
    },
    /** Resolves once the condition holds; it is checked whenever a message arrives or is finished. */
    until: (condition) =>
      new Promise((resolve) => {
        const check = () => condition() && waiting.delete(check) && resolve();
        waiting.add(check);
        check();
      }),
    async turns(count = 20) {
      for (let i = 0; i < count; i++) await turn();
    },
    async rest() {
      do {
        await flow.until(() => open === 0);
        await flow.turns(4);
      } while (open > 0);
    },
    /** Sends the messages, `burst` to a turn, and returns what reached the three usual ends. */
    async play(id, messages, { burst = 1 } = {}) {
      seen.clear();
      let count = 0;
      for (const msg of messages[Symbol.iterator] ? messages : [messages]) {
        flow.send(id, msg);
        if (++count % burst === 0) await turn();
      }
      await flow.rest();
      return { done: at('done'), failed: at('failed'), thrown: at('thrown').map((msg) => msg.error.message) };
    },
    /** The calls of `status`, `warn` or `error` that a node has made. */
    calls(id, method) {
      const node = helper.getNode(id);
      if (!node) throw new Error(`no node ${id} is running`);
      return [...(said[method].get(node) ?? [])];
    },
  };
  return flow;
}

/** Raw samples as a stream of messages, closed by `complete`. */
function* stream(data, size = 320, properties = {}) {
  for (let at = 0; at < data.length; at += size) yield { ...properties, payload: data.subarray(at, at + size) };
  yield { ...properties, complete: true };
}

module.exports = { chain, helper, load, start, stream, unload };
