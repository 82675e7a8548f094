// Makes up what happens on the line of a random flow, and cuts it into messages.
import { dtas, dtmf, fsk, join, pcm, silence, text, tones, wav } from '../signals.mjs';
import { chance, some, whole } from './flows-draw.mjs';

function frameOf(number, damage = 0) {
  const bytes = [0x80, number.length + 2, 2, number.length, ...Buffer.from(number)];
  return Buffer.from([...bytes, (damage - bytes.reduce((a, b) => a + b)) & 0xff]);
}

/** Calls, false alarms and damaged frames, each announced as the flow expects. Positions are in samples. */
export function drawCalls(rng, { alert, reads }) {
  const [parts, events, calls, story] = [[], [], [], []];
  let now = 0;
  const add = (signal) => {
    parts.push(signal);
    now += signal.length;
  };
  const pause = (low, high) => add(silence(whole(rng, low, high)));
  const happen = (event) => events.push({ position: now, event });
  const ringsAloud = chance(rng, 0.5);
  const burst = (frame) => fsk(frame, { modulation: rng.pick(['bell202', 'v23']) });

  function announce() {
    if (alert === 'tone') add(dtas(rng));
    else if (alert === 'reversal') happen('reversal');
    else if (alert === 'ring' && ringsAloud) add(tones(rng, 700, [25, -6]));
    else if (alert === 'ring') {
      happen('ring-start');
      pause(700, 700);
      happen('ring-end');
    }
    story.push(`${alert} ${now}`);
  }

  function send(kind, index) {
    const start = now;
    announce();
    if (kind === 'false alarm') return pause(300, 2500);
    pause(60, 100);
    add(chance(rng, 0.3) ? dtas(rng) : silence(80));
    pause(560, 800);
    const number = `555${index}${text(rng, '0123456789', 3)}`;
    const from = now;
    add(kind === 'dtmf' ? dtmf(rng, `A${number}C`) : burst(frameOf(number, kind === 'fsk' ? 0 : 1)));
    story.push(`${kind} ${number} ${from}-${now}`);
    if (kind !== 'damaged') calls.push({ number, start, isSure: reads.includes(kind) });
    pause(400, 1500);
  }

  pause(300, 600);
  some(rng, 1, 4, (_, index) =>
    send(rng.pick([...reads, ...reads, 'fsk', 'false alarm', 'false alarm', 'damaged']), index),
  );
  if (chance(rng, 0.3)) pause(1000, 4000);
  return { audio: pcm(join(...parts)), length: now, events, calls, story: [...story, `end ${now}`] };
}

/** `most` is the longest piece in samples, and `burst` how many are sent in one turn of the event loop. */
export const drawCut = (rng) => ({
  most: rng.pick([160, 400, 3000, 30_000, Infinity]),
  burst: rng.pick([1, 1, 4, 50]),
});

/** The messages, each with the position that the line has reached after it. A recording cannot carry events. */
export function* cut(rng, { audio, length, events }, { most }) {
  if (most === Infinity && events.length === 0) {
    yield { reached: length, msg: { payload: wav(audio) } };
    return;
  }
  let at = 0;
  for (const { position, event } of [...events, { position: length }]) {
    while (at < position) {
      const reached = Math.min(position, at + (most === 160 || most === Infinity ? most : whole(rng, 1, most)));
      yield { reached, msg: { payload: audio.subarray(2 * at, 2 * reached) } };
      at = reached;
    }
    yield { reached: at, msg: event ? { event } : { complete: true } };
  }
}
