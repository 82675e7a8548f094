// The packed and installed pack in Chromium, on both versions of Node-RED.
const { rmSync } = require('node:fs');
const path = require('node:path');
const { startBroker } = require('../support/broker');
const { openEditor, reloadEditor, screenshot } = require('../support/browser');
const { NODE_RED_4, nodeRed5, packed, startNodeRed, userDirWith } = require('../support/node-red');

const VERSIONS = { 4.1: () => NODE_RED_4, 5: nodeRed5 };

describe('the editor', function () {
  this.timeout(90_000);
  let userDir;
  let broker;

  before(async function () {
    this.timeout(600_000);
    userDir = userDirWith(packed());
    nodeRed5();
    broker = await startBroker();
  });
  after(() => broker?.stop());

  for (const name of Object.keys(VERSIONS).sort()) {
    describe(`of Node-RED ${name}`, () => {
      let editor;
      const context = {
        /** Replaces the flows, and loads the editor afresh. */
        async deploy(flow) {
          const response = await context.red.post('flows', JSON.stringify(flow), {
            'content-type': 'application/json',
          });
          response.status.should.equal(204);
          await reloadEditor(context.page);
        },
        /** Kills Node-RED, as a power cut would, and starts it again with this flow. */
        async restart(flow) {
          await context.page.goto('about:blank');
          await context.red.stop('SIGKILL');
          await start(flow);
          await reloadEditor(context.page, context.red.url);
        },
        screenshot: (title, page = context.page) => screenshot(page, `${name}/${title}`),
      };

      async function start(flow) {
        const settings = { httpAdminRoot: '/admin' };
        context.red = await startNodeRed({ userDir, flow, version: VERSIONS[name](), settings });
      }

      before(async () => {
        Object.assign(context, { broker, version: name });
        // The editor saves such things as the palette's filter and the kind of deploy.
        rmSync(path.join(userDir, '.config.users.json'), { force: true });
        await start();
        editor = await openEditor(context.red.url);
        Object.assign(context, { page: editor.page, errors: editor.errors });
      });
      afterEach(async function () {
        if (this.currentTest.state === 'failed') await context.screenshot(`failed ${this.currentTest.title}`);
      });
      after(async () => {
        await editor?.close();
        await context.red?.stop();
      });

      require('./forms')(context);
      require('./help')(context);
      require('./examples')(context);
      require('./newcomer')(context);
      require('./scope')(context);
      require('./sweep')(context);
      require('./calls')(context);

      describe('the console', () => {
        // A run can go on, or a deploy remove it, between the tab's two requests. The next notice then refreshes the tab.
        const isGoneRun = (error) => /status of 404 .*\/callerid\/runs\/[\da-f-]{36}\b/.test(error);
        it('has shown no error', () => editor.errors.filter((error) => !isGoneRun(error)).should.eql([]));
      });
    });
  }
});
