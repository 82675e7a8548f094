import type { Interval } from '../../lib/analysis/report';
import { SAMPLE_RATE, toMs, toSamples } from '../../lib/dsp/rate';
import { clamp } from '../../lib/dsp/statistics';
import type { Step } from '../../lib/engine/hand-over';
import type { RunView } from '../../nodes/scope/views';
import { element } from '../dom';
import { reveal, stepLabel } from './canvas';
import { Cursors, readoutAt } from './cursors';
import { paintSpectrogram, paintWaveform, peakOf, type Stretch } from './paint';
import type { Recording } from './server';
import { signalRows } from './signal-rows';
import { failureLabel, say } from './words';

/** 10 ms, in which single bits can be told apart. */
const CLOSEST = SAMPLE_RATE / 100;
const TICK_GAP_PX = 64;
const ZOOM_PER_WHEEL_PX = 1.002;
/** A wheel that counts in lines moves about this far for each. */
const LINE_PX = 30;
/** A pointer that moves less than this has clicked. */
const DRAG_PX = 4;
/** An interval is shown with at least this much on each side. */
const LEAST_MARGIN = SAMPLE_RATE / 10;

const percent = (fraction: number): string => `${100 * fraction}%`;

/** One run on one time axis: both directions, the analyser's signals, the line's events, and a row for each state. */
export class Timeline {
  readonly root = element('div', 'cid-timeline');
  private readonly axis = element('div', 'cid-axis');
  private readonly cursor = element('div', 'cid-cursor').hide();
  /** Each brings one part up to date with the view. */
  private readonly painters: (() => void)[] = [];
  private readonly view: Stretch;
  /** The position that the axis calls 0. Reports count from the start of the line. */
  private readonly origin: number;
  private readonly cursors: Cursors;
  private readonly readout = element('span', 'cid-readout');
  private frame = 0;

  constructor(
    private readonly run: RunView,
    private readonly recording: Recording,
  ) {
    this.view = { start: 0, length: run.to - run.from };
    const signals = element('div', 'cid-signals');
    this.origin = run.reports ? 0 : run.from;
    this.cursors = new Cursors(this.origin, (position) => this.fractionAt(position));
    signals.append(this.lane('received', recording.received));
    if (!run.reports || peakOf(recording.sent) > 0) signals.append(this.lane('sent', recording.sent));
    const labels = element('div', 'cid-labels').toggleClass('cid-sent', run.source === 'virtual');
    this.painters.push(() => {
      const start = toMs(run.from + this.view.start);
      const rows = signalRows(run.signals, { start, end: start + toMs(this.view.length) }, this.axis[0].clientWidth);
      labels.empty().append(rows);
      this.cursors.paint();
    });
    for (const step of run.steps.filter(({ outcome }) => outcome !== 'done')) {
      signals.append(this.pin(element('div', 'cid-failure-mark'), step.end));
    }
    signals.append(labels, this.axis, this.cursor);
    this.root.append(
      element('div', 'cid-plot').append(signals, this.eventRows(), this.stateRows(), this.cursors.marks),
      element('div', 'cid-readouts').append(this.readout.text(say('cursorHint')), this.cursors.label),
    );
    this.followPointer(signals[0]);
  }

  /** Above 1 zooms in, about a point given as a fraction of the width. */
  zoom(factor: number, about = 0.5): void {
    const { start, length } = this.view;
    const wanted = clamp(length / factor, CLOSEST, this.run.to - this.run.from);
    this.look(start + about * (length - wanted), wanted);
  }

  /** Puts the cursors on an interval, in ms, and fits the view around it. */
  show({ start, end }: Interval): void {
    const [first, last] = [toSamples(start), toSamples(end)];
    const margin = Math.max(LEAST_MARGIN, (last - first) / 2);
    this.cursors.set([first, last]);
    this.look(first - margin - this.run.from, Math.min(last - first + 2 * margin, this.run.to - this.run.from));
    this.root[0].scrollIntoView({ block: 'nearest' });
  }

  /** Marks how many samples have been played, or nothing. */
  showPlayed(samples: number | undefined): void {
    this.cursor.toggle(samples !== undefined).css('left', percent(this.fractionAt(this.run.from + (samples ?? 0))));
  }

  paint(): void {
    if (!this.root.width()) return;
    this.paintAxis();
    for (const painter of this.painters) painter();
  }

