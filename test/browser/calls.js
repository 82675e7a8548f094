// The Calls tab. The browser suite calls this once for each version of Node-RED.
const MARKUP = '<img src=x onerror=window.hit=1>$t(common.form.name)';

module.exports = (context) => {
  const find = (selector) => context.page.locator(`.cid-calls ${selector}`);
  const row = (text) => find('.cid-log .cid-call').filter({ hasText: text });
  const show = () => context.page.evaluate(() => RED.sidebar.show('callerid-calls'));
  const flow = () => [
    { id: 'tab', type: 'tab', label: 'Home' },
    { id: 'ring', z: 'tab', type: 'inject', name: 'ring', x: 150, y: 80, wires: [[`call${context.version[0]}`]] },
    {
      id: `call${context.version[0]}`,
      z: 'tab',
      type: 'cid-call',
      country: 'GB',
      ringTimeout: 100,
      x: 350,
      y: 80,
      wires: [[], []],
    },
  ];
  const ring = (caller) =>
    context.red.post(
      'inject/ring',
      JSON.stringify({ __user_inject_props__: [{ p: 'payload', vt: 'json', v: JSON.stringify(caller) }] }),
      { 'content-type': 'application/json' },
    );

  describe('the Calls tab', () => {
    it('says what it needs', async () => {
      await context.deploy([]);
      await show();
      await find('.cid-empty').filter({ hasText: 'Deploy a call node' }).waitFor();
    });

    it("lists calls as they come, with a caller's name as text", async () => {
      await context.deploy(flow());
      await show();
      await find('.cid-empty').filter({ hasText: 'No calls yet' }).waitFor();
      for (const caller of [
        { number: '07700900123' },
        { number: 'anonymous' },
        { number: '02079460123', name: MARKUP },
      ])
        await ring(caller);
      await row(MARKUP).filter({ hasText: 'missed' }).waitFor();
      (await find('.cid-caller').allTextContents()).should.eql([MARKUP, 'Number withheld', '07700 900123']);
      (await row('withheld').locator('button').count()).should.equal(0);
      (await context.page.evaluate(() => window.hit ?? 0)).should.equal(0);
    });

    it('names a caller, also while another call comes, and takes a phone book', async () => {
      await row('07700 900123').locator('[data-action=name]').click();
      await find('.cid-naming input').fill('Mum');
      await ring({ number: '01134960123' });
      await context.screenshot('calls naming');
      await find('.cid-naming input').press('Enter');
      await row('Mum').waitFor();
      const buffer = Buffer.from('Name,Phone\nDentist,0113 496 0123\n');
      await find('input[type=file]').setInputFiles({ name: 'book.csv', mimeType: 'text/csv', buffer });
      await row('Dentist').waitFor();
    });

    it('blocks a caller, whose next call is blocked after a power cut', async () => {
      await row(MARKUP).locator('[data-action=block]').click();
      await row(MARKUP).locator('[data-action=unblock]').waitFor();
      await context.restart(flow());
      await show();
      await ring({ number: '+442079460123' });
      await find('.cid-call-blocked').waitFor();
      (await find('.cid-log .cid-caller').allTextContents()).should.eql([
        '020 7946 0123',
        'Dentist',
        MARKUP,
        'Number withheld',
        'Mum',
      ]);
      await find('summary').click();
      await context.screenshot('calls');
      await find('.cid-blocked [data-action=unblock]').click();
      await find('.cid-blocked').waitFor({ state: 'detached' });
    });
  });
};
