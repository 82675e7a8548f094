// The guarantees that hold for every flow. Each rule takes a case and what was seen, and returns its breaches.
import { UNDO } from './flows-draw.mjs';

const SECOND = 8000;
/** How long a branch that has lost holds its undo back at most. */
const LONGEST_HOLD = 10 * SECOND;
/** A run that is replaced may have half heard a signal, so it can stay this long. */
const LONGEST_SIGNAL = 5 * SECOND;
/** A detector that starts anew needs some quiet before a signal. */
const LEAD = SECOND / 4;

const callsOf = ({ handOvers }) => handOvers.filter(({ id, call }) => id === 'calls' && call);
const commandsOf = ({ handOvers }, action) =>
  handOvers.filter((each) => each.id === 'relay' && (!action || each.action === action));
const restartsLine = ({ type }) => type !== 'nodes';
const isGoodFrame = ({ outcome, bytes }) => outcome === 'done' && bytes > 0;
const hasLost = ({ trace }) => trace.some(({ outcome }) => outcome !== 'done') && !trace.some(isGoodFrame);

/** A deploy may cost any call that had begun, since the states can lag far behind the line. */
function lostCalls({ script }, seen) {
  const delivery = ({ number }) => callsOf(seen).find(({ call }) => call.number === number);
  const isHit = (call) =>
    seen.deploys.some(({ position, remove }) => call.start <= position + LEAD || /fsk|dt/.test(remove));
  return script.calls.filter((call) => call.isSure && !delivery(call) && !isHit(call)).map(({ number }) => number);
}

function extraCalls({ script }, seen) {
  const due = new Set(script.calls.map(({ number }) => number));
  return callsOf(seen)
    .filter(({ call }) => !due.delete(call.number))
    .map(({ call, position }) => `${call.number} at ${position}`);
}

/** Judged as a relay would, by the last command; and in line time, unless a deploy may have started that anew. */
function leftOn(_, seen) {
  const isExcused = seen.deploys.some(({ remove }) => remove) && seen.warnings.some((text) => /left on/.test(text));
  if (isExcused) return [];
  return Object.entries(UNDO).flatMap(([action, undo]) => {
    const [ons, offs] = [commandsOf(seen, action), commandsOf(seen, undo)];
    const undoes = (on) => (key) => offs.some((off) => off[key] >= on[key]);
    const keys = seen.deploys.length > 0 ? ['order'] : ['order', 'position'];
    return ons.filter((on) => !keys.every(undoes(on))).map(({ position }) => `${action} at ${position}`);
  });
}

/** A branch that had lost undid an action under one that went on to receive a frame with it. */
function undoneEarly(_, seen) {
  const restart = seen.deploys.find(restartsLine)?.order ?? Infinity;
  const frames = seen.handOvers.filter(
    ({ order, state, trace }) => order < restart && /fsk$|dtmfdet/.test(state) && isGoodFrame(trace.at(-1)),
  );
  const breaches = frames.flatMap(({ run, trace, position: end }) =>
    trace.flatMap(({ action, end: start }) => {
      const on = UNDO[action] && commandsOf(seen, action).find((each) => each.run === run);
      if (!on) return [];
      const offs = commandsOf(seen, UNDO[action]).filter(
        ({ order, position }) => order > on.order && order < restart && position >= start && position < end,
      );
      const isEarly = (off) => hasLost(off) && off.position < off.trace.at(-2).end + LONGEST_HOLD;
      // Once it has been undone by right, to say so again does no harm.
      const first = offs.reduce((a, b) => (b.position < a.position ? b : a), offs[0]);
      const isByRight = offs.some((off) => off.position === first.position && !isEarly(off));
      return first && !isByRight ? `${first.action} at ${first.position}, under a frame that ends at ${end}` : [];
    }),
  );
  return [...new Set(breaches)];
}

function spinning({ script }, seen) {
  const runs = commandsOf(seen, 'ring-start').flatMap(({ run, position }) => (position > script.length ? run : []));
  return runs.length > new Set(runs).size ? [`${runs.length} rings after the end`] : [];
}

function piledUp({ flow, script }, seen) {
  if (seen.deploys.some(restartsLine)) return [];
  const waiting = seen.waiting.filter(({ position }) => position < script.length - LONGEST_SIGNAL);
  return flow.nodes
    .filter(({ type, timeout }) => timeout === 0 && /fskdet|dtmfdet/.test(type))
    .map(({ id }) => [id, new Set(waiting.filter((each) => each.id === id).map(({ run }) => run)).size])
    .filter(([, runs]) => runs > 1)
    .map(([id, runs]) => `${runs} runs wait at ${id}`);
}

const leftBehind = (_, { open, active, errors }) => [
  ...open.map((id) => `no done() from ${id}`),
  ...active.map(({ node }) => `${node} is active`),
  ...errors,
];

const outcomeOf = (seen) => [
  ...callsOf(seen).map(({ call, position }) => `${call.number} at ${position}`),
  ...commandsOf(seen).map(({ action, position }) => `${action} at ${position}`),
];

function without(all, others) {
  const rest = [...others];
  return all.filter((each) => !rest.includes(each) || !rest.splice(rest.indexOf(each), 1));
}

function differences(_, seen, again) {
  if (!again) return [];
  const [first, second] = [seen, again].map(outcomeOf);
  return [
    ...without(first, second).map((each) => `only in the first cut: ${each}`),
    ...without(second, first).map((each) => `only in the second cut: ${each}`),
  ];
}

export const RULES = {
  'no call is lost': lostCalls,
  'no call comes twice': extraCalls,
  'each action is undone': leftOn,
  'no action is undone under a frame': undoneEarly,
  'loops stop with the audio': spinning,
  'no runs pile up': piledUp,
  'nothing is left, and nothing thrown': leftBehind,
  'any chunking gives the same': differences,
};

export const tally = (seen) => ({ calls: callsOf(seen).length, actions: commandsOf(seen).length });
