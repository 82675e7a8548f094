import { STANDARD_NAMES } from '../../lib/analysis/text';
import { hasFailed, type RunSummary, type RunView } from '../../nodes/scope/views';
import { element, textButton } from '../dom';
import { SweepPanel } from '../sweep/panel';
import { Refresher } from '../tab';
import { stepLabel } from './canvas';
import { Live } from './live';
import { Player } from './player';
import { saveReport, saveWav } from './save';
import { clearRuns, fetchRecording, fetchRun, fetchRuns, type Recording } from './server';
import { sheetOf } from './sheet';
import { Timeline } from './timeline';
import { Uploader } from './uploader';
import { button, failureLabel, say, stateLabel } from './words';

function titleOf({ time, line, state, caller, calls, failure, failedChecks = [] }: RunSummary): string {
  const outcome = failure ? `✗ ${stepLabel(failure)}: ${failureLabel(failure.outcome)}` : '';
  const what =
    [calls ? say('calls', { count: calls }) : caller, outcome].filter(Boolean).join(' ') ||
    (state ? stateLabel(state) : '');
  const checks = failedChecks.length > 0 && `✗ ${failedChecks.join(', ')}`;
  return [new Date(time).toLocaleTimeString(), what, line, checks].filter(Boolean).join(' · ');
}

const emptyState = (): JQuery =>
  element('div', 'cid-empty').append(
    element('h4', '', say('empty.title')),
    ['wire', 'example', 'drop'].map((key) => element('p', '', say(`empty.${key}`))),
  );

/** The sidebar tab's content. It asks the server for nothing while it is hidden. */
export class Panel {
  readonly root = element('div', 'cid-tab cid-scope').attr('data-drop', say('drop'));
  private readonly chooser = element('select', 'cid-runs').attr('aria-label', say('runs'));
  private readonly message = element('div', 'cid-message').attr('role', 'status');
  private readonly unseen = element('div', 'cid-unseen');
  private readonly body = element('div', 'cid-body');
  private readonly live = new Live();
  private readonly liveButton = textButton('live', say('live.label'), () =>
    this.showLive(!this.root.hasClass('cid-watching')),
  );
  private readonly playButton = button('play', 'play', () => this.togglePlay());
  private readonly uploader = new Uploader(
    this.root,
    (message, isError) => this.tell(message, isError),
    () => this.open(undefined),
  );
  private readonly player = new Player((samples) => {
    this.shown?.timeline.showPlayed(samples);
    this.playButton.find('i').attr('class', `fa fa-${samples === undefined ? 'play' : 'stop'}`);
  });
  private readonly runButtons = element('span', 'cid-buttons cid-of-runs');
  /** Holds the tab's place in the sidebar while it fills the window. */
  private readonly standIn = element('div', '');
  private shown: { run: RunView; recording: Recording; timeline: Timeline; standard: string } | undefined;
  /** An older run that the user has picked, which new ones do not push aside. */
  private pinned: string | undefined;
  /** The standard that the user has picked for the reports on show, if any. */
  private standard = '';
  /** The runs that have been shown or dismissed. */
  private seen = new Set<string>();
  private readonly refresher = new Refresher(this.root, () =>
    this.update().catch((error: Error) => this.tell(error.message, true)),
  );

  constructor() {
    this.chooser.on('change', () =>
      this.open(this.chooser.prop('selectedIndex') > 0 ? String(this.chooser.val()) : undefined),
    );
    this.runButtons.append(
      button('search-minus', 'zoomOut', () => this.shown?.timeline.zoom(1 / 2)),
      button('search-plus', 'zoomIn', () => this.shown?.timeline.zoom(2)),
      button('arrows-h', 'zoomAll', () => this.shown?.timeline.zoom(0)),
      this.playButton,
      button('download', 'save', () => this.shown && saveWav(this.shown.run, this.shown.recording)),
      button('file-text-o', 'saveReport', () => this.shown && saveReport(this.shown.run, this.shown.recording)),
      button('trash-o', 'clear', () => void clearRuns().catch((error: Error) => this.tell(error.message, true))),
    );
    const toolbar = element('div', 'cid-toolbar').append(
      this.chooser.addClass('cid-of-runs').hide(),
      this.live.chooser,
      this.runButtons.hide(),
      element('span', 'cid-buttons cid-modes').append(
        this.liveButton.attr('title', say('live.hint')),
        button('expand', 'fill', () => this.fillWindow(!this.root.hasClass('cid-filling'))),
      ),
    );
    this.body.addClass('cid-of-runs').append(emptyState());
    this.root.append(toolbar, this.message, this.unseen, this.body, this.live.root, this.uploader.root);
    this.root.append(new SweepPanel(() => this.open(undefined)).root);
    document.addEventListener('keydown', ({ key }) => key === 'Escape' && this.fillWindow(false), true);
    // Being shown is a change of size too.
    new ResizeObserver(() => {
      this.shown?.timeline.paint();
      this.listInputs();
      void this.refresher.load();
    }).observe(this.body[0]);
  }

