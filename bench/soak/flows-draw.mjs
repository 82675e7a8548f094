// Draws a random phone. Whatever else it has, one branch for each format that it `reads` is sure to get the frame,
// and every way out of every state leads to the cleanup.

export const UNDO = {
  mute: 'unmute',
  'path-on': 'path-off',
  'load-on': 'load-off',
  'off-hook': 'on-hook',
  'ring-start': 'ring-end',
};

const ENTRIES = {
  ring: ['cid-alert', { kind: 'ring' }],
  reversal: ['cid-alert', { kind: 'reversal' }],
  tone: ['cid-dtas', {}],
  carrier: ['cid-fskdet', {}],
};

export const chance = (rng, share) => rng.range(0, 1) < share;
export const whole = (rng, low, high) => Math.floor(rng.range(low, high + 1));
export const some = (rng, low, high, make) => Array.from({ length: whole(rng, low, high) }, make);

/** Flows are drawn from their end: each method takes the ids that come next, and returns the ids to wire to. */
class Canvas {
  nodes = [];

  constructor(rng) {
    this.rng = rng;
    this.clutter = rng.pick([0, 0.1, 0.3]);
    this.hasDelays = chance(rng, 0.4);
  }

  add(type, settings, ...wires) {
    const node = { id: `${type.replace(/^cid-| /, '')}${this.nodes.length}`, type, ...settings, wires };
    this.nodes.push(node);
    return [node.id];
  }

  find([id]) {
    return this.nodes.find((node) => node.id === id);
  }

  state(type, settings, done, failed) {
    return this.add(type, settings, this.wire(done), this.wire(failed));
  }

  signal(action, done, failed) {
    return this.add('cid-signal', { action }, ['relay', ...this.wire(done)], this.wire(failed));
  }

  delay(timeout, next) {
    return this.add('delay', { pauseType: 'delay', timeout, timeoutUnits: 'milliseconds' }, next);
  }

  /** A wire, now and then through an ordinary node that changes nothing. */
  wire(next) {
    const { rng } = this;
    if (next.length === 0) return next;
    if (this.hasDelays && chance(rng, 0.1)) return this.delay(rng.pick([1, 5, 30]), next);
    if (!chance(rng, this.clutter)) return next;
    return rng.pick([
      () => this.add('junction', {}, next),
      () => this.add('change', { rules: [{ t: 'set', p: 'mine', pt: 'msg', to: 'x', tot: 'str' }] }, next),
      () => this.add('switch', { property: 'cid', rules: [{ t: 'null' }, { t: 'else' }] }, [], next),
      () => this.add('function', { func: rng.pick(['return msg;', 'await null; return { ...msg };']) }, next),
      () => this.add('link out', { mode: 'link', links: this.add('link in', {}, next) }),
    ])();
  }
}

/** A branch that gets any frame of its format that starts within a second or so. */
function sureBranch(canvas, format, { good, lost, shared }) {
  const { rng } = canvas;
  const patient = () => ({ timeout: rng.pick([0, 3000, 4000]) });
  if (!shared[format] || chance(rng, 0.5)) {
    shared[format] = canvas.state(format === 'fsk' ? 'cid-fsk' : 'cid-dtmfdet', patient(), good, lost);
  }
  return format === 'fsk' && !shared.isLate && chance(rng, 0.5)
    ? canvas.state('cid-fskdet', patient(), shared.fsk, lost)
    : shared[format];
}

/** Something that is over before the data begins: a wait, an optional tone, or a first choice that falls back. */
function prelude(canvas, next, { good, lost }) {
  const ms = whole(canvas.rng, 20, 220);
  return canvas.rng.pick([
    () => canvas.state('cid-wait', { duration: ms }, next, lost),
    () => canvas.state('cid-dtas', { timeout: 220 }, next, next),
    () => canvas.state('cid-dtmfdet', { timeout: ms }, good, next),
  ])();
}

/** A branch that may well give up in mid-frame, at once or after trying again. */
function hastyBranch(canvas, { good, lost }) {
  const { rng } = canvas;
  const type = rng.pick(['cid-fsk', 'cid-dtmfdet']);
  const branch = canvas.state(type, { timeout: whole(rng, 300, 1800) }, good, lost);
  const retries = [
    ['switch', { property: 'cid.error.code', rules: [{ t: 'eq', v: 'TIMEOUT', vt: 'str' }, { t: 'else' }] }],
    ['function', { outputs: 2, func: 'msg.tries = (msg.tries ?? 0) + 1; return msg.tries < 3 ? [msg] : [null, msg];' }],
  ];
  if (chance(rng, 0.3)) {
    const [, failed] = canvas.find(branch).wires;
    canvas.find(branch).wires[1] = canvas.add(...rng.pick(retries), branch, failed);
  }
  return branch;
}

/** Rings once, or in a cadence that only the end of the line stops. */
function ringer(canvas) {
  const { rng } = canvas;
  const ms = () => ({ duration: whole(rng, 400, 1500) });
  const stop = canvas.signal('ring-end', [], []);
  if (chance(rng, 0.5)) return canvas.signal('ring-start', canvas.state('cid-wait', ms(), stop, stop), stop);
  const pause = canvas.add('cid-wait', ms(), [], []);
  const ringing = canvas.state('cid-wait', ms(), canvas.signal('ring-end', pause, stop), stop);
  const start = canvas.signal('ring-start', ringing, stop);
  canvas.find(pause).wires[0] = start;
  return start;
}

