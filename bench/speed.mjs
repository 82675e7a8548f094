// CPU time, always as a ratio to something else measured in the same run.
import { burst } from './cases.mjs';
import { open, report, seeded } from './harness.mjs';
import { stream } from './nodered.mjs';
import { spandsp } from './peers.mjs';
import { join, mix, noisy, pcm, RATE, silence, wav } from './signals.mjs';
import { tape } from './tapes.mjs';

const TAPE_SECONDS = 600;
const ROUNDS = 7;

/** The process's CPU seconds for some messages, compiling and garbage collection included, and the calls found. */
export async function timed(play, ...what) {
  const before = process.cpuUsage();
  const { done } = await play(...what);
  const { user, system } = process.cpuUsage(before);
  return { seconds: (user + system) / 1e6, found: done.length };
}

export const opening = (signal) => pcm(signal.subarray(0, TAPE_SECONDS * RATE));

/** Each minute has one call, 15 s of talk, and an idle line for the rest. */
export function usualLine(rng, talk) {
  const minute = (i) =>
    mix(silence(60_000), join(burst(rng).signal, silence(5000), talk.subarray(i * 15 * RATE, (i + 1) * 15 * RATE)));
  return join(...Array.from({ length: TAPE_SECONDS / 60 }, (_, i) => noisy(rng, minute(i), -65)));
}

async function againstSpandsp(play, name, data, { calls, most }) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const ours = await timed(play, 'receiver', [{ payload: wav(data) }]);
    const [fsk, dtmf] = spandsp('speed', data).split(' ').map(Number);
    rounds.push({ ...ours, ratio: ours.seconds / (fsk + dtmf) });
  }
  const { ratio, seconds, found } = rounds.sort((a, b) => a.ratio - b.ratio)[ROUNDS >> 1];
  report(ratio <= most && found === calls, {
    Tape: name,
    "Times spandsp's CPU": ratio.toFixed(2),
    'Times real time': Math.round(TAPE_SECONDS / seconds),
    Calls: `${found} of ${calls}`,
  });
}

async function liveLines(play, data, count) {
  const bytes = 60 * 2 * RATE;
  function* minute() {
    const lines = Array.from({ length: count }, (_, i) =>
      stream(data.subarray((i * bytes) % data.length).subarray(0, bytes), `line ${i}`),
    );
    for (let tick = 0; tick <= 60 * 50; tick++) for (const line of lines) yield line.next().value;
  }
  const through = (route) => timed(play, route, minute(), { burst: count });
  // The first pass pays for compiling Node-RED's own code.
  await through('bare');
  const bare = await through('bare');
  const { seconds, found } = await through('receiver');
  report(seconds <= 3 * bare.seconds && found === count, {
    'Live lines': count,
    "Times an empty node's CPU": (seconds / bare.seconds).toFixed(1),
    'Lines per core': Math.round((count * 60) / seconds),
    Calls: `${found} of ${count}`,
  });
}

export async function speed() {
  const play = await open('receiver', 'bare');
  const talk = tape('sounds/en');
  const usual = pcm(usualLine(seeded('speed'), talk));
  await againstSpandsp(play, 'a usual line', usual, { calls: TAPE_SECONDS / 60, most: 0.7 });
  await againstSpandsp(play, 'talk', opening(talk), { calls: 0, most: 1 });
  await againstSpandsp(play, 'music on hold', opening(tape('moh')), { calls: 0, most: 1 });
  await liveLines(play, usual, 100);
}
