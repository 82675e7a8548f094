import {
  DEFAULT_SEEDS,
  type Figures,
  type Impairment,
  NOTICE,
  OUTCOMES,
  RANGES,
  type Replay,
  type SimulatorView,
} from '../../nodes/simulator/views';
import { element, textButton } from '../dom';
import { nodeText } from '../red';
import { ask } from '../server';
import { Refresher } from '../tab';
import { curve } from './curve';
import { Failures } from './failures';
import { impairmentLabel, reasonOf, say } from './words';

const numberInput = (name: string): JQuery => element('input', '').attr({ type: 'number', step: 'any', name });

const tabOf = ({ id }: SimulatorView): string | undefined => (RED.nodes.node(id) as { z?: string } | undefined)?.z;

/** Simulators often have no name, but their tabs do. */
function titleOf(view: SimulatorView): string {
  const { workspace } = RED.nodes as unknown as { workspace(id?: string): { label?: string } | undefined };
  return [view.name || nodeText('cid-simulator', 'label'), workspace(tabOf(view))?.label].filter(Boolean).join(' · ');
}

function summaryOf(figures: Figures): JQuery[] {
  const { status, error, calls, planned } = figures;
  if (error) return [element('span', 'cid-failed', error)];
  const counts = OUTCOMES.filter((outcome) => outcome === 'delivered' || figures[outcome] > 0).map((outcome) =>
    element(
      'span',
      outcome === 'wrong' ? 'cid-failed' : '',
      say(`counts.${outcome}`, { some: figures[outcome], calls }),
    ),
  );
  return [element('b', '', say(`ends.${status}`, { calls, planned })), ...counts];
}

/** A fold that runs a simulator's sweep. It asks the server for nothing while it is shut. */
export class SweepPanel {
  readonly root = element('details', 'cid-sweep');
  private readonly content = element('div', 'cid-sweep-content').hide();
  private readonly none = element('p', 'cid-sweep-none', say('none')).hide();
  private readonly form = element('div', 'cid-sweep-form').hide();
  private readonly simulator = element('select', '').attr({ name: 'simulator', 'aria-label': say('simulator') });
  private readonly impairment = element('select', '').attr({ name: 'impairment', 'aria-label': say('impairment') });
  private readonly inputs = ['from', 'to', 'step', 'seeds'].map(numberInput);
  private readonly startButton = textButton('start', say('start'), () => void this.post('', this.plan));
  private readonly stopButton = textButton('stop', say('stop'), () => void this.post('/stop'));
  private readonly call = element('small', 'cid-sweep-call');
  private readonly message = element('div', 'cid-sweep-message').attr('role', 'status');
  private readonly progress = element('progress', '').attr('aria-label', say('progress'));
  private readonly summary = element('div', 'cid-sweep-summary');
  private readonly chart = element('div', '');
  private readonly hint = element('small', '', say('failures'));
  private readonly failures = new Failures((value, seed) => void this.replay(value, seed));
  private readonly refresher = new Refresher(this.content, () =>
    this.update().catch((error: Error) => this.tell(error.message, true)),
  );
  private views: SimulatorView[] = [];
  private listed = '';
  /** The chosen simulator's id, which outlasts the moment in a deploy when the list is empty. */
  private picked: string | undefined;

  /** `onReplay` is called as a failure is run again, so that the scope can turn to the newest run. */
  constructor(private readonly onReplay: () => void) {
    const labelled = this.inputs.map((input) => element('label', '', say(String(input.attr('name')))).append(input));
    this.form.append(
      element('div', 'cid-sweep-row').append(this.simulator, this.impairment),
      element('div', 'cid-sweep-row').append(labelled, this.startButton, this.stopButton),
      this.call,
    );
    this.content.append(this.none, this.form, this.message, this.progress, this.summary, this.chart);
    this.root.append(element('summary', '', say('title')), this.content.append(this.hint, this.failures.root));
    this.fill({ ...RANGES.noise, seeds: DEFAULT_SEEDS });
    this.show();

    this.impairment.on('change', () => this.fill(RANGES[this.impairment.val() as Impairment]));
    this.simulator.on('change', () => {
      this.picked = this.chosen?.id;
      this.tell('');
      this.takePlan();
      this.show();
    });
    this.root.on('toggle', () => {
      this.content.toggle(this.root.prop('open'));
      this.refresher.refresh();
    });
    // Being shown is a change of size too.
    new ResizeObserver(() => void this.refresher.load()).observe(this.root[0]);
    RED.comms.subscribe(NOTICE, () => this.refresher.refresh());
    RED.events.on('deploy', () => this.refresher.refresh());
  }

