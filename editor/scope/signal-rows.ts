import type { Interval, Signal } from '../../lib/analysis/report';
import { factsOf, kindsOf } from '../../lib/analysis/text';
import { element } from '../dom';
import { kindLabel } from './words';

/** An estimate, since measuring each label would lay the page out again. */
const CHARACTER_PX = 7;
const PADDING_PX = 12;

function nameOf({ kind, digits, hertz, error }: Signal): string {
  const detail = kind === 'tone' && hertz ? `${hertz.map(Math.round).join(' + ')} Hz` : digits;
  return [kindLabel(kind), detail, error && '✗'].filter(Boolean).join(' ');
}

function rowOf(signals: Signal[], view: Interval, width: number): JQuery {
  const xOf = (ms: number): number =>
    Math.max(0, Math.min(width, (width * (ms - view.start)) / (view.end - view.start)));
  const row = element('div', 'cid-signal-row');
  const shown = signals.filter(({ start, end }) => end >= view.start && start <= view.end);
  let taken = 0;
  shown.forEach((signal, index) => {
    const [left, right, next] = [signal.start, signal.end, shown[index + 1]?.start ?? view.end].map(xOf);
    const name = nameOf(signal);
    const needed = name.length * CHARACTER_PX + PADDING_PX;
    const bar = element('span', 'cid-bar').toggleClass('cid-failed', signal.error !== undefined);
    row.append(
      bar.attr({ 'data-kind': signal.kind, title: `${name}: ${factsOf(signal)}` }).css({ left, width: right - left }),
    );
    // On the bar, after it, before it, or else across its end.
    const places = [right - left >= needed ? left : -1, right, left - needed, left];
    const place = places.find((x) => x >= taken && x + needed <= Math.max(next, right));
    if (place !== undefined) row.append(element('span', 'cid-label', name).css('left', place));
    taken = Math.max(right, place === undefined ? 0 : place + needed);
  });
  return row;
}

/** A row of labelled bars for each kind of signal. */
export function signalRows(signals: Signal[], view: Interval, width: number): JQuery[] {
  return kindsOf(signals).map((kind) =>
    rowOf(
      signals.filter((signal) => signal.kind === kind),
      view,
      width,
    ),
  );
}
