const { amplitude, join, RATE, silence } = require('../../bench/signals.mjs');

/** A signal as 16-bit samples, unless it is that already. */
function toPcm(signal) {
  if (signal instanceof Int16Array) return signal;
  const samples = new Int16Array(signal.length);
  for (let n = 0; n < signal.length; n++) samples[n] = Math.max(-32768, Math.min(32767, Math.round(signal[n] * 32767)));
  return samples;
}

/** All that a new `Detector` finds in a signal, pushed and then flushed. `block` is a length, or draws each one. */
function hear(Detector, signal, options, block = signal.length) {
  const findings = [];
  const detector = new Detector((finding) => findings.push(finding), options);
  const samples = toPcm(signal);
  for (let at = 0, length = 0; at < samples.length; at += length) {
    length = typeof block === 'function' ? block() : block;
    detector.push(samples.subarray(at, at + length));
  }
  detector.flush();
  return findings;
}

function resonate(signal, hertz, width) {
  const radius = Math.exp((-Math.PI * width) / RATE);
  const pull = 2 * radius * Math.cos((2 * Math.PI * hertz) / RATE);
  for (let n = 2; n < signal.length; n++) signal[n] += pull * signal[n - 1] - radius * radius * signal[n - 2];
}

/** Glottal pulses at a gliding pitch, or a hiss, through three formants. Its power is that of a full-scale sine. */
function syllable(rng) {
  const out = silence(rng.range(60, 300));
  const [pitch, glide, voiced] = [rng.range(85, 330), rng.range(-0.2, 0.2), rng.range(0, 1) < 0.85];
  for (let n = 0, phase = 0; n < out.length; n++) {
    phase = (phase + (pitch * (1 + (glide * n) / out.length)) / RATE) % 1;
    const source = voiced ? Math.exp(-12 * phase) - 1 / 12 + 0.01 * rng.gauss() : rng.gauss();
    out[n] = source * Math.sqrt(Math.sin((Math.PI * n) / out.length));
  }
  resonate(out, rng.range(300, 800), 90);
  resonate(out, rng.range(900, 2300), 120);
  resonate(out, rng.range(2400, 3100), 170);
  const scale = Math.sqrt(out.length / 2 / out.reduce((sum, x) => sum + x * x, 0));
  return out.map((x) => x * scale);
}

/** A speech-like sound: syllables of many voices, around `level`, with pauses. */
function babble(rng, seconds, level) {
  const parts = [];
  for (let length = 0; length < seconds * RATE; length += parts.at(-1).length) {
    const gain = amplitude(level + rng.range(-8, 4));
    parts.push(join(syllable(rng), silence(rng.pick([0, 0, 30, 200]))).map((x) => x * gain));
  }
  return join(...parts);
}

module.exports = { babble, hear, toPcm };
