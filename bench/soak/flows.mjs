// Random flows, calls, chunks and deploys, held to the engine's guarantees. It tests the pack in the working directory.
// `--cases=N` sets how many are drawn, and `--seed=N` plays one again.
import { random } from '../signals.mjs';
import { cut, drawCalls, drawCut } from './flows-calls.mjs';
import { chance, drawDeploys, drawFlow, sketch } from './flows-draw.mjs';
import { openStage } from './flows-play.mjs';
import { RULES, tally } from './flows-rules.mjs';
import { QUICK, report } from './rig.mjs';

function option(name) {
  const word = process.argv.find((each) => each.startsWith(`--${name}=`));
  return word && Number(word.split('=')[1]);
}

function drawCase(seed, stage) {
  const rng = random(`flows ${seed}`);
  const flow = drawFlow(rng, stage);
  const script = drawCalls(rng, flow);
  const cuts = [drawCut(rng), drawCut(rng)];
  const deploys = chance(rng, 0.4) ? drawDeploys(rng, flow, script.length) : [];
  // Only then does wall time have no part in it.
  const isExact = deploys.length === 0 && flow.nodes.every(({ type }) => type !== 'delay');
  return { seed, flow, script, deploys, cuts: cuts.slice(0, isExact ? 2 : 1) };
}

function show({ seed, flow, script, cuts }, { deploys }, breaches) {
  const lines = [
    `--seed=${seed}: ${breaches.slice(0, 6).join('; ')}`,
    `line: ${script.story.join(', ')}`,
    ...cuts.map(({ most, burst }) => `cut: up to ${most} samples, ${burst} to a turn`),
    ...deploys.map(({ type, remove, restart, position }) => {
      return `deploy: ${type} at ${position}, ${remove ? `removing ${remove}` : `restarting ${restart}`}`;
    }),
    ...sketch(flow.nodes),
  ];
  return lines.map((line) => `        ${line}`).join('\n');
}

export async function flows() {
  const stage = await openStage();
  const only = option('seed');
  const count = option('cases') ?? (QUICK ? 40 : 3000);
  const seeds = only === undefined ? Array.from({ length: count }, (_, index) => index + 1) : [only];
  const failures = new Map(Object.keys(RULES).map((rule) => [rule, []]));
  const total = { calls: 0, actions: 0, deploys: 0 };

  for (const seed of seeds) {
    const drawn = drawCase(seed, stage);
    const { flow, script, cuts, deploys } = drawn;
    const plays = [];
    for (const each of cuts) {
      plays.push(await stage.play(flow, cut(random(`${seed} ${plays.length}`), script, each), { ...each, deploys }));
    }
    const [seen, again] = plays;
    for (const [rule, check] of Object.entries(RULES)) {
      const breaches = [...check(drawn, seen, again), ...(again ? check(drawn, again) : [])];
      if (breaches.length === 0) continue;
      failures.get(rule).push({ seed, size: flow.nodes.length, text: show(drawn, seen, breaches) });
    }
    total.calls += tally(seen).calls;
    total.actions += tally(seen).actions;
    total.deploys += seen.deploys.length;
  }

  const { calls, actions, deploys } = total;
  report(`${seeds.length} random flows`, true, `${calls} calls, ${actions} actions, ${deploys} deploys`);
  for (const [rule, failed] of failures) {
    failed.sort((a, b) => a.size - b.size);
    const named = failed.slice(0, 8).map(({ seed }) => seed);
    report(rule, failed.length === 0, `${failed.length} fail${named.length > 0 ? `, such as ${named.join(' ')}` : ''}`);
    if (failed.length > 0) console.log(failed[0].text);
  }
}