/** Where a good frame goes and where a failure does. The call is taken before the cleanup, or after it. */
function ending(canvas, actions) {
  const { rng } = canvas;
  const cleanUp = (end) => actions.reduce((next, action) => canvas.signal(UNDO[action], next, next), end);
  const linger = (next) =>
    chance(rng, 0.3) ? canvas.state('cid-wait', { duration: whole(rng, 10, 200) }, next, next) : next;
  const parse = (done, failed) => canvas.state('cid-parse', {}, done, failed);
  const layout = rng.pick(['beside', 'through', 'before', 'again']);
  const lost = cleanUp(layout === 'through' ? ['calls'] : []);
  if (layout === 'through') return { lost, good: parse(linger(lost), lost) };
  if (layout === 'before') return { lost, good: linger(cleanUp(parse(['calls'], []))) };
  if (layout === 'beside') {
    return { lost, good: parse(['calls', ...linger(chance(rng, 0.5) ? lost : cleanUp([]))], lost) };
  }
  // It goes back for another frame, until none comes.
  const good = parse(['calls'], lost);
  canvas.find(good).wires[0].push(...canvas.state('cid-fsk', { timeout: whole(rng, 500, 4000) }, good, lost));
  return { lost, good };
}

/** `canEndBranches` is false for a release without that action; the rest of the flow is the same. */
export function drawFlow(rng, { canEndBranches }) {
  const canvas = new Canvas(rng);
  const alert = rng.pick(['ring', 'ring', 'reversal', 'reversal', 'tone', 'tone', 'carrier']);
  const isLate = alert === 'carrier';
  const reads = isLate ? ['fsk'] : rng.pick([['fsk'], ['dtmf'], ['fsk', 'dtmf'], ['fsk', 'dtmf']]);
  const actions = [...new Set(some(rng, 0, 2, () => rng.pick(['mute', 'path-on', 'load-on', 'off-hook'])))];

  const ends = { ...ending(canvas, actions), shared: { isLate } };
  if (chance(rng, 0.25) && canEndBranches) {
    ends.good = canvas.add('cid-signal', { action: 'end-branches' }, ends.good, ends.good);
  }
  const sure = [...reads, ...some(rng, 0, 1, () => rng.pick(reads))].flatMap((format) => {
    let branch = sureBranch(canvas, format, ends);
    for (let count = isLate ? 0 : whole(rng, 0, 2); count > 0; count--) branch = prelude(canvas, branch, ends);
    // Long enough for the other branches to lose meanwhile.
    return canvas.hasDelays && chance(rng, 0.5) ? canvas.delay(60, branch) : branch;
  });
  const race = [...new Set([...sure, ...some(rng, 0, 2, () => hastyBranch(canvas, ends)).flat()])];
  if (chance(rng, 0.5)) race.reverse();

  const first = actions.reduce((next, action) => canvas.signal(action, next, ends.lost), race);
  const entry = canvas.state(...ENTRIES[alert], [...first, ...(chance(rng, 0.25) ? ringer(canvas) : [])], []);
  const [input] = chance(rng, 0.5) ? canvas.add('cid-audio-in', {}, entry, []) : entry;
  return { nodes: canvas.nodes.reverse(), input, entry: entry[0], alert, reads };
}

/** Deploys that each restart or remove one state, after so many samples or so many hand-overs. */
export function drawDeploys(rng, { nodes, entry }, samples) {
  const states = nodes.filter(({ id, type }) => /^cid-(?!audio-in)/.test(type) && id !== entry);
  const removable = states.filter(({ type }) => /wait|dtas|fsk|dtmfdet/.test(type));
  return some(rng, 1, 2, () => ({
    type: rng.pick(['full', 'flows', 'nodes', 'nodes']),
    ...(chance(rng, 0.3) ? { remove: rng.pick(removable).id } : { restart: rng.pick(states).id }),
    ...(chance(rng, 0.5) ? { samples: whole(rng, 0, samples) } : { handOvers: whole(rng, 1, 25) }),
  }));
}

/** The flow after a deploy's edit. Wires to a removed state go on to where it led, so that no cleanup is cut off. */
export function edit(nodes, { restart, remove }) {
  const removed = nodes.find(({ id }) => id === remove);
  if (!removed) return nodes.map((node) => (node.id === restart ? { ...node, name: `${node.name ?? ''}'` } : node));
  const [done, failed] = removed.wires;
  const retry = nodes.find(({ id, wires }) => id === failed[0] && wires[0]?.includes(remove) && wires[1]?.length);
  const onward = retry?.wires[1] ?? (removed.type === 'cid-wait' && failed.length > 0 ? done : failed);
  const bridge = (ids) => [...new Set(ids.flatMap((id) => (id === remove ? onward : id)))];
  return nodes.filter((node) => node !== removed).map((node) => ({ ...node, wires: node.wires.map(bridge) }));
}

/** A line for each node: its id, its settings, and where its outputs lead. */
export const sketch = (nodes) =>
  nodes.map(({ id, type, wires, links, action, kind, duration, timeout }) => {
    const settings = [action, kind, duration, timeout && type !== 'delay' ? `timeout ${timeout}` : timeout];
    const outputs = (links ? [links] : wires).map((ids) => ids.join(' ') || '-');
    return `${[id, ...settings.filter(Boolean)].join(' ')} -> ${outputs.join(' | ')}`;
  });
