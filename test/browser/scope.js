// The scope's tab. The browser suite calls this once for each version of Node-RED.
const { readFileSync } = require('node:fs');
const { buildFrame, modulateFsk } = require('../../dist/lib');
const { joinSamples } = require('../../dist/lib/audio/samples');
const { writeWav } = require('../../dist/lib/audio/wav');
const { changed, example } = require('../support/examples');

const fskOf = (call) =>
  modulateFsk(buildFrame(call).frame, {
    modulation: 'v23',
    seizure: 300,
    marks: 180,
    trailingMarks: 4,
    stopBits: 1,
    baud: 1200,
    level: -20,
  });

const MARKUP = '<img src=x onerror=window.hit=1>';

/** Example 01, which makes this call and hears it. */
const loopBack = (call) =>
  example('01').map((node) => (node.id === 'cid01.go' ? { ...node, payload: JSON.stringify(call) } : node));

/** A ring, the data only 300 ms after it, and another ring. */
function earlyCall(call) {
  const ring = Int16Array.from({ length: 8000 }, (_, at) => 16_000 * Math.sin((2 * Math.PI * 25 * at) / 8000));
  const pieces = [
    new Int16Array(4000),
    ring,
    new Int16Array(2400),
    fskOf(call),
    new Int16Array(16_000),
    ring,
    new Int16Array(8000),
  ];
  return writeWav([pieces.reduce(joinSamples)]);
}

