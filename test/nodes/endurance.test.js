// The short forms of `npm run soak`, each in a real Node-RED of its own. They count; they time nothing.
const { spawnSync } = require('node:child_process');

/** Without these, the soak would load Node-RED only to start a second process that has them. */
const OWN_PROCESS = ['--expose-gc', '--max-old-space-size=256'];

const PARTS = {
  many: 'many lines deliver every call once, in its place',
  flows: 'random flows deliver each call once, undo each action, and leave nothing behind',
  limits: 'each limit refuses clearly, and another line goes on',
  ...(process.platform !== 'win32' && { redeploys: 'deploys in mid-call leave nothing behind, and wedge no line' }),
};

describe('endurance', function () {
  this.timeout(90_000);

  for (const [part, title] of Object.entries(PARTS)) {
    it(title, () => {
      const words = [...OWN_PROCESS, 'bench/soak/run.mjs', part, '--quick'];
      const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
      stdout.should.not.be.empty().and.not.containEql('SHORT');
      status.should.equal(0, stderr);
    });
  }
});
