const { existsSync, readdirSync, readFileSync } = require('node:fs');
const path = require('node:path');
const { NODES } = require('../../dist/nodes/table');

describe('the docs', () => {
  const library = readFileSync('docs/library.md', 'utf8');

  it('have a library example that runs', () => {
    const printed = [];
    new Function('require', 'console', /```js\r?\n(.*?)```/s.exec(library)[1])(require, {
      log: (line) => printed.push(line),
    });
    printed.should.eql(['ANN']);
  });

  it('name every export of the library', () => {
    Object.keys(require('node-red-contrib-callerid/lib'))
      .filter((name) => !library.includes(`\`${name}\``))
      .should.be.empty();
  });

  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];

  it("give a node's name in the palette where a page first names its type", () => {
    const lacksName = (text, type) => {
      const at = text.indexOf(`\`${type}\``);
      const { label } = require(`../../locales/en-US/${type}.json`);
      return at >= 0 && !text.slice(Math.max(0, at - 40), at).includes(`**${label}**`);
    };
    for (const page of pages.filter((page) => page !== 'docs/nodes.md')) {
      const text = readFileSync(page, 'utf8');
      [page, ...NODES.map(({ type }) => type).filter((type) => lacksName(text, type))].should.eql([page]);
    }
  });

  it('link only to files that exist', () => {
    const targets = pages.flatMap((page) =>
      [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]+)/g)].map(([, target]) =>
        path.join(path.dirname(page), target),
      ),
    );
    targets.filter((target) => !existsSync(target)).should.be.empty();
  });
});
