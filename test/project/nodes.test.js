const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { readSetting } = require('../../dist/nodes/common/settings');
const { NODES } = require('../../dist/nodes/table');
const { EXAMPLES, example } = require('../support/examples');

const english = require('../../dist/nodes/locales/en-US/index.json');

describe('every node', () => {
  it('has its own icon', () => {
    new Set(NODES.map(({ type }) => readFileSync(`icons/${type}.svg`, 'utf8'))).size.should.equal(NODES.length);
  });

  it('has words for itself, its outputs and its settings', () => {
    for (const { type, outputs, settings, credentials = [] } of NODES) {
      const own = english[type];
      own.should.have.properties('label', 'summary');
      const unnamed = [
        ...outputs.filter((name) => !(own.outputs?.[name] ?? english.common.outputs[name])),
        ...[...Object.keys(settings), ...credentials].filter(
          (name) => !(own.settings?.[name]?.label ?? english.common.settings[name]?.label),
        ),
      ];
      unnamed.should.be.empty(type);
    }
  });

  it('allows its own defaults', () => {
    const refused = NODES.flatMap(({ type, settings }) =>
      Object.entries(settings)
        .filter(([, setting]) => readSetting(setting, setting.default) !== setting.default)
        .map(([name]) => `${type} ${name}`),
    );
    refused.should.be.empty();
  });

  it('is in a numbered example that says what to expect', () => {
    const types = new Set(EXAMPLES.flatMap(example).map((node) => node.type));
    NODES.filter(({ type }) => !types.has(type))
      .map(({ type }) => type)
      .should.be.empty();
    for (const file of EXAMPLES) {
      file.should.match(/^\d\d - /);
      example(file).should.matchAny({ type: 'comment' });
    }
  });

  it('is in the reference as it is declared (run `npm run docs`)', () => {
    const made = execFileSync(process.execPath, ['--import', 'tsx', 'scripts/reference.ts'], { encoding: 'utf8' });
    readFileSync('docs/nodes.md', 'utf8').replaceAll('\r\n', '\n').should.equal(made);
  });
});
