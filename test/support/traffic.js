// Watches every message of a Node-RED, also across deploys, and knows when its flows have come to rest.
const { EventEmitter } = require('node:events');
const { setImmediate: turn } = require('node:timers/promises');

const [ERROR, WARN] = [20, 30];
/** A wire takes one turn of the event loop, and a state that catches up takes a few. */
const QUIET_TURNS = 12;

const isHandOver = (msg) => msg.cid?.run !== undefined;
const isWorking = ({ type, msg }) => type === 'delay' || (msg.payload instanceof Buffer && !isHandOver(msg));

/** Takes `hooks` and `log` of @node-red/util. */
function watchTraffic({ hooks, log }) {
  let moves = 0;
  const traffic = {
    /** What running nodes have received, as `{ id, msg }` in order. */
    received: [],
    /** Hand-overs that have been put on a wire. */
    handOvers: 0,
    /** `{ id, type, msg }` for each input of our nodes and of delay nodes whose `done()` is still to come. */
    open: [],
    warnings: [],
    errors: [],
    at: (id) => traffic.received.filter((each) => each.id === id).map(({ msg }) => msg),
    clear: () => Object.assign(traffic, { received: [], handOvers: 0, warnings: [], errors: [] }),
    /** Resolves once nothing moves, though states may be waiting for more audio. */
    settle: (pass = turn) => quiet(isWorking, pass, 5000),
    /** Resolves once every input is finished too, or when nothing has moved for `patience` ms. */
    finish: (pass = turn, patience = 1000) => quiet(() => true, pass, patience),
    stop() {
      hooks.remove('*.traffic');
      log.removeHandler(logger);
    },
  };

  async function quiet(isAwaited, pass, patience) {
    let [seen, turns, since] = [moves, 0, performance.now()];
    while (turns++ < QUIET_TURNS || (traffic.open.some(isAwaited) && performance.now() - since < patience)) {
      await pass();
      if (moves !== seen) [seen, turns, since] = [moves, 0, performance.now()];
    }
  }

  hooks.add('preDeliver.traffic', ({ msg }) => {
    moves++;
    if (isHandOver(msg)) traffic.handOvers++;
  });
  hooks.add('onReceive.traffic', ({ destination: { id, node }, msg }) => {
    moves++;
    // Node-RED drops a message that was on its way to a node that has closed.
    if (!node._inputCallback && !node._inputCallbacks) return;
    traffic.received.push({ id, msg: { ...msg } });
    if (node.type.startsWith('cid-') || node.type === 'delay') traffic.open.push({ id, type: node.type, msg });
  });
  hooks.add('onComplete.traffic', ({ node, msg }) => {
    moves++;
    const index = traffic.open.findIndex((each) => each.id === node.id && each.msg === msg);
    if (index >= 0) traffic.open.splice(index, 1);
  });
  const logger = new EventEmitter().on('log', ({ level, msg }) => {
    if (level === WARN) traffic.warnings.push(String(msg));
    if (level === ERROR) traffic.errors.push(String(msg));
  });
  log.addHandler(logger);
  return traffic;
}

module.exports = { isHandOver, watchTraffic };
