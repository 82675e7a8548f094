// The short forms of `npm run soak`, each in a real Node-RED of its own. They count; they time nothing.
const { spawnSync } = require('node:child_process');
const { IS_LONG, draws } = require('../support/draws');

/** Without these, the soak would load Node-RED only to start a second process that has them. */
const OWN_PROCESS = ['--expose-gc', '--max-old-space-size=256'];

function soak(...words) {
  const command = [...OWN_PROCESS, 'bench/soak/run.mjs', '--quick', ...words];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  stdout.should.not.be.empty().and.not.containEql('SHORT');
  status.should.equal(0, stderr);
}

describe('endurance', function () {
  this.timeout(90_000);

  // Its quick form is "keep many lines apart" in sequence.test.js.
  if (IS_LONG) it('many lines deliver every call once, in its place [draws]', () => soak('many'));

  it('random flows deliver each call once, undo each action, and leave nothing behind [draws]', () =>
    soak('flows', `--cases=${draws(6, 40)}`));

  it('each limit refuses clearly, and another line goes on', () => soak('limits'));

  if (process.platform !== 'win32') {
    it('deploys in mid-call leave nothing behind, and wedge no line', () => soak('redeploys'));
  }
});
