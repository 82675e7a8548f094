const { NODES } = require('../../dist/nodes/table');
const { hurry } = require('../support/browser');

const variable = (name) => `\${${name}}`;
const eachSetting = (savedAs) => (settings) =>
  Object.fromEntries(Object.entries(settings).map(([name, setting]) => [name, savedAs(setting, name)]));

const SAVED = {
  'default settings': eachSetting((setting) => setting.default),
  'no settings': () => ({}),
  'numbers as strings': eachSetting((setting) => (setting.kind === 'number' ? `${setting.default}` : setting.default)),
  'environment variables': eachSetting((_, name) => variable(`CID_${name}`)),
};

/** One of each node, on a tab that is disabled so that none opens a port or a device. */
const everyNode = (saved) => [
  { id: 'tab', type: 'tab', label: 'Every node', disabled: true },
  ...NODES.map(({ type, settings, outputs }, index) => ({
    id: type,
    type,
    z: 'tab',
    name: '',
    configVersion: 1,
    ...saved(settings),
    x: 130 + 220 * (index % 4),
    y: 60 + 80 * Math.floor(index / 4),
    wires: outputs.map(() => []),
  })),
];

module.exports = (context) =>
  describe('a form', () => {
    const exported = () => context.page.evaluate(() => RED.nodes.createCompleteNodeSet());
    const savedNode = async (id) => (await exported()).find((node) => node.id === id);
    const row = (name) => context.page.locator(`.cid-row:has(#cid-input-${name})`);
    const input = (name) => row(name).locator('.red-ui-typedInput-input');

    async function open(id) {
      await context.page.evaluate((id) => RED.editor.edit(RED.nodes.node(id)), id);
      // The editor moves the focus into a form once it is ready.
      await context.page.waitForFunction(() => document.activeElement.closest('.red-ui-tray') && $('.cid-summary')[0]);
    }

    async function save() {
      await context.page.evaluate(() => $('#node-dialog-ok').trigger('click'));
      await context.page.waitForFunction(() => $('.red-ui-tray').length === 0);
    }

    it('refuses a bad tone pattern as it is typed, and names the step', async () => {
      const { page } = context;
      await context.deploy(everyNode(Object.values(SAVED)[0]));
      await open('cid-tonedet');
      const input = page.locator('.cid-row .red-ui-typedInput-input').first();
      await input.fill('425/500,0/5');
      await input.press('x');
      await page.locator('.cid-invalid .cid-problem', { hasText: '"0/5x"' }).waitFor();
      await input.fill('de bus');
      await input.press('y');
      await page.locator('.cid-invalid').waitFor({ state: 'detached' });
      await page.click('#node-dialog-cancel');
    });

    for (const [title, saved] of Object.entries(SAVED)) {
      it(`opens and saves without changing a flow with ${title}`, async () => {
        await context.deploy(everyNode(saved));
        await hurry(context.page);
        const before = await exported();
        for (const { type, settings, credentials = [] } of NODES) {
          await open(type);
          const rows = await context.page.evaluate(() => [
            $('.cid-hint:not(.cid-problem)').length,
            $('.cid-invalid').length,
          ]);
          rows.should.eql([Object.keys(settings).length + credentials.length, 0], type);
          await save();
        }
        (await exported()).should.eql(before);
        (await context.page.evaluate(() => RED.nodes.dirty())).should.be.false();
      });
    }

    it('saves a new value and an environment variable', async () => {
      await context.deploy(everyNode(SAVED['default settings']));
      await open('cid-fskgen');
      await context.page.click('.cid-more > summary');
      await input('marks').fill('120');
      await row('level').locator('.red-ui-typedInput-type-select').click();
      // The menu may still be sliding, and a pointer that goes down and up on different things clicks neither.
      await context.page.dispatchEvent('.red-ui-typedInput-options:visible a[value="env"]', 'click');
      await input('level').fill('LEVEL');
      await context.screenshot('form');
      await save();
      (await savedNode('cid-fskgen')).should.have.properties({ marks: 120, level: variable('LEVEL') });
    });

    it('keeps a password as a credential, out of the flow', async () => {
      const { page, red } = context;
      const hasPassword = async () => (await (await red.get('credentials/cid-sip/cid-sip')).json()).has_password;
      async function edit(change) {
        await open('cid-sip');
        await change(page.locator('#node-input-password'));
        await save();
        await page.evaluate(() => RED.actions.invoke('core:deploy-flows', true));
        await page.waitForFunction(() => !RED.nodes.dirty() && !RED.nodes.node('cid-sip').credentials);
      }
      await context.deploy(everyNode(SAVED['default settings']));
      await edit((password) => password.fill('hunter2'));
      await edit(() => input('user').fill('620'));
      (await hasPassword()).should.be.true();
      (await (await red.get('flows')).text()).should.not.containEql('hunter2');
      await edit((password) => password.fill(''));
      Boolean(await hasPassword()).should.be.false();
    });

    it('marks a bad value as it is typed, and then its node', async () => {
      await open('cid-wait');
      await input('duration').fill('');
      await input('duration').pressSequentially('-5');
      await context.page.waitForSelector('.cid-invalid .red-ui-typedInput-container.input-error');
      await context.screenshot('form with a bad value');
      await input('duration').fill('');
      await input('duration').pressSequentially('5');
      await context.page.waitForSelector('.cid-invalid', { state: 'detached' });
      await input('duration').pressSequentially('x');
      await save();
      const errors = await context.page.evaluate(() => RED.nodes.node('cid-wait').validationErrors);
      errors.should.match([/\d+ to \d+ ms/]).and.have.length(1);
      await context.page.evaluate(() => RED.nodes.dirty(false));
    });
  });
