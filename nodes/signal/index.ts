import { toSamples } from '../../lib/dsp/rate';
import type { Plan } from '../../lib/engine/plan';
import type { LineEventName } from '../../lib/signals/detector';
import type { Host } from '../common/host';
import { isHandOver, lineName, type Message } from '../common/message';
import { choice, main, number } from '../common/settings';
import { defineState } from '../common/state';

interface Signal extends Pick<Plan, 'takes' | 'undoes' | 'ends'> {
  /** What the far end notices as the action begins, and as it ends. */
  first?: LineEventName;
  last?: LineEventName;
  /** The usual length in ms of an action that takes time. */
  lasts?: number;
}

const ACTIONS = {
  ring: { first: 'ring-start', last: 'ring-end', lasts: 1000 },
  'ring-pulse': { first: 'ring-start', last: 'ring-end', lasts: 250 },
  'ring-start': { first: 'ring-start', takes: 'ringing' },
  'ring-end': { first: 'ring-end', undoes: 'ringing' },
  reverse: { first: 'reversal' },
  voltage: { first: 'voltage' },
  'off-hook': { first: 'off-hook', takes: 'hook' },
  'on-hook': { first: 'on-hook', undoes: 'hook' },
  mute: { takes: 'mute' },
  unmute: { undoes: 'mute' },
  'path-on': { takes: 'path' },
  'path-off': { undoes: 'path' },
  'load-on': { takes: 'load' },
  'load-off': { undoes: 'load' },
  'wetting-pulse': { lasts: 15 },
  'end-branches': { ends: 'branches' },
  'end-runs': { ends: 'runs' },
} satisfies Record<string, Signal>;

function planOf({ first, last, lasts, ...rest }: Signal, ms: number): Plan {
  const duration = lasts ? toSamples(ms || lasts) : 0;
  const sends = [...(first ? [{ after: 0, event: first }] : []), ...(last ? [{ after: duration, event: last }] : [])];
  return { ...rest, sends, duration };
}

/** A plain message may ask about a line, or end its runs, also where an entry has made the line from bare audio. */
function answers(host: Host, msg: Message): boolean {
  const { engine, place } = host;
  const { command, ...rest } = msg;
  if (command === 'states') {
    const states = engine.nearest(lineName(msg), place).flatMap((line) => [...line.states]);
    const payload = states
      .filter((state) => !state.isReplaced)
      .map(({ arrival: { place }, run, start }) => ({
        state: place.state,
        node: place.node,
        run: run.id,
        line: run.line.name,
        start,
      }));
    host.send(0, { ...rest, payload });
    return true;
  }
  if (!isHandOver(msg) && host.settings(msg).action === 'end-runs') {
    const lines = engine.nearest(lineName(msg), place);
    if (lines.length === 0) host.node.warn(`No line named "${lineName(msg)}" is open; give its name in msg.line`);
    for (const line of lines) for (const run of line.runs) run.cancel(line.now);
  }
  return false;
}

export const signal = defineState({
  type: 'cid-signal',
  group: 'both',
  shows: 'action',
  answers,
  settings: {
    action: main(choice('ring', Object.keys(ACTIONS) as (keyof typeof ACTIONS)[])),
    duration: main(number(0, 0, 60_000, 'ms')),
  },
  plan: ({ action, duration }, { msg }) => ({
    ...planOf(ACTIONS[action], duration),
    // `answers` has ended the runs already, and doing so again would end their cleanup.
    ...(!isHandOver(msg) && { ends: undefined }),
    facts: { action },
    payload: { value: msg.payload },
  }),
});
