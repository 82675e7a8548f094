// How many calls each decoder reads on bad lines.
import { writeFileSync } from 'node:fs';
import { burst, KEYS, keyed, LINES } from './cases.mjs';
import { anyLine, FIELD } from './field.mjs';
import { framesOf, open, options, recording, report, seeded, trials } from './harness.mjs';
import { DTMF_PEERS, FSK_PEERS } from './peers.mjs';
import { plot } from './plot.mjs';
import { pcm } from './signals.mjs';
import { UNSEEN } from './unseen.mjs';

const percent = (count, all) => Math.round((100 * count) / all);
const chosen = (kinds) => Object.entries(kinds).filter(([name]) => name.includes(options.only));
const peersFor = (drawn) => Object.entries(options.alone ? {} : drawn.bytes ? FSK_PEERS : DTMF_PEERS);

/** Whether a route gave the right answer once and nothing else, and how many wrong ones it gave. */
async function hear(play, route, drawn) {
  const seen = await play(route, recording(drawn.signal));
  const answers = drawn.bytes ? framesOf(seen) : seen.done.map((msg) => msg.payload.number);
  const right = drawn.bytes?.toString('hex') ?? drawn.number;
  return {
    isRead: `${answers}` === right,
    isSilent: seen.done.length + seen.failed.length === 0,
    wrong: answers.filter((answer) => answer !== right).length,
  };
}

/**
 * Prints the percentage of one kind of call that each route and peer reads.
 * `holds` is given the shares of our worse route and of the best peer, and the number of wrong answers.
 */
async function score(play, name, draw, holds) {
  const rng = seeded(name);
  const [ours, theirs] = [{}, {}];
  let wrong = 0;
  for (let i = 0; i < trials; i++) {
    const drawn = draw(rng);
    for (const route of ['receiver', drawn.bytes ? 'states' : 'keys']) {
      const heard = await hear(play, route, drawn);
      ours[route] = (ours[route] ?? 0) + heard.isRead;
      wrong += heard.wrong;
    }
    for (const [peer, reads] of peersFor(drawn)) theirs[peer] = (theirs[peer] ?? 0) + reads(pcm(drawn.signal), drawn);
  }
  const read = Object.entries({ ...ours, ...theirs });
  const [worst, bestPeer] = [Math.min(...Object.values(ours)), Math.max(0, ...Object.values(theirs))];
  report(holds({ worst: worst / trials, bestPeer: bestPeer / trials, wrong }), {
    Line: name,
    ...Object.fromEntries(read.map(([who, count]) => [who, percent(count, trials)])),
    'wrong answers': wrong,
  });
  return { read, wrong };
}

const atLeast =
  (floor) =>
  ({ worst, wrong }) =>
    worst >= floor && !wrong;

export async function lines() {
  const play = await open('receiver', 'states');
  for (const [name, shape] of chosen(LINES)) await score(play, name, (rng) => burst(rng, shape(rng)), atLeast(0.99));
}

export async function dtmf() {
  const play = await open('receiver', 'keys');
  for (const [name, shape] of chosen(KEYS)) await score(play, name, (rng) => keyed(rng, shape(rng)), atLeast(0.99));
}

export async function field() {
  const play = await open('receiver', 'states', 'keys');
  for (const [name, [floor, draw]] of chosen(FIELD)) await score(play, name, draw, atLeast(floor));
}

export async function unseen() {
  const play = await open('receiver', 'states', 'keys');
  // The last digit keeps rounding from failing a kind that is exactly 3 points behind.
  const keepsUp = ({ worst, bestPeer, wrong }) => bestPeer - worst < 0.030001 && !wrong;
  for (const [name, draw] of chosen(UNSEEN)) await score(play, name, draw, keepsUp);
}

export async function noise() {
  const play = await open('receiver', 'states');
  let allWrong = 0;
  const points = [];
  for (const modulation of ['bell202', 'v23']) {
    for (const snr of [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12]) {
      const draw = (rng) => burst(rng, { modulation, snr });
      const floor = snr >= 5 ? 0.99 : snr >= 3 ? 0.9 : 0;
      const { read, wrong } = await score(play, `${modulation} at ${snr} dB SNR`, draw, ({ worst }) => worst >= floor);
      allWrong += wrong;
      for (const [who, count] of read) points.push({ modulation, snr, who, share: count / trials });
    }
  }
  if (options.plot) writeFileSync(options.plot, plot(points));
  const heard = trials * 44;
  report(allWrong <= heard / 2000, { Measure: 'wrong frames passed as good', Result: `${allWrong} in ${heard}` });
}

/** Calls with random harms, through `cid-receiver`. */
export async function mixed() {
  const play = await open('receiver');
  const rng = seeded('mixed');
  const calls = trials * 50;
  const total = { read: 0, behind: 0, silent: 0, wrong: 0 };
  const [theirs, blamed] = [{}, {}];
  for (let i = 0; i < calls; i++) {
    const drawn = anyLine(rng);
    const { isRead, isSilent, wrong } = await hear(play, 'receiver', drawn);
    const verdicts = peersFor(drawn).map(([peer, reads]) => [peer, reads(pcm(drawn.signal), drawn)]);
    for (const [peer, hasRead] of verdicts) theirs[peer] = (theirs[peer] ?? 0) + hasRead;
    total.read += isRead;
    total.silent += isSilent;
    total.wrong += wrong;
    if (isRead || !verdicts.some(([, hasRead]) => hasRead)) continue;
    total.behind++;
    for (const harm of drawn.harms) blamed[harm] = (blamed[harm] ?? 0) + 1;
  }
  const row = (name, count, holds = true) =>
    report(holds, { [`Of ${calls} calls`]: name, Count: count, Percent: ((100 * count) / calls).toFixed(1) });
  row('read by this pack', total.read, total.read >= 0.8 * calls);
  for (const [peer, count] of Object.entries(theirs)) row(`read by ${peer}`, count);
  if (!options.alone) row('lost, though a peer read it', total.behind, total.behind <= calls / 100);
  row('lost, with no failure reported', total.silent);
  row('wrong frames passed as good', total.wrong, total.wrong <= calls / 5000);
  for (const [harm, count] of Object.entries(blamed).sort(([, a], [, b]) => b - a))
    report(true, { Harm: harm, 'Lost, though a peer read it': count });
}