  private look(start: number, length: number): void {
    Object.assign(this.view, { start: clamp(start, 0, this.run.to - this.run.from - length), length });
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.paint());
  }

  private fractionAt(position: number): number {
    return (position - this.run.from - this.view.start) / this.view.length;
  }

  private stateRows(): JQuery[] {
    const { steps, farSteps, end } = this.run;
    const rows = (title: string, shown: Step[], band: string): JQuery[] => {
      const heading = farSteps.length > 0 ? [element('div', 'cid-lane-title', title)] : [];
      return shown.length > 0
        ? [
            element('div', 'cid-bands').append(
              heading,
              shown.map((step) => this.band(step, band)),
            ),
          ]
        : [];
    };
    return [...rows(say(`farEndOf.${end}`), farSteps, 'cid-far-band'), ...rows(say(`ends.${end}`), steps, 'cid-band')];
  }

  private pin(mark: JQuery, position: number): JQuery {
    this.painters.push(() => mark.css('left', percent(this.fractionAt(position))));
    return mark;
  }

  private lane(direction: 'received' | 'sent', samples: Float32Array): JQuery {
    const peak = peakOf(samples);
    const { source } = this.run;
    const why = source === 'forgotten' || direction === 'received' ? source : 'sent';
    const note = peak > 0 ? say('peak', { level: Math.round(20 * Math.log10(peak)) }) : say(`silent.${why}`);
    const title = element('div', 'cid-lane-title').append(element('b', '', say(direction)), element('span', '', note));
    const lane = element('div', `cid-lane cid-${direction}`).append(title);
    if (peak === 0) return lane;

    const [waveform, spectrogram] = ['cid-waveform', 'cid-spectrogram'].map(
      (name) => element('canvas', name).attr({ role: 'img', 'aria-label': say(direction) })[0] as HTMLCanvasElement,
    );
    const scale = [1, 2, 3].map((kHz) => element('span', 'cid-hertz', `${kHz} kHz`).css('bottom', percent(kHz / 4)));
    this.painters.push(() => {
      paintWaveform(waveform, samples, peak, this.view);
      paintSpectrogram(spectrogram, samples, peak, this.view);
    });
    return lane.append(waveform, element('div', 'cid-spectrum').append(spectrogram, scale));
  }

  private band(step: Step, className: string): JQuery {
    const { state, node, start, end, outcome } = step;
    const name = stepLabel(step);
    const notes = [end > start && `${Math.round(toMs(end - start))} ms`, outcome !== 'done' && failureLabel(outcome)];
    return this.row(element('button', className), name, notes.filter(Boolean).join(', '), start, end)
      .toggleClass('cid-failed', outcome !== 'done')
      .attr({ type: 'button', 'data-state': state, title: `${state}: ${step.message ?? say('reveal')}` })
      .on('click', () => reveal(node));
  }

  private eventRows(): JQuery[] {
    const rows = this.run.events.map(({ event, direction, position }) =>
      this.row(
        element('div', `cid-event cid-${direction}`),
        say(`events.${event}`),
        say(direction),
        position,
        position,
      ),
    );
    return rows.length > 0 ? [element('div', 'cid-bands').append(rows)] : [];
  }

  /** A bar with its label wherever there is room: after it, before it, or else on it. */
  private row(row: JQuery, name: string, note: string, start: number, end: number): JQuery {
    const bar = element('span', 'cid-bar');
    const label = element('span', 'cid-label', name).append(element('small', '', note));
    this.painters.push(() => {
      const width = row[0].clientWidth;
      const needed = label[0].offsetWidth;
      const [left, right] = [start, end].map((position) => width * this.fractionAt(position));
      const [first, last] = [left, right].map((x) => clamp(x, 0, width));
      bar.toggle(right >= 0 && left <= width).css({ left: first, width: last - first });
      const place = [last + 2, first - needed].find((x) => x >= 0 && x + needed <= width);
      label.css('left', place ?? clamp(first, 0, width - needed));
    });
    return row.append(bar, label);
  }

  private paintAxis(): void {
    const [start, length] = [
      (this.run.from - this.origin + this.view.start) / SAMPLE_RATE,
      this.view.length / SAMPLE_RATE,
    ];
    const least = (length * TICK_GAP_PX) / this.axis[0].clientWidth;
    const decade = 10 ** Math.floor(Math.log10(least));
    const gap = decade * ([1, 2, 5].find((multiple) => multiple * decade >= least) ?? 10);
    const decimals = Math.max(0, Math.ceil(-Math.log10(gap) - 1e-9));
    this.axis.empty();
    for (let tick = Math.ceil(start / gap); tick * gap < start + length - least / 2; tick++) {
      const label = element('span', '', `${(tick * gap).toFixed(decimals)} s`);
      this.axis.append(label.css('left', percent((tick * gap - start) / length)));
    }
  }

  private followPointer(area: HTMLElement): void {
    const wheel = (event: WheelEvent): void => {
      event.preventDefault();
      const { left, width } = area.getBoundingClientRect();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PX);
      this.zoom(ZOOM_PER_WHEEL_PX ** -pixels, (event.clientX - left) / width);
    };
    const positionAt = (clientX: number): number =>
      Math.round(
        this.run.from +
          this.view.start +
          ((clientX - area.getBoundingClientRect().left) * this.view.length) / area.clientWidth,
      );
    let [firstX, lastX, hasDragged] = [0, 0, false];
    area.addEventListener('wheel', wheel, { passive: false });
    area.addEventListener('pointerdown', ({ pointerId, clientX }) => {
      area.setPointerCapture(pointerId);
      [firstX, lastX, hasDragged] = [clientX, clientX, false];
    });
    area.addEventListener('click', ({ clientX }) => hasDragged || this.cursors.place(positionAt(clientX)));
    area.addEventListener('pointerleave', () => this.readout.text(say('cursorHint')));
    area.addEventListener('pointermove', ({ pointerId, clientX, target }) => {
      const isSent = this.run.source === 'virtual' || $(target as Element).closest('.cid-sent').length > 0;
      this.readout.text(
        readoutAt(this.run, this.recording[isSent ? 'sent' : 'received'], positionAt(clientX), this.origin),
      );
      if (!area.hasPointerCapture(pointerId)) return;
      hasDragged ||= Math.abs(clientX - firstX) >= DRAG_PX;
      if (!hasDragged) return;
      const { start, length } = this.view;
      this.look(start - ((clientX - lastX) * length) / area.clientWidth, length);
      lastX = clientX;
    });
  }
}
