// Lines and senders that no receiver was tuned on. Once one has been, it belongs in field.mjs.
// The codecs need ffmpeg and sox.
import { execFileSync } from 'node:child_process';
import { burst, clip, either, filter, gain, keyed, onLine } from './cases.mjs';
import { agc, hole, inMarks, jumpy, onset, recorded, unevenKeys } from './field.mjs';
import {
  amplitude,
  frame,
  frameWith,
  join,
  mix,
  noisy,
  pcm,
  RATE,
  silence,
  TONES,
  TURN,
  text,
  tones,
  tonesOfKey,
} from './signals.mjs';
import { tape } from './tapes.mjs';

const RAW = { sox: '-t s16 -r 8000 -c 1 -', ffmpeg: '-f s16le -ar 8000 -ac 1' };

/** A recorder or a link that sends the audio through these commands in turn. */
const piped =
  (...commands) =>
  (signal) => {
    let data = pcm(signal);
    for (const [program, ...words] of commands.map((command) => command.split(' ')))
      data = execFileSync(program, words, { input: data, stdio: 'pipe' });
    return Float64Array.from({ length: data.length / 2 }, (_, n) => data.readInt16LE(2 * n) / 32767);
  };
const codec = (encoding, container) =>
  piped(`ffmpeg ${RAW.ffmpeg} -i - ${encoding} -`, `ffmpeg ${container} -i - ${RAW.ffmpeg} -`);
const gsm = piped(`sox -R ${RAW.sox} -t gsm -`, `sox -R -t gsm - ${RAW.sox}`);
const g726 = codec('-c:a g726 -b:a 24k -f g726', '-f g726 -code_size 3 -sample_rate 8000');
const opus = codec('-c:a libopus -b:a 16k -application voip -f ogg', '-f ogg');
const mp3 = codec('-c:a libmp3lame -b:a 16k -f mp3', '-f mp3');

const tapes = {};
/** Adds any stretch of a tape, which is at `level` while it sounds. */
function over(rng, signal, folder, level) {
  tapes[folder] ??= tape(folder, { level: 0 });
  const at = Math.floor(rng.range(0, tapes[folder].length - signal.length));
  return mix(signal, gain(tapes[folder].subarray(at, at + signal.length), level));
}

/** Adds noise through a filter, with the power of a sine at `level`. */
function coloured(rng, signal, level, colour) {
  const noise = colour(signal.map(() => rng.gauss()));
  const scale = amplitude(level) / Math.sqrt((2 * noise.reduce((sum, x) => sum + x * x, 0)) / noise.length);
  return signal.map((x, n) => x + scale * noise[n]);
}

/** Plays sample `placeOf(n)` at time n, through a windowed sinc. */
const warped = (signal, placeOf) =>
  signal.map((_, n) => {
    const place = placeOf(n);
    let sum = 0;
    for (let k = Math.ceil(place - 8); k < place + 8; k++) {
      const angle = Math.PI * (k - place) || 1e-9;
      sum += ((signal[k] ?? 0) * Math.sin(angle) * Math.cos(angle / 16) ** 2) / angle;
    }
    return sum;
  });

/** A cassette: its speed wanders by 1% at 2 Hz, and by 0.5% at 20 Hz. */
function wow(rng, signal) {
  const phase = rng.range(0, TURN);
  const wander = (n, share, hz) => ((share * RATE) / (TURN * hz)) * Math.sin(phase + (TURN * hz * n) / RATE);
  return warped(signal, (n) => n + wander(n, 0.01, 2) + wander(n, 0.005, 20));
}

/** A lost packet of 20 ms, filled with the one before it. */
const concealed = (signal, at) => signal.map((x, n) => (n >= at && n < at + 160 ? signal[n - 160] : x));
const trimmed = (signal) => signal.subarray(onset(signal), signal.findLastIndex((x) => x !== 0) + 1);
/** A supply with little smoothing: the level follows the rectified mains. */
const rippled = (signal, hz) => signal.map((x, n) => x * (1 + 0.4 * Math.sin((TURN * 2 * hz * n) / RATE)));

/** A pin's square wave, `angleAt(seconds)`, made at 128 kHz and filtered on its way down as a sound card does. */
function squareWave(seconds, angleAt) {
  const factor = 16;
  const fine = Float64Array.from({ length: seconds * RATE * factor }, (_, n) =>
    Math.sign(Math.sin(angleAt(n / RATE / factor))),
  );
  const smooth = [0.51, 0.6, 0.9, 2.56].reduce((x, q) => filter(x, 'low', 3400 / factor, q), fine);
  return smooth.filter((_, n) => n % factor === 0).map((x) => (x * amplitude(-20) * Math.PI) / 4);
}

/** A microcontroller that keeps its phase: each bit's edge is `late()` bits late, and a byte has `stop` stop bits. */
function board(rng, { stop = 1, late = () => 0, square = false }) {
  const [modulation, bytes] = [rng.pick(['bell202', 'v23']), frame(rng)];
  const bits = [...Array.from({ length: 300 }, (_, i) => [i % 2, 1]), [1, 180]];
  for (const byte of bytes) bits.push([0, 1], ...Array.from({ length: 8 }, (_, i) => [(byte >> i) & 1, 1]), [1, stop]);
  bits.push([1, 4]);
  let [due, start, phase] = [0, 0, rng.range(0, TURN)];
  const spans = bits.map(([bit, length]) => {
    due += length;
    const span = { hz: TONES[modulation][1 - bit], start, end: (due + late()) / 1200, phase };
    phase += TURN * span.hz * (span.end - start);
    start = span.end;
    return span;
  });
  let at = 0;
  const angleAt = (seconds) => {
    while (at + 1 < spans.length && seconds >= spans[at].end) at++;
    return spans[at].phase + TURN * spans[at].hz * (seconds - spans[at].start);
  };
  const sound = square
    ? squareWave(start, angleAt)
    : silence(1000 * start).map((_, n) => amplitude(-20) * Math.sin(angleAt(n / RATE)));
  return { modulation, bytes, signal: onLine(rng, sound, -45) };
}

