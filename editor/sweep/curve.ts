import type { Figures, Point } from '../../nodes/simulator/views';
import { impairmentLabel, say } from './words';

const [WIDTH, HEIGHT] = [300, 124];
const [LEFT, RIGHT, TOP, BOTTOM] = [34, 286, 8, 94];
const MOST_TICKS = 7;

function shape(tag: string, attributes: Record<string, string | number>, content = ''): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.textContent = content;
  return made;
}

/** The share of calls delivered at each value, and the share that were wrong where there are any. */
export function curve({ impairment, unit, points }: Figures): SVGElement {
  const values = points.map(({ value }) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const xOf = (value: number): number =>
    LEFT + (RIGHT - LEFT) * (most > least ? (value - least) / (most - least) : 0.5);
  const yOf = (share: number): number => BOTTOM - (BOTTOM - TOP) * share;
  const mark = (point: Point, outcome: 'delivered' | 'wrong'): SVGElement => {
    const { value, calls } = point;
    const dot = shape('circle', { class: `cid-${outcome}`, cx: xOf(value), cy: yOf(point[outcome] / calls), r: 2.5 });
    dot.append(shape('title', {}, `${value} ${unit}: ${say(`counts.${outcome}`, { some: point[outcome], calls })}`));
    return dot;
  };
  const begun = points.filter(({ calls }) => calls > 0);
  const ticks = values.filter((_, index) => index % Math.ceil(values.length / MOST_TICKS) === 0);

  const svg = shape('svg', { class: 'cid-curve', viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img' });
  svg.append(
    shape('title', {}, say('curve')),
    ...[0, 0.5, 1].flatMap((share) => [
      shape('line', { x1: LEFT, x2: RIGHT, y1: yOf(share), y2: yOf(share) }),
      shape('text', { x: LEFT - 6, y: yOf(share) + 3, 'text-anchor': 'end' }, `${100 * share}%`),
    ]),
    ...ticks.map((value) => shape('text', { x: xOf(value), y: BOTTOM + 13 }, String(value))),
    shape('text', { x: (LEFT + RIGHT) / 2, y: HEIGHT - 4 }, `${impairmentLabel(impairment)} (${unit})`),
    shape('polyline', { points: begun.map((one) => `${xOf(one.value)},${yOf(one.delivered / one.calls)}`).join(' ') }),
    ...begun.map((point) => mark(point, 'delivered')),
    ...begun.filter(({ wrong }) => wrong > 0).map((point) => mark(point, 'wrong')),
  );
  return svg;
}
