import type { RunView } from '../../nodes/scope/views';
import { element } from '../dom';
import type { Recording } from './server';
import { sheetOf } from './sheet';
import { Timeline } from './timeline';
import { say } from './words';

/** A report holds a stranger's text, so it may run nothing and fetch nothing. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

function download(content: BlobPart, type: string, time: number, extension: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = `callerid-${new Date(time).toISOString().slice(0, 19).replaceAll(':', '')}Z.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href));
}

export const saveWav = ({ time }: RunView, { wav }: Recording): void => download(wav, 'audio/wav', time, 'wav');

/** The pack's rules, with the colours that the editor's theme gives them. */
function styles(): string {
  const sheets = [...document.styleSheets].filter(({ href }) => !href);
  const rules = sheets
    .flatMap(({ cssRules }) => [...cssRules].map(({ cssText }) => cssText))
    .filter((rule) => rule.startsWith('.cid-'))
    .join('\n');
  const theme = getComputedStyle(document.body);
  const colours = [...new Set(rules.match(/--red-ui-[\w-]+/g))].map(
    (name) => `${name}: ${theme.getPropertyValue(name)};`,
  );
  return `body { ${colours.join(' ')} font-family: sans-serif; background: var(--red-ui-secondary-background); }\n${rules}`;
}

/** One HTML file with the whole picture and every table. It is built as elements, so that text stays text. */
export function saveReport(run: RunView, recording: Recording): void {
  const title = `${say('report.title')}: ${run.line}`;
  const timeline = new Timeline(run, recording);
  const page = element('div', 'cid-tab cid-scope cid-saved').append(
    element('h2', '', title),
    element('small', '', new Date(run.time).toLocaleString()),
    sheetOf(run, timeline),
  );
  // It can be painted only where it has a size.
  page.appendTo(document.body);
  timeline.paint();
  page.detach().find('.cid-readouts').remove();
  for (const canvas of page.find('canvas')) {
    $(canvas).replaceWith(element('img', canvas.className).attr({ src: canvas.toDataURL(), alt: canvas.ariaLabel }));
  }
  const file = document.implementation.createHTMLDocument(title);
  $(file.head).prepend(
    element('meta', '').attr('charset', 'utf-8'),
    element('meta', '').attr({ 'http-equiv': 'Content-Security-Policy', content: POLICY }),
    element('style', '', styles()),
  );
  file.body.append(page[0]);
  download(`<!doctype html>\n${file.documentElement.outerHTML}`, 'text/html', run.time, 'html');
}
