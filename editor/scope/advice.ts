import type { Step } from '../../lib/engine/hand-over';
import type { Advice } from '../../nodes/scope/views';
import { durationLabel, kindLabel, say } from './words';

/** What the analyser saw, in words, or else what the failure's code means. */
export function adviceOn({ state, outcome }: Step, advice: Advice | undefined): string {
  if (!advice) return say([`advice.${state}.${outcome}`, `advice.${outcome}`]);
  const { key, figures = {}, kinds: { wanted = [], found = [] } = {} } = advice;
  return say(`advice.${key}`, {
    ...Object.fromEntries(Object.entries(figures).map(([name, figure]) => [name, Math.round(figure)])),
    time: durationLabel(figures.ms ?? 0),
    wanted: wanted.map(kindLabel).join(` ${say('or')} `),
    found: found.map(kindLabel).join(', '),
  });
}
