// The slips of a new user, each of which must leave the truth on the canvas and one message with the cure.
const { changed, example } = require('../support/examples');
const { mockModem } = require('../support/mock-modem');

module.exports = (context) =>
  describe("a newcomer's first minutes", () => {
    const click = (id) => context.page.locator(`[id="${id}"] .red-ui-flow-node-button-button`).click();
    const showsStatus = (id, text) =>
      context.page.waitForFunction(
        ([id, text]) => (RED.nodes.node(id).status?.text ?? '').replace('\u200b', '') === text,
        [id, text],
      );

    async function deployFromEditor(action = 'full') {
      const started = context.red.said(/Started (modified )?(flows|nodes)/, context.red.log.split(/Started /).length);
      await context.page.evaluate((action) => {
        RED.actions.invoke(`core:set-deploy-type-to-${action}`);
        RED.nodes.dirty(true);
      }, action);
      await context.page.click('#red-ui-header-button-deploy');
      await Promise.all([started, context.page.waitForFunction(() => !RED.nodes.dirty())]);
    }

    /** Deploys, clicks the inject twice, and gives the warnings and errors that the log has gained. */
    async function complaintsOf(nodes, inject, awaited) {
      await context.deploy(nodes);
      await context.page.evaluate(() => RED.sidebar.show('debug'));
      const before = context.red.log.length;
      for (const _ of [1, 2]) await click(inject);
      await context.page.locator('.red-ui-debug-msg', { hasText: awaited }).first().waitFor();
      // A deploy ends the calls, so nothing more can come.
      await context.deploy([]);
      return context.red.log.slice(before).match(/\[(warn|error)\] \[cid-.*/g);
    }

    it('finds the nodes by the words of the field, in the palette', async () => {
      const { page } = context;
      await context.deploy([]);
      // A category that is still sliding shut for the last word would stay shut.
      await page.evaluate(() => Object.assign($.fx, { off: true }));
      const WANTED = {
        ring: ['cid-alert', 'cid-signal'],
        mute: ['cid-signal'],
        reversal: ['cid-alert', 'cid-signal'],
        CAS: ['cid-dtas', 'cid-dtasgen'],
        'DT-AS': ['cid-dtas', 'cid-dtasgen'],
        fritzbox: ['cid-monitor', 'cid-sip'],
        'V.23': ['cid-fsk', 'cid-fskgen', 'cid-receiver'],
        polarity: ['cid-alert', 'cid-signal'],
      };
      for (const [word, types] of Object.entries(WANTED)) {
        await page.evaluate((word) => $('#red-ui-palette-search input').searchBox('value', word), word);
        await page.locator('.red-ui-palette-node[data-palette-type="cid-wait"]').waitFor({ state: 'hidden' });
        for (const type of types) await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).waitFor();
      }
      await page.evaluate(() => $('#red-ui-palette-search input').searchBox('value', ''));
      await page.locator('.red-ui-palette-node[data-palette-type="cid-wait"]').waitFor();
    });

    it("has a button for the scope, and a state's timeout in its label", async () => {
      await context.deploy(example('06'));
      await context.page.evaluate(() => RED.sidebar.show('help'));
      await click('cid06.scope');
      await context.page.locator('.cid-scope').waitFor();
      (await context.page.locator('[id="cid06.fskdet"] .red-ui-flow-node-label').textContent()).should.equal(
        'find carrier ≤560 ms',
      );
    });

    it('shows only the path of the latest call, and its failure in the scope', async () => {
      const { page } = context;
      const props = [{ p: 'payload' }, { p: 'settings', v: '{"loss": 60}', vt: 'json' }];
      await context.deploy(changed(example('06'), 'cid06.extension', { props }));
      await page.evaluate(() => RED.sidebar.show('callerid-scope'));
      await click('cid06.go');
      await showsStatus('cid06.parse', '5550123 ANN');
      await click('cid06.extension');
      await showsStatus('cid06.dtas', 'audio ended');
      for (const id of ['cid06.parse', 'cid06.unmute', 'cid06.fskgen']) await showsStatus(id, '');
      await page.locator('.cid-scope .cid-failure', { hasText: 'hear alert tone' }).waitFor();
      await context.screenshot('a lost call');
    });

    for (const action of ['modified-nodes', 'full']) {
      it(`shows no old status after a deploy: ${action}`, async () => {
        await context.deploy(example('02'));
        await click('cid02.go');
        await showsStatus('cid02.parse', '5550123 ANN');
        await deployFromEditor(action);
        for (const id of ['cid02.parse', 'cid02.build', 'cid02.line']) await showsStatus(id, '');
      });
    }

    const MISTAKES = {
      "the simulated line's audio into the exchange": [
        changed(example('10'), 'cid10.line', { wires: [['cid10.build'], ['cid10.build', 'cid10.fskdet']] }),
        "line's output 1",
      ],
      'a source into the scope': [
        changed(example('10'), 'cid10.line', { wires: [['cid10.build'], ['cid10.scope', 'cid10.fskdet']] }),
        'click Live',
      ],
      'no parser before the debug node': [
        changed(example('10'), 'cid10.fsk', { wires: [['cid10.call'], []] }),
        'read frame',
      ],
      'failed into a debug node': [
        changed(changed(example('10'), 'cid10.fsk', { timeout: 10 }), 'cid10.failed', { complete: 'payload' }),
        'msg.cid.error',
      ],
    };
    for (const [title, [nodes, cure]] of Object.entries(MISTAKES)) {
      it(`explains ${title}, once`, async () => {
        (await complaintsOf(nodes, 'cid10.go', cure)).should.match([new RegExp(cure)]).and.have.length(1);
      });
    }

    it('makes no caller of a timestamp', async () => {
      const nodes = changed(example('01'), 'cid01.go', { payload: '', payloadType: 'date' });
      (await complaintsOf(nodes, 'cid01.go', 'is a timestamp')).should.matchEach(/is a timestamp/);
    });

    it('tells Home Assistant when the modem is unplugged', async () => {
      const modem = await mockModem('conexant');
      const topics = await context.broker.subscribe('callerid/status');
      const hears = async (text) => {
        while ((await topics.next('callerid/status')).text !== text);
      };
      try {
        await context.deploy(context.broker.adopt(changed(example('15'), 'cid15.modem', { port: modem.port })));
        await hears('online');
      } finally {
        await modem.close();
      }
      await hears('offline');
      await context.page.waitForFunction(() => RED.nodes.node('cid15.homeassistant').status?.fill === 'red');
      await context.deploy([]);
    });
  });
