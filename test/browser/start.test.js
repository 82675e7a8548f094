// `npm start`, in a copy of the project that shares its build and its packages.
const { spawn } = require('node:child_process');
const { cpSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { dtmf, random } = require('../../bench/signals.mjs');
const { openEditor, screenshot } = require('../support/browser');
const { recording } = require('../support/calls');
const { PROJECT, freePort, scratch, watch } = require('../support/node-red');

describe('npm start', function () {
  this.timeout(90_000);
  let copy;
  let demo;
  let editor;

  before(() => {
    copy = scratch();
    for (const name of ['scripts', 'package.json'])
      cpSync(path.join(PROJECT, name), path.join(copy, name), { recursive: true });
    for (const name of ['dist', 'examples', 'lib', 'locales', 'node_modules', 'nodes'])
      symlinkSync(path.join(PROJECT, name), path.join(copy, name));
  });

  async function start(...files) {
    const port = await freePort();
    const env = { ...process.env, PORT: port, INIT_CWD: copy };
    demo = watch(spawn(process.execPath, ['--import', 'tsx', 'scripts/start.ts', ...files], { cwd: copy, env }));
    demo.url = `http://127.0.0.1:${port}/`;
  }

  async function open() {
    await demo.said(/The editor is at/);
    editor = await openEditor(demo.url, { viewport: { width: 1440, height: 900 } });
    return editor.page;
  }

  async function stop() {
    await editor?.close();
    await demo?.stop();
    editor = demo = undefined;
  }
  afterEach(stop);

  const runs = async () => (await fetch(`${demo.url}callerid/runs`)).json();

  it("opens on the pack's palette and its call in the scope, and keeps what the user deploys", async () => {
    await start();
    await demo.said(/number: '5550123'/);
    const page = await open();
    await page.locator('.cid-scope .cid-call', { hasText: '5550123' }).waitFor();
    (await page.locator('.red-ui-palette-node[data-palette-type="cid-receiver"]').boundingBox()).y.should.be.below(200);
    await screenshot(page, 'npm start');

    const before = await runs();
    await page.evaluate(() => {
      Object.assign(RED.nodes.node('cid01.fsk'), { name: 'mine', changed: true });
      RED.nodes.dirty(true);
    });
    await page.click('#red-ui-header-button-deploy');
    await demo.said(/Started flows/, 2);
    const saved = readFileSync(path.join(copy, '.demo/flows.json'), 'utf8');
    JSON.parse(saved).should.matchAny({ id: 'cid01.fsk', name: 'mine' }).and.not.matchAny({ once: true });
    (await runs()).should.eql(before);

    await stop();
    await start();
    await demo.said(/number: '5550123'/);
    readFileSync(path.join(copy, '.demo/flows.json'), 'utf8').should.equal(saved);
  });

  it('prints the call in a DTMF recording, and shows that in the scope', async () => {
    writeFileSync(path.join(copy, 'dtmf.wav'), recording(200, dtmf(random('start'), 'A5550107C'), 500).payload);
    await start('dtmf.wav');
    await demo.said(/5550107/);
    await (await open()).locator('.cid-scope summary', { hasText: '5550107' }).waitFor();
  });

  it('says why a file has no call', async () => {
    writeFileSync(path.join(copy, 'notes.txt'), 'Nothing but words. '.repeat(99));
    writeFileSync(path.join(copy, 'silence.wav'), recording(1000).payload);
    await start('notes.txt', 'silence.wav');
    await demo.said(/The editor is at/);
    demo.log.should.match(/notes\.txt: .*is text/).and.match(/silence\.wav: no call/);
  });
});
