// What the flow library and Node-RED's import dialog find in the package.
const { readFileSync } = require('node:fs');
const { parse } = require('acorn');
const walk = require('acorn-walk');
const { NODES } = require('../../dist/nodes/table');
const { EXAMPLES, example } = require('../support/examples');

const CORE_TYPES =
  /^(tab|group|comment|inject|debug|junction|link in|link out|switch|change|file|file in|exec|mqtt in|mqtt out|mqtt-broker)$/;

describe('the package', () => {
  it('registers each node with literals, which is all that the flow library can read', () => {
    const [, script] = /<script type="text\/javascript">(.*?)<\/script>/s.exec(
      readFileSync('dist/nodes/index.html', 'utf8'),
    );
    const found = [];
    walk.simple(parse(script, { ecmaVersion: 2020 }), {
      CallExpression({ callee, arguments: [type, definition] }) {
        if (callee.property?.name !== 'registerType') return;
        const parts = Object.fromEntries(definition.properties.map(({ key, value }) => [key.name, value]));
        const settings = parts.defaults.properties.map(({ key }) => key.name);
        found.push([type.value, parts.icon.value, parts.inputs.value, parts.outputs.value, settings]);
      },
    });
    found.should.eql(
      NODES.map(({ type, inputs = 1, outputs, settings }) => [
        type,
        `${type}.svg`,
        inputs,
        outputs.length,
        ['name', 'configVersion', ...Object.keys(settings)],
      ]),
    );
  });

  for (const file of EXAMPLES) {
    it(`has an example that needs no other pack, says what it does need, and labels its links: ${file}`, () => {
      const nodes = example(file);
      const isKnown = ({ type }) => CORE_TYPES.test(type) || NODES.some((node) => node.type === type);
      nodes.filter((node) => !isKnown(node)).should.eql([]);
      nodes.should.matchAny({ type: 'comment', name: /^Needs / });
      const nameOf = (id) => nodes.find((node) => node.id === id)?.name;
      for (const link of nodes.filter(({ type }) => type.startsWith('link '))) {
        link.l.should.be.true();
        link.links
          .map(nameOf)
          .should.matchEach((name) => name.should.equal(link.name))
          .and.not.be.empty();
      }
    });
  }
});
