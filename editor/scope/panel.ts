import type { RunSummary, RunView } from '../../nodes/scope/views';
import { element } from '../dom';
import { SweepPanel } from '../sweep/panel';
import { Refresher } from '../tab';
import { details, failureNote } from './details';
import { Player, save } from './player';
import { fetchRecording, fetchRun, fetchRuns, type Recording } from './server';
import { Timeline } from './timeline';
import { Uploader } from './uploader';
import { button, failureLabel, say, stateLabel } from './words';

function titleOf({ time, line, state, caller, failure }: RunSummary): string {
  const outcome = failure ? `✗ ${stateLabel(failure.state)}: ${failureLabel(failure.outcome)}` : '';
  const what = [caller, outcome].filter(Boolean).join(' ') || stateLabel(state);
  return [new Date(time).toLocaleTimeString(), what, line].filter(Boolean).join(' · ');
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
  private readonly body = element('div', 'cid-body');
  private readonly playButton = button('play', 'play', () => this.togglePlay());
  private readonly uploader = new Uploader(this.root, (message, isError) => this.tell(message, isError));
  private readonly player = new Player((samples) => {
    this.shown?.timeline.showPlayed(samples);
    this.playButton.find('i').attr('class', `fa fa-${samples === undefined ? 'play' : 'stop'}`);
  });
  private readonly toolbar = element('div', 'cid-toolbar');
  private shown: { run: RunView; recording: Recording; timeline: Timeline } | undefined;
  /** An older run that the user has picked, which new ones do not push aside. */
  private pinned: string | undefined;
  private readonly refresher = new Refresher(this.root, () =>
    this.update().catch((error: Error) => this.tell(error.message, true)),
  );

  constructor() {
    this.chooser.on('change', () => {
      this.pinned = this.chooser.prop('selectedIndex') > 0 ? String(this.chooser.val()) : undefined;
      this.refresh();
    });
    this.toolbar.append(
      this.chooser,
      element('span', 'cid-buttons').append(
        button('search-minus', 'zoomOut', () => this.shown?.timeline.zoom(1 / 2)),
        button('search-plus', 'zoomIn', () => this.shown?.timeline.zoom(2)),
        button('arrows-h', 'zoomAll', () => this.shown?.timeline.zoom(0)),
        this.playButton,
        button('download', 'save', () => this.shown && save(this.shown.recording.wav, this.shown.run.time)),
      ),
    );
    this.root.append(this.toolbar.hide(), this.message, this.body.append(emptyState()), this.uploader.root);
    this.root.append(new SweepPanel(() => (this.pinned = undefined)).root);
    // Being shown is a change of size too.
    new ResizeObserver(() => {
      this.shown?.timeline.paint();
      this.listInputs();
      void this.refresher.load();
    }).observe(this.body[0]);
  }

  refresh(): void {
    this.refresher.refresh();
  }

  listInputs(): void {
    if (this.root.is(':visible')) this.uploader.listInputs();
  }

  private tell(message: string, isError = false): void {
    if (message && !isError) this.pinned = undefined;
    this.message.text(message).toggleClass('cid-failed', isError);
  }

  private async update(): Promise<void> {
    const runs = await fetchRuns();
    const wanted = runs.find(({ id }) => id === this.pinned) ?? runs[0];
    this.chooser.empty().append(runs.map((run) => new Option(titleOf(run), run.id, false, run === wanted)));
    this.toolbar.toggle(runs.length > 0);
    if (wanted?.id === this.shown?.run.id) return;

    const loaded = wanted && (await Promise.all([fetchRun(wanted.id), fetchRecording(wanted.id)]));
    this.player.stop();
    this.tell('');
    this.shown = undefined;
    this.body.empty();
    if (loaded) this.show(...loaded);
    else this.body.append(emptyState());
  }

  private show(run: RunView, recording: Recording): void {
    const timeline = new Timeline(run, recording);
    this.shown = { run, recording, timeline };
    this.body.append(failureNote(run, recording.received), timeline.root, details(run));
    timeline.paint();
  }

  private togglePlay(): void {
    if (this.player.isPlaying) this.player.stop();
    else if (this.shown) this.player.play(this.shown.recording.wav).catch(() => this.tell(say('errors.play'), true));
  }
}
