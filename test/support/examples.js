const { readdirSync, readFileSync } = require('node:fs');
const path = require('node:path');

const FOLDER = path.resolve(__dirname, '../../examples');

const PATHS = readdirSync(FOLDER, { recursive: true }).filter((file) => file.endsWith('.json'));

/** The files' names, without their folders. */
const EXAMPLES = PATHS.map((file) => path.basename(file)).sort();

/** The nodes of the example whose file name starts like this. */
function example(start) {
  const file = PATHS.find((each) => path.basename(each).startsWith(start));
  return JSON.parse(readFileSync(path.join(FOLDER, file), 'utf8'));
}

/** The same flow with other settings on one node. */
const changed = (nodes, id, settings) => nodes.map((node) => (node.id === id ? { ...node, ...settings } : node));

module.exports = { EXAMPLES, changed, example };