  private get chosen(): SimulatorView | undefined {
    return this.views.find(({ id }) => id === this.simulator.val());
  }

  private get plan(): object {
    const figures = this.inputs.map((input) => [
      input.attr('name'),
      input.val() === '' ? undefined : Number(input.val()),
    ]);
    return { impairment: this.impairment.val(), ...Object.fromEntries(figures) };
  }

  private fill(values: object): void {
    for (const [name, value] of Object.entries(values)) this.form.find(`[name="${name}"]`).val(value);
  }

  /** The form starts from the chosen simulator's last sweep. */
  private takePlan(): void {
    const figures = this.chosen?.figures;
    if (!figures) return;
    const { impairment, from, to, step, seeds } = figures;
    this.fill({ impairment, from, to, step, seeds });
  }

  private tell(message: string, isError = false): void {
    this.message.text(message).toggleClass('cid-failed', isError);
  }

  private async update(): Promise<void> {
    this.views = await ask<SimulatorView[]>('sweeps');
    this.listSimulators();
    this.show();
  }

  /** Only when they have changed, since a new list shuts an open one. */
  private listSimulators(): void {
    const { views, simulator, impairment } = this;
    const options = views.map((view) => new Option(titleOf(view), view.id));
    const listed = JSON.stringify(options.map(({ text, value }) => [text, value]));
    if (listed === this.listed) return;
    this.listed = listed;
    if (impairment.is(':empty')) {
      const units = Object.entries(views[0]?.units ?? {});
      impairment.append(units.map(([name, unit]) => new Option(`${impairmentLabel(name)} (${unit})`, name)));
    }
    const kept = views.find(({ id }) => id === this.picked);
    const wanted = kept ?? views.find((view) => tabOf(view) === String(RED.workspaces.active())) ?? views[0];
    simulator.empty().append(options).val(wanted?.id);
    this.picked = wanted?.id ?? this.picked;
    if (!kept) this.takePlan();
  }

  private show(): void {
    const { chosen } = this;
    const figures = chosen?.figures;
    const isRunning = figures?.status === 'running';
    this.none.toggle(!chosen && this.listed !== '');
    this.form.toggle(chosen !== undefined);
    this.startButton.toggle(!isRunning);
    this.stopButton.toggle(isRunning);
    const overrides = chosen?.overrides ? ` ${say('overrides')} ${chosen.overrides}` : '';
    this.call.text(`${say(chosen?.isDefaultCall ? 'defaultCall' : 'lastCall')} ${chosen?.call}${overrides}`);
    // What was said of a replayed call belongs to the sweep before this one.
    if (isRunning && !this.message.hasClass('cid-failed')) this.tell('');
    this.progress.toggle(isRunning).attr({ value: figures?.calls ?? 0, max: figures?.planned ?? 1 });
    this.summary.empty().append(figures ? summaryOf(figures) : []);
    this.chart.empty().append(figures && !figures.error ? curve(figures) : []);
    this.hint.toggle(figures !== undefined && figures.delivered < figures.calls);
    this.failures.show(figures);
  }

  private async post<T>(route: string, body: object = {}): Promise<T | undefined> {
    const url = `sweeps/${encodeURIComponent(String(this.simulator.val()))}${route}`;
    this.tell('');
    try {
      return await ask<T>(url, { method: 'POST', contentType: 'application/json', data: JSON.stringify(body) });
    } catch (error) {
      this.tell((error as Error).message, true);
      return undefined;
    } finally {
      this.refresher.refresh();
    }
  }

  private async replay(value: number, seed: number): Promise<void> {
    const unit = this.chosen?.figures?.unit;
    this.onReplay();
    const replay = await this.post<Replay>('/replay', { value, seed });
    if (!replay) return;
    const result = `${value} ${unit}, ${say('seed', { seed })}: ${reasonOf(replay)}.`;
    this.tell(`${result} ${say(replay.isInScope ? 'inScope' : 'noScope')}`, !replay.isInScope);
    this.message[0].scrollIntoView({ block: 'nearest' });
  }
}
