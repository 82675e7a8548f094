const { existsSync } = require('node:fs');
const path = require('node:path');
const { chromium } = require('playwright-core');

function findChromium() {
  const candidates = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser'].map((name) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!found) throw new Error('Install chromium, or name a browser in CHROMIUM');
  return found;
}

async function loaded(page) {
  await page.waitForSelector('.red-ui-palette-node[data-palette-type="cid-fsk"]', { state: 'attached' });
  await page.waitForSelector('#red-ui-loading-progress', { state: 'hidden' });
}

/** The editor in Chromium. `errors` gathers what its console complains of. */
async function openEditor(url, { viewport = { width: 1440, height: 900 }, locale = 'en-US' } = {}) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  const page = await (await browser.newContext({ viewport, locale })).newPage();
  page.setDefaultTimeout(15_000);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  page.on(
    'console',
    (message) => message.type() === 'error' && errors.push(`${message.text()} ${message.location().url}`),
  );
  await page.goto(url);
  await loaded(page);
  return { page, errors, close: () => browser.close() };
}

async function reloadEditor(page, url) {
  await (url ? page.goto(url) : page.reload());
  await loaded(page);
}

/** Until the next reload, skips the quarter of a second that a form takes to slide in or out. */
async function hurry(page) {
  await page.addStyleTag({ content: '.red-ui-tray { transition: none !important; }' });
  await page.evaluate(() => {
    const later = window.setTimeout;
    window.setTimeout = (action, ms, ...rest) => later(action, ms <= 300 ? ms / 20 : ms, ...rest);
  });
}

const screenshot = (page, name) =>
  page.screenshot({ path: path.resolve(__dirname, '../../test-results', `${name}.png`) });

module.exports = { hurry, openEditor, reloadEditor, screenshot };
