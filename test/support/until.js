const { setImmediate: turn } = require('node:timers/promises');

/** Checks at every turn of the event loop, so it also sees what happens on a socket. It works under mock timers. */
async function until(condition) {
  for (const start = performance.now(); !condition(); await turn()) {
    if (performance.now() - start > 10_000) throw new Error(`never came true: ${condition}`);
  }
}

module.exports = { until };
