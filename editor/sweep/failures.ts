import type { Figures, Point } from '../../nodes/simulator/views';
import { element, textButton } from '../dom';
import { reasonOf, say } from './words';

/** The calls that were not delivered, by value and reason, each as a button. */
export class Failures {
  readonly root = element('div', 'cid-sweep-failures');
  /** What each row was drawn from. A row that is drawn again under the pointer would lose a click. */
  private drawn: string[] = [];

  constructor(private readonly open: (value: number, seed: number) => void) {}

  show(figures: Figures | undefined): void {
    const points = figures?.points.filter(({ failures }) => failures.length > 0) ?? [];
    const unit = figures?.unit ?? '';
    const wanted = points.map((point) => JSON.stringify([unit, point]));
    const rows = this.root.children();
    rows.slice(points.length).remove();
    points.forEach((point, index) => {
      if (index >= rows.length) this.root.append(this.row(point, unit));
      else if (wanted[index] !== this.drawn[index]) rows.eq(index).replaceWith(this.row(point, unit));
    });
    this.drawn = wanted;
  }

  private row({ value, calls, delivered, failures }: Point, unit: string): JQuery {
    const reasons = new Map<string, JQuery>();
    for (const failure of failures) {
      const { seed, outcome } = failure;
      const reason = reasonOf(failure);
      const line =
        reasons.get(reason) ??
        element('div', 'cid-sweep-reason').append(element('span', outcome === 'wrong' ? 'cid-failed' : '', reason));
      const button = textButton('replay', String(seed), () => this.open(value, seed));
      reasons.set(reason, line.append(button.attr('title', say('open', { seed }))));
    }
    return element('div', '').append(
      element('b', '', `${value} ${unit} `),
      element('small', '', say('counts.delivered', { some: delivered, calls })),
      [...reasons.values()],
    );
  }
}
