// The sweep, in the scope's tab. The browser suite calls this once for each version of Node-RED.
const { example } = require('../support/examples');

module.exports = (context) => {
  const find = (selector) => context.page.locator(`.cid-sweep ${selector}`);
  const says = (selector, text) => find(selector).filter({ hasText: text }).waitFor();

  async function open(nodes) {
    // Removing the simulators makes them forget the sweeps of earlier tests.
    await context.red.post('flows', '[]', { 'Content-Type': 'application/json' });
    await fetch(`${context.red.url}callerid/runs`, { method: 'DELETE' });
    await context.deploy(nodes);
    await context.page.evaluate(() => RED.sidebar.show('callerid-scope'));
    await find('summary').click();
  }

  async function start(plan) {
    for (const [name, value] of Object.entries(plan)) await find(`[name="${name}"]`).fill(String(value));
    await find('[data-action="start"]').click();
  }

  describe('a sweep', () => {
    it('draws the curve of a flow, and opens a failure in the scope', async () => {
      await open(example('10'));
      await says('.cid-sweep-call', 'no message yet');
      await start({ from: -50, to: -10, step: 20, seeds: 2 });
      await says('.cid-sweep-summary', 'Finished');
      (await find('circle.cid-delivered').count()).should.equal(3);
      (await find('circle title').first().textContent()).should.equal('-50 dB: 2 of 2 delivered');
      (await (await context.red.get('callerid/runs')).json()).should.eql([]);

      await find('[data-action="replay"]').last().click();
      await says('.cid-sweep-message', /-10 dB, seed 2: .* in the scope/);
      await context.page.locator('.cid-scope .cid-failure').first().waitFor();
      await says('.cid-sweep-call', 'no message yet');
      await context.screenshot('sweep');
    });

    it("sends the simulator's last message, shows its progress, and stops with the figures so far", async () => {
      await open(example('10'));
      await context.page.locator('[id="cid10.go"] .red-ui-flow-node-button-button').click();
      await says('.cid-sweep-call', 'messageCount');
      await find('[name="impairment"]').selectOption('loss');
      await start({ seeds: 400 });
      await says('.cid-sweep-summary', /Running: [1-9]\d* of 4400/);
      (await find('progress').isVisible()).should.be.true();
      await find('[data-action="stop"]').click();
      await says('.cid-sweep-summary', /Stopped after ([1-9]\d*) of 4400 calls\1 of \1 delivered/);
    });

    it('says what it needs when there is no simulator', async () => {
      await open(example('01'));
      await says('.cid-sweep-none', 'Deploy a flow');
      (await find('[data-action="start"]').isVisible()).should.be.false();
    });
  });
};