/** A call set-up frame with nothing but a short number. */
const shortFrame = (rng) => frameWith([2, 4, ...Buffer.from(text(rng, '0123456789', 4))]);

/** A DTMF number whose keys each sound as `sound(low, high)`, with 70 ms between them. */
function dialled(rng, sound) {
  const number = text(rng, '0123456789', 10);
  const digits = `A${number}C`;
  const sounds = [...digits].flatMap((digit) => [sound(...tonesOfKey(digit)), silence(70)]);
  return { number, digits, signal: noisy(rng, join(silence(rng.range(250, 450)), ...sounds, silence(1500)), -45) };
}

const squareKey = (low, high) => mix(...[low, high].map((hz) => squareWave(0.07, (seconds) => TURN * hz * seconds)));
/** A gateway lets the start of a key through before it knows it, mutes the line, and then sends the key itself. */
const relayedKey = (rng, low, high) => {
  const pair = (ms, level) => tones(rng, ms, [low, level], [high, level]);
  return join(pair(rng.range(5, 15), -23), silence(rng.range(20, 40)), pair(80, -20));
};

export const UNSEEN = {
  'GSM full rate': (rng) => recorded(burst(rng), gsm),
  'G.726 at 24 kbit/s': (rng) => recorded(burst(rng), g726),
  'Opus at 16 kbit/s': (rng) => recorded(burst(rng), opus),
  'MP3 at 16 kbit/s': (rng) => recorded(burst(rng), mp3),
  '8-bit samples at -36 dB': (rng) =>
    recorded(burst(rng, { level: -36 }), (signal) => signal.map((x) => Math.round(128 * x) / 128)),
  'resampled from 11025 Hz with no filter': (rng) =>
    recorded(burst(rng), (signal) => warped(signal, (n) => (Math.floor((n * 11025) / RATE) * RATE) / 11025)),
  'speech 10 dB under': (rng) => burst(rng, { after: (x) => over(rng, x, 'sounds/en', -30) }),
  'music 6 dB under': (rng) => burst(rng, { after: (x) => over(rng, x, 'moh', -26) }),
  'rumble 10 dB above': (rng) =>
    burst(rng, { after: (x) => coloured(rng, x, -10, (noise) => filter(noise, 'low', 300)) }),
  'hiss over 3 kHz, as loud as the signal': (rng) =>
    burst(rng, { after: (x) => coloured(rng, x, -20, (noise) => filter(noise, 'high', 3000)) }),
  'a gain control': (rng) => recorded(burst(rng), agc),
  'wow and flutter': (rng) => burst(rng, { after: (x) => wow(rng, x) }),
  'supply ripple of 40% on the level': (rng) => burst(rng, { after: (x) => rippled(x, rng.pick([50, 60])) }),
  'a diode cuts one half of the wave': (rng) =>
    burst(rng, { after: (signal) => signal.map((x) => Math.max(x, -0.01)) }),
  'a concealed packet in the marks': (rng) => burst(rng, { after: (x) => concealed(x, inMarks(rng, x)) }),
  'a voice switch opens 300 to 380 ms late': (rng) =>
    recorded(burst(rng), (x) => hole(x, 0, x.findIndex((value) => value > 0.07) / 8 + rng.range(300, 380))),
  'a recording cut to the burst, 30 marks': (rng) => burst(rng, { seizure: 0, marks: 30, tail: 2, after: trimmed }),
  'a frame of 9 bytes': (rng) => burst(rng, { bytes: shortFrame(rng) }),
  'a sender that restarts its phase at each bit': (rng) =>
    jumpy(rng, (hz, seconds, _, start) => TURN * hz * (seconds - start)),
  'a square-wave sender': (rng) => board(rng, { square: true }),
  '1.5 stop bits': (rng) => board(rng, { stop: 1.5 }),
  'bit edges up to 15% early or late': (rng) => board(rng, { late: () => rng.range(-0.15, 0.15) }),
  'baud 3% off, tones right': (rng) => burst(rng, { baud: 1200 + either(rng, 36) }),
  'DTMF through GSM full rate': (rng) => recorded(keyed(rng), gsm),
  'DTMF, speech 10 dB under': (rng) => keyed(rng, { after: (x) => over(rng, x, 'sounds/en', -30) }),
  'DTMF clipped by 10 dB': (rng) => keyed(rng, { after: (x) => gain(clip(gain(x, 24)), -10) }),
  'DTMF with wow and flutter': (rng) => keyed(rng, { after: (x) => wow(rng, x) }),
  'DTMF from square waves': (rng) => dialled(rng, squareKey),
  'DTMF relayed by a gateway, with leaks': (rng) => dialled(rng, (low, high) => relayedKey(rng, low, high)),
  'DTMF, keys of 50 to 300 ms': (rng) => unevenKeys(rng, () => ({ on: rng.range(50, 300) })),
};
