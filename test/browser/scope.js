// The scope's tab. The browser suite calls this once for each version of Node-RED.
const { readFileSync } = require('node:fs');
const { writeWav } = require('../../dist/lib/audio/wav');
const { example } = require('../support/examples');

const MARKUP = '<img src=x onerror=window.hit=1>';

/** Example 01, which makes this call and hears it. */
const loopBack = (call) =>
  example('01').map((node) => (node.id === 'cid01.go' ? { ...node, payload: JSON.stringify(call) } : node));

module.exports = (context) => {
  const find = (selector) => context.page.locator(`.cid-scope ${selector}`);
  const states = () => find('.cid-band').evaluateAll((bands) => bands.map((band) => band.dataset.state));
  const showsRun = (text) => find('.cid-runs option:checked').filter({ hasText: text }).waitFor({ state: 'attached' });

  async function open(nodes) {
    // Removing the scopes makes them forget the runs of earlier tests.
    await context.red.post('flows', '[]', { 'Content-Type': 'application/json' });
    await context.deploy(nodes);
    await context.page.evaluate(() => RED.sidebar.show('callerid-scope'));
    await find('.cid-empty').waitFor();
  }

  async function inject(id) {
    await context.page.locator(`[id="${id}"] .red-ui-flow-node-button-button`).click();
    await find('.cid-band').first().waitFor();
  }

  /** Drags a file across the canvas, which raises Node-RED's import overlay, and drops it on the tab. */
  const drop = (name, bytes) =>
    context.page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        const { x, y, width, height } = document.querySelector('.cid-scope').getBoundingClientRect();
        const [clientX, clientY] = [x + width / 2, y + height / 2];
        const fire = (target, type) =>
          target.dispatchEvent(
            new DragEvent(type, { dataTransfer, clientX, clientY, bubbles: true, cancelable: true }),
          );
        fire(document.querySelector('#red-ui-workspace-chart'), 'dragenter');
        for (const type of ['dragover', 'drop']) fire(document.elementFromPoint(clientX, clientY), type);
      },
      [name, [...bytes]],
    );

  it('shows the bands and bytes of call waiting, run from its inject button', async () => {
    await open(example('06'));
    await inject('cid06.go');
    const expected = ['dtas', 'signal', 'teack', 'fskdet', 'fsk', 'parse', 'wait', 'signal'];
    (await states()).should.eql(expected.map((state) => `cid-${state}`));
    (await find('.cid-byte b').allTextContents())
      .join(' ')
      .should.equal('80 18 01 08 31 32 32 35 31 30 33 30 02 07 35 35 35 30 31 32 33 07 03 41 4E 4E 7C');
    (await find('.cid-call').textContent()).should.match(/5550123.*ANN/);
    (await find('.cid-signal').textContent()).should.match(/level.*SNR.*twist.*baud/);
    (await find('canvas').count()).should.equal(4);
  });

  it('zooms, and reveals the node of a band that is clicked', async () => {
    const { page } = context;
    await open(example('06'));
    await inject('cid06.go');
    const bar = find('[data-state="cid-fskdet"] .cid-bar');
    const { width } = await bar.boundingBox();
    await find('[data-action="zoomIn"]').click();
    await page.waitForFunction(([bar, width]) => bar.offsetWidth > 1.8 * width, [await bar.elementHandle(), width]);
    await find('[data-state="cid-fsk"]').click();
    await page.waitForFunction(() => RED.nodes.node('cid06.fsk').highlighted);
  });

  it('shows where a run failed, with advice', async () => {
    await open(example('06'));
    await inject('cid06.extension');
    (await find('.cid-band.cid-failed').getAttribute('data-state')).should.equal('cid-teack');
    (await find('.cid-advice').textContent()).should.match(/hang the extension up/);
  });

  it('saves a run as WAV, and reads that file when it is dropped on the tab', async () => {
    const { page } = context;
    await open(example('01'));
    await inject('cid01.go');
    const [download] = await Promise.all([page.waitForEvent('download'), find('[data-action="save"]').click()]);
    await drop('saved.wav', readFileSync(await download.path()));
    await showsRun(/5550123 ANN · saved\.wav/);
    // The example's sender, its receiver, and the file.
    (await find('.cid-runs option').count()).should.equal(3);
    (await page.locator('#red-ui-drop-target').isVisible()).should.be.false();
  });

  it('takes a recording from its button, and says why a silent one failed', async () => {
    await open(example('01'));
    const buffer = writeWav([new Int16Array(8000)]);
    await find('input[type="file"]').setInputFiles({ name: 'silent.wav', mimeType: 'audio/wav', buffer });
    (await find('.cid-advice').textContent()).should.match(/all but silent/);
  });

  it("keeps a caller's name and a file's name as text", async () => {
    await open(loopBack({ number: '5550123', name: MARKUP }));
    await inject('cid01.go');
    (await find('.cid-call').textContent()).should.containEql(MARKUP);
    await drop(`${MARKUP}.wav`, writeWav([new Int16Array(800)]));
    await showsRun(`${MARKUP}.wav`);
    (await find('img').count()).should.equal(0);
    (await context.page.evaluate(() => 'hit' in window)).should.be.false();
  });
};