module.exports = (context) => {
  const find = (selector) => context.page.locator(`.cid-scope ${selector}`);
  const states = () => find('.cid-band').evaluateAll((bands) => bands.map((band) => band.dataset.state));
  const showsRun = (text) => find('.cid-runs option:checked').filter({ hasText: text }).waitFor({ state: 'attached' });

  const runs = async () => (await context.red.get('callerid/runs')).json();

  async function open(nodes) {
    await context.red.post('flows', '[]', { 'Content-Type': 'application/json' });
    await fetch(`${context.red.url}callerid/runs`, { method: 'DELETE' });
    await context.deploy(nodes);
    await context.page.evaluate(() => RED.sidebar.show('callerid-scope'));
    await find('.cid-empty').waitFor();
  }

  async function inject(id) {
    await context.page.locator(`[id="${id}"] .red-ui-flow-node-button-button`).click();
    // A simulated call is drawn again as each end comes in.
    const isWhole = (all) => all.length > 1 && all.every(({ revision }) => revision.startsWith('whole'));
    while (!isWhole(await runs()));
    const [{ id: newest, revision }] = await runs();
    await find(`.cid-sheet[data-shown="${newest} ${revision}"]`).waitFor();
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
    (await find('.cid-sheet canvas').count()).should.equal(4);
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
    // The example's sender, its receiver, the file, and the file's run, which has the file's checks too.
    await find('.cid-runs option').nth(3).waitFor({ state: 'attached' });
    await find('.cid-sheet:has([data-state="cid-parse"]) [data-check="baud"]').waitFor();
    (await page.locator('#red-ui-drop-target').isVisible()).should.be.false();
  });

  it('takes a recording from its button, and says why a silent one failed', async () => {
    await open(example('01'));
    const buffer = writeWav([new Int16Array(8000)]);
    await find('input[type="file"]').setInputFiles({ name: 'silent.wav', mimeType: 'audio/wav', buffer });
    (await find('.cid-advice').textContent()).should.match(/all but silent/);
  });

  it('analyses a dropped file with no flow, and shows the interval of a failed check', async () => {
    await open([]);
    await drop('early.wav', earlyCall({ number: '5550123', name: 'ANN' }));
    await find('.cid-check.cid-failed[data-check="T5"]').waitFor();
    (await find('.cid-labels .cid-label').allTextContents()).should.eql(['ring', 'ring', 'FSK']);
    (await find('[data-check="T5"]').textContent()).should.match(/ms.*500 to 2000/);
    await find('[data-check="T5"]').click();
    Number((await find('.cid-measured').textContent()).match(/([\d.]+) ms/)[1]).should.be.approximately(300, 25);
    // The second ring is now out of view.
    await find('[data-kind="ring"]').nth(1).waitFor({ state: 'detached' });
    await find('.cid-standard select').selectOption('telcordia');
    await find('summary').filter({ hasText: 'Telcordia: fail' }).waitFor();
  });

  it('fills the window, reads out what is under the pointer, and measures between two clicks', async () => {
    const { page } = context;
    await open([]);
    await drop(
      'tone.wav',
      writeWav([Int16Array.from({ length: 8000 }, (_, at) => 3277 * Math.sin((Math.PI * at) / 4))]),
    );
    await find('.cid-waveform').waitFor();
    await find('[data-action="fill"]').click();
    (await page.locator('.cid-scope').boundingBox()).should.match(page.viewportSize());
    const { x, y, width } = await find('.cid-waveform').boundingBox();
    for (const share of [0.25, 0.75]) await page.mouse.click(x + share * width, y + 10);
    (await find('.cid-readout').textContent()).should.match(/^0\.7\d+ s · -20 dB · strongest near 1000 Hz · tone/);
    Number((await find('.cid-measured').textContent()).match(/([\d.]+) ms/)[1]).should.be.approximately(500, 5);
    await page.keyboard.press('Escape');
    (await page.locator('.cid-scope').boundingBox()).width.should.be.below(page.viewportSize().width / 2);
  });

  it('saves a report that needs no other file, with names as text', async () => {
    const { page } = context;
    await open([]);
    await drop(`</title>${MARKUP}.wav`, earlyCall({ number: '5550123', name: MARKUP }));
    await find('.cid-check').first().waitFor();
    const [download] = await Promise.all([page.waitForEvent('download'), find('[data-action="saveReport"]').click()]);
    const saved = await page.context().newPage();
    await saved.setContent(readFileSync(await download.path(), 'utf8'));
    (await saved.locator('summary').textContent()).should.containEql(MARKUP);
    (await saved.locator('[data-check="T5"]').textContent()).should.match(/✗.*500 to 2000.*EN 300 659/);
    const sources = await saved
      .locator('[src], [href], script')
      .evaluateAll((all) => all.map(({ src }) => src.slice(0, 14)));
    sources.should.eql(['data:image/png', 'data:image/png']);
    await context.screenshot('saved report', saved);
    await saved.close();
  });

  it('shows both ends of a simulated call, and how long the signal outlasted a timeout', async () => {
    await open(changed(example('07'), 'cid07.dtmfdet', { timeout: 500 }));
    await inject('cid07.go');
    await find('.cid-far-band[data-state="cid-dtmfgen"]').waitFor();
    await find('.cid-advice')
      .filter({ hasText: /The DTMF went on for [\d.]+ m?s after your timeout/ })
      .waitFor();
  });

  it('names a failure that a later success has pushed aside', async () => {
    const { page } = context;
    await open(example('06'));
    // Node-RED 5 shows the debug tab beside the scope, and this one in its place.
    await page.evaluate(() => RED.sidebar.show('callerid-calls'));
    for (const [id, isOver] of [
      ['cid06.extension', (run) => run.failure],
      ['cid06.go', (run) => run.caller && run.line === 'default'],
    ]) {
      await context.red.post(`inject/${id}`);
      while (!(await runs()).some(isOver));
    }
    await page.evaluate(() => RED.sidebar.show('callerid-scope'));
    await showsRun('5550123 ANN');
    await find('[data-action="unseen"]').click();
    await find('.cid-failure').first().waitFor();
  });

  it("shows a cid-analyser's report with the sender's states", async () => {
    await open(example('27'));
    await inject('cid27.early');
    (await find('.cid-sheet .cid-check.cid-failed').getAttribute('data-check')).should.equal('T5');
    (await find('.cid-far-band[data-state="cid-fskgen"]').count()).should.equal(1);
  });

  it('shows the level and the signals of a live line', async () => {
    await open(changed(example('27'), 'cid27.line', { time: 'real' }));
    await find('[data-action="live"]').click();
    await find('.cid-live').filter({ hasText: 'No line is open' }).waitFor();
    await context.red.post('inject/cid27.early');
    await find('.cid-lines').selectOption({ label: 'default · simulated line' });
    await find('.cid-live [data-kind="fsk"]').waitFor();
    (await find('.cid-level').textContent()).should.match(/^-\d+ dB$/);
    await find('.cid-live .cid-failed[data-check="T5"]').waitFor();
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
