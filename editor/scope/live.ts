import { LEVEL_MS, LIVE_MS, type LineSummary, type LiveView } from '../../nodes/scope/views';
import { element } from '../dom';
import { clear } from './paint';
import { reportSection, signalTable } from './reports';
import { fetchLines, fetchLive } from './server';
import { signalRows } from './signal-rows';
import { say, stateLabel } from './words';

const POLL_MS = 300;
/** dB, at the foot of the picture. */
const LOWEST = -80;
const MARKED_LEVELS = [-20, -40, -60];
const MOST_LISTED = 8;

const labelOf = ({ name, type, callId }: LineSummary): string =>
  [name, callId, stateLabel(type)].filter(Boolean).join(' · ');

function paintLevels(canvas: HTMLCanvasElement, levels: number[]): void {
  const context = clear(canvas, LIVE_MS / LEVEL_MS, canvas.clientHeight);
  const { width, height } = canvas;
  levels.forEach((level, at) => {
    context.fillRect(width - levels.length + at, (height * level) / LOWEST, 1, height);
  });
}

/** One line's level and signals as they come. It asks the server only while it can be seen. */
export class Live {
  readonly root = element('div', 'cid-body cid-live').hide();
  readonly chooser = element('select', 'cid-lines').attr('aria-label', say('live.lines')).hide();
  private readonly note = element('p', 'cid-reason');
  private readonly level = element('b', 'cid-level');
  private readonly canvas = element('canvas', 'cid-levels')[0] as HTMLCanvasElement;
  private readonly labels = element('div', 'cid-labels');
  private readonly tables = element('div', 'cid-findings');
  private readonly picture = element('div', 'cid-lane cid-received').hide();
  private line: LineSummary | undefined;
  private lines: LineSummary[] = [];
  private isPolling = false;

  constructor() {
    const scale = MARKED_LEVELS.map((dB) =>
      element('span', 'cid-hertz', `${dB} dB`).css('bottom', `${100 - (100 * dB) / LOWEST}%`),
    );
    this.picture.append(
      element('div', 'cid-lane-title').append(
        element('span', '', say('live.span', { seconds: LIVE_MS / 1000 })),
        this.level,
      ),
      element('div', 'cid-spectrum').append(this.canvas, scale),
      this.labels,
    );
    this.root.append(this.note, this.picture, this.tables);
    this.chooser.on('change', () => {
      this.line = this.lines.find(({ id }) => id === this.chooser.val());
    });
    // Being shown is a change of size too.
    new ResizeObserver(() => void this.poll()).observe(this.root[0]);
    document.addEventListener('visibilitychange', () => void this.poll());
  }

  private async poll(): Promise<void> {
    if (this.isPolling) return;
    this.isPolling = true;
    while (this.root.is(':visible') && !document.hidden) {
      await this.update().catch((error: Error) => this.note.text(error.message));
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    this.isPolling = false;
  }

  private async update(): Promise<void> {
    this.list(await fetchLines());
    const { line } = this;
    const view = line && (await fetchLive(line.id));
    this.note.text(!line ? say('live.empty') : !view || view.hasEnded ? say('live.ended') : '');
    if (view) this.show(view);
  }

  /** A line that has ended stays on show until another opens. */
  private list(open: LineSummary[]): void {
    const { line, lines: known } = this;
    const same = open.find(({ id }) => id === line?.id);
    const successor = open.findLast(({ name, node }) => name === line?.name && node === line.node);
    const fresh = open.find(({ id }) => !known.some((old) => old.id === id));
    this.line = same ?? successor ?? fresh ?? line;
    const ended = this.line && !open.includes(this.line) ? this.line : undefined;
    this.lines = ended ? [ended, ...open] : open;
    const options = this.lines.map((each) => {
      const label = each === ended ? `${labelOf(each)} (${say('live.endedMark')})` : labelOf(each);
      return new Option(label, each.id, false, each === this.line);
    });
    replaceIfChanged(this.chooser, options.length > 0 ? options : [new Option(say('live.none'), '')]);
  }

  private show({ now, levels, signals, caller = '', report }: LiveView): void {
    this.picture.show();
    this.level.text(levels.length > 0 ? `${levels.at(-1)} dB` : say('live.noAudio'));
    paintLevels(this.canvas, levels);
    this.labels.empty().append(signalRows(signals, { start: now - LIVE_MS, end: now }, this.canvas.clientWidth));
    const newer = signals.filter(({ start }) => !report || start > report.end).slice(-MOST_LISTED);
    const tables = [
      element('h4', 'cid-caller', caller),
      signalTable(newer, 0),
      ...(report ? [reportSection(report)] : []),
    ];
    replaceIfChanged(
      this.tables,
      tables.map((table) => table[0]),
    );
  }
}

/** Replacing them would close an open list, and lose a selection. */
function replaceIfChanged(parent: JQuery, children: HTMLElement[]): void {
  const content = children.map(({ outerHTML }) => outerHTML).join('');
  if (parent.data('content') !== content) parent.data('content', content).empty().append(children);
}
