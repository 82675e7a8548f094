// A seeded test whose cost is its number of draws has two forms, and says so with "[draws]" in its title.
// `npm test` runs the quick form. `npm run test:long` runs only these tests, in full.
const TAG = '[draws]';

const IS_LONG = process.env.npm_lifecycle_event === 'test:long';

let title = '';

/** A count, or a floor, for each form. A quick floor is at least the same share of its count. */
function draws(quick, full) {
  if (!title.includes(TAG)) throw new Error(`Call draws() within a test that has ${TAG} in its title`);
  return IS_LONG ? full : quick;
}

/** A seed for each test, by its title. The tag is left out, so that giving a test two forms keeps its cases. */
const seedOf = (test) => test.title.replace(` ${TAG}`, '');

/** Mocha finds these through .mocharc.json. */
const mochaHooks = {
  beforeEach() {
    title = this.currentTest.fullTitle();
  },
  afterEach() {
    title = '';
  },
};

module.exports = { IS_LONG, draws, mochaHooks, seedOf };
