const { EXAMPLES, example } = require('../support/examples');
const { freePort } = require('../support/node-red');

const MARKUP = '<img src=x onerror=alert(1)>';

/** In the editor: the nodes that overlap another, or that cannot be seen without scrolling. */
function misplaced() {
  const nodes = RED.nodes.filterNodes({ z: RED.workspaces.active() });
  const overlap = (a, b) => a !== b && Math.abs(a.x - b.x) < (a.w + b.w) / 2 && Math.abs(a.y - b.y) < (a.h + b.h) / 2;
  const { clientWidth, clientHeight } = document.querySelector('#red-ui-workspace-chart');
  const isOutside = ({ x, y, w, h }) => x < w / 2 || x + w / 2 > Math.min(860, clientWidth) || y + h / 2 > clientHeight;
  return nodes.filter((node) => isOutside(node) || nodes.some((other) => overlap(node, other))).map(({ id }) => id);
}

module.exports = (context) =>
  describe('an example', () => {
    /** The same flow, reaching only what this test has set up. */
    async function confined(flow) {
      for (const node of flow) {
        if (node.type === 'cid-soundcard') node.device = 'null';
        if (node.type === 'cid-rtp' || node.type === 'cid-audiosocket') node.port = await freePort();
      }
      return context.broker.adopt(flow);
    }

    async function importAndDeploy(flow) {
      const { page } = context;
      await page.evaluate(() => RED.actions.invoke('core:show-import-dialog'));
      await page.fill('#red-ui-clipboard-dialog-import-text', JSON.stringify(flow));
      await page.dispatchEvent('#red-ui-clipboard-dialog-import-text', 'keyup');
      await page.click('#red-ui-clipboard-dialog-ok');
      await page.waitForFunction((id) => RED.nodes.workspace(id), flow[0].id);
      await page.evaluate((id) => RED.workspaces.show(id), flow[0].id);
      const faulty = await page.evaluate(() => {
        const found = [];
        const check = (node) => void ((node.type === 'unknown' || node.valid === false) && found.push(node.id));
        RED.nodes.eachNode(check);
        RED.nodes.eachConfig(check);
        return found;
      });
      faulty.should.eql([]);
      const started = context.red.said(/Started flows/, context.red.log.split('Started flows').length);
      await page.click('#red-ui-header-button-deploy');
      await Promise.all([started, page.waitForFunction(() => !RED.nodes.dirty())]);
      await page.waitForFunction(
        () => $('.red-ui-shade, .red-ui-deploy-button-spinner').filter(':visible').length === 0,
      );
    }

    describe('is imported and deployed', () => {
      before(async () => {
        await context.deploy([]);
        await context.page.addStyleTag({ content: '#red-ui-notifications { display: none; }' });
      });

      for (const file of EXAMPLES) {
        const title = file.replace('.json', '');
        it(title, async () => {
          const flow = await confined(example(file));
          await importAndDeploy(flow);
          const running = await (await context.red.get(`flow/${flow[0].id}`)).json();
          running.nodes.should.have.length(flow.filter((node) => node.z).length);
          await context.screenshot(`example ${title}`);
          (await context.page.evaluate(misplaced)).should.eql([]);
          await context.page.evaluate((id) => RED.workspaces.delete(RED.nodes.workspace(id)), flow[0].id);
          await context.page.evaluate(() => {
            const unused = [];
            RED.nodes.eachConfig(({ id }) => void unused.push(id));
            for (const id of unused) RED.nodes.remove(id);
          });
        });
      }
    });

    it('keeps a name that looks like markup as text', async () => {
      const { page } = context;
      const flow = example('23');
      const node = (id) => flow.find((node) => node.id === `cid23.${id}`);
      node('go').payload = JSON.stringify({ number: '5550199', name: MARKUP });
      node('call').complete = 'payload.name';
      await context.deploy(flow);
      await page.evaluate(() => RED.sidebar.show('debug'));
      await context.red.post('inject/cid23.go');
      await page.locator('.red-ui-debug-msg-payload', { hasText: MARKUP }).first().waitFor();
      await page.locator('.red-ui-flow-node-status-label', { hasText: '<img src=x' }).first().waitFor();
      (await page.locator('img[src="x"]').count()).should.equal(0);
      await context.screenshot('markup as a name');
    });
  });