  /** Shows the run with this id and keeps it there, or with none follows the newest. */
  open(id: string | undefined): void {
    this.pinned = id;
    this.showLive(false);
    this.refresh();
  }

  refresh(): void {
    this.refresher.refresh();
  }

  listInputs(): void {
    if (this.root.is(':visible')) this.uploader.listInputs();
  }

  private tell(message: string, isError = false): void {
    this.message.text(message).toggleClass('cid-failed', isError);
  }

  private showLive(isLive: boolean): void {
    this.root.toggleClass('cid-watching', isLive);
    this.liveButton.toggleClass('selected', isLive).attr('aria-pressed', String(isLive));
    this.live.root.add(this.live.chooser).toggle(isLive);
  }

  private fillWindow(fills: boolean): void {
    const [root, standIn] = [this.root[0], this.standIn[0]];
    if (fills === this.root.hasClass('cid-filling')) return;
    if (fills) {
      root.replaceWith(standIn);
      document.body.append(root);
    } else standIn.replaceWith(root);
    this.root.toggleClass('cid-filling', fills);
    this.root.find('[data-action="fill"] i').attr('class', `fa fa-${fills ? 'compress' : 'expand'}`);
  }

  private async update(): Promise<void> {
    const runs = await fetchRuns();
    const wanted = runs.find(({ id }) => id === this.pinned) ?? runs[0];
    this.chooser.empty().append(runs.map((run) => new Option(titleOf(run), run.id, false, run === wanted)));
    this.chooser.add(this.runButtons).toggle(runs.length > 0);
    this.listUnseen(runs, wanted);
    const isSame = wanted?.id === this.shown?.run.id;
    if (!isSame) this.standard = '';
    const { shown, standard } = this;
    if (isSame && (!shown || (wanted.revision === shown.run.revision && standard === shown.standard))) return;

    const loaded = wanted && (await Promise.all([fetchRun(wanted.id, standard), fetchRecording(wanted.id)]));
    this.player.stop();
    this.tell('');
    this.shown = undefined;
    this.body.empty();
    if (loaded) this.show(...loaded, standard);
    else this.body.append(emptyState());
  }

  /** Names the latest failure that another run has kept out of sight. */
  private listUnseen(runs: RunSummary[], shown: RunSummary | undefined): void {
    this.seen = new Set(
      runs.map(({ id }) => id).filter((id) => id === shown?.id || shown?.farEnds.includes(id) || this.seen.has(id)),
    );
    // A dropped file's failed checks have been shown with it.
    const hidden = runs.filter(
      (run) => (run.failure || run.state === 'cid-analyser') && hasFailed(run) && !this.seen.has(run.id),
    );
    this.unseen.empty();
    if (hidden.length === 0) return;
    const dismiss = (): void => {
      for (const { id } of hidden) this.seen.add(id);
      this.unseen.empty();
    };
    this.unseen.append(
      element('span', '', say('unseen')),
      textButton('unseen', titleOf(hidden[0]), () => this.open(hidden[0].id)),
      element('span', '', hidden.length > 1 ? `+${hidden.length - 1}` : ''),
      button('times', 'dismiss', dismiss),
    );
  }

  private show(run: RunView, recording: Recording, standard: string): void {
    const timeline = new Timeline(run, recording);
    this.shown = { run, recording, timeline, standard };
    this.body.append(sheetOf(run, timeline, run.reports?.length ? [this.standardChooser()] : []));
    timeline.paint();
  }

  private standardChooser(): JQuery {
    const names = Object.entries({ '': say('report.asReported'), ...STANDARD_NAMES });
    const select = element('select', '').append(
      names.map(([value, name]) => new Option(name, value, false, value === this.standard)),
    );
    select.on('change', () => {
      this.standard = String(select.val());
      this.refresh();
    });
    return element('label', 'cid-standard', say('report.standard')).append(select);
  }

  private togglePlay(): void {
    if (this.player.isPlaying) this.player.stop();
    else if (this.shown) this.player.play(this.shown.recording.wav).catch(() => this.tell(say('errors.play'), true));
  }
}
