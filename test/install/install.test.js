const { execFileSync, spawn } = require('node:child_process');
const { existsSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { pathToFileURL } = require('node:url');
const { NODES } = require('../../dist/nodes/table');
const { burst, hex, recording } = require('../support/calls');
const { EXAMPLES, example } = require('../support/examples');
const {
  NODE_RED_4,
  PROJECT,
  freePort,
  nodeRed5,
  packed,
  scratch,
  startNodeRed,
  userDirWith,
  watch,
} = require('../support/node-red');

const NAME = 'node-red-contrib-callerid';

const INSTALLS = {
  'from npm pack, on Node-RED 4.1': () => ({ userDir: userDirWith('--engine-strict', packed()), version: NODE_RED_4 }),
  'from a git URL, on Node-RED 5': () => ({
    userDir: userDirWith(`git+${pathToFileURL(PROJECT)}`),
    version: nodeRed5(),
  }),
};

describe('the installed pack', function () {
  this.timeout(600_000);

  for (const [how, install] of Object.entries(INSTALLS)) {
    it(`loads ${how}, with its icons, help and examples, and decodes a call`, async () => {
      const flow = example('01').map((node) => (node.type === 'debug' ? { ...node, console: true } : node));
      const installed = install();
      const red = await startNodeRed({ ...installed, flow });
      try {
        const html = await (await red.get('nodes', { accept: 'text/html' })).text();
        for (const { type } of NODES) {
          html.should.containEql(`data-help-name="${type}"`).and.containEql(`registerType('${type}'`);
          (await (await red.get(`icons/${NAME}/${type}.svg`)).text()).should.startWith('<svg');
        }
        (await (await red.get(`nodes/${NAME}/callerid/messages?lng=en-US`)).json()).should.have.property('cid-fsk');
        const listed = async (folder) => (await red.get(`library/examples/flows/${NAME}/${folder}`)).json();
        const folders = await listed('');
        folders.should.eql(['home', 'lines', 'protocols']);
        (await Promise.all(folders.map(listed))).flat().should.have.length(EXAMPLES.length);
        const installedAt = path.join(installed.userDir, 'node_modules', NAME);
        ['docs/home.md', 'docs/images/scope.png']
          .filter((file) => !existsSync(path.join(installedAt, file)))
          .should.eql([]);
        await red.post('inject/cid01.go');
        await red.said(/number: '5550123'/);
        red.log.should.not.match(/\[error\]/);
        const script = `console.log(require('${NAME}/lib').parseFrame(Buffer.from('82030b01ff70', 'hex')).call.type)`;
        execFileSync(process.execPath, ['-e', script], { cwd: installed.userDir, encoding: 'utf8' }).should.equal(
          'message-waiting\n',
        );
      } finally {
        await red.stop();
      }
    });
  }

  it("starts from a fresh clone, with its own call and then with the user's recording", async () => {
    const clone = scratch();
    execFileSync('git', ['clone', '--quiet', PROJECT, clone]);
    writeFileSync(
      path.join(clone, 'my.wav'),
      recording(100, burst(hex('80 0E 02 07 35 35 35 30 31 30 37 07 03 5A 4F 4F 00'))).payload,
    );
    for (const [args, printed] of [
      [[], "number: '5550123'"],
      [['--', 'my.wav'], 's  5550107 ZOO'],
    ]) {
      const child = spawn('npm', ['start', ...args], {
        cwd: clone,
        detached: true,
        env: { ...process.env, PORT: await freePort() },
      });
      try {
        await watch(child).said(printed);
      } finally {
        // npm passes no signal on to its script, so the whole group that it leads gets one.
        process.kill(-child.pid);
      }
    }
  });
});
