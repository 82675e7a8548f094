const { readdirSync, readFileSync } = require('node:fs');

const catalog = (language) => require(`../../dist/nodes/locales/${language}/index.json`);

const entriesOf = (branch, path = []) =>
  typeof branch === 'string'
    ? [[path.join('.'), branch]]
    : Object.entries(branch).flatMap(([key, twig]) => entriesOf(twig, [...path, key]));

/** Labels and statuses are translated. Hints, summaries and the scope's tab fall back to English. */
const isTranslated = ([key]) =>
  /^[^.]+\.(label|terms|outputs|status|settings|groups|form)\b/.test(key) && !key.endsWith('.hint');

describe('the locales', () => {
  const english = entriesOf(catalog('en-US'));

  it('have the same labels and statuses in German, with the same placeholders', () => {
    const shape = (entries) => Object.fromEntries(entries.map(([key, text]) => [key, text.match(/__\w+?__/g)]));
    shape(entriesOf(catalog('de'))).should.eql(shape(english.filter(isTranslated)));
  });

  it('have every status that the nodes name', () => {
    const sources = readdirSync('nodes', { recursive: true }).filter((file) => file.endsWith('.ts'));
    const named = sources.flatMap(
      (file) => readFileSync(`nodes/${file}`, 'utf8').match(/(?<=')(common|cid-[\w-]+)\.status\.\w+(?=')/g) ?? [],
    );
    named.length.should.be.above(10);
    named.filter((key) => !english.some(([known]) => known === key)).should.be.empty();
  });
});
