import { decodeSamples, encodeSamples } from '../audio/encodings';
import { DelayLine } from '../dsp/delay-line';
import { StreamFilter, shaped } from '../dsp/fir';
import { radiansPerSample, TURN, toInt16, toSamples } from '../dsp/rate';

const PACKET = toSamples(20);

/** A level at or under this is switched off. */
export const OFF = -100;

/** Levels are dB against a full-scale sine; `loss`, `twist` and `echo` are dB against the signal. */
export interface Impairments {
  loss: number;
  noise: number;
  /** How much stronger 1200 Hz arrives than 2200 Hz. */
  twist: number;
  echo: number;
  hum: number;
  humHertz: number;
  codec: 'none' | 'alaw' | 'ulaw';
  /** Percent of 20 ms packets. */
  packetLoss: number;
}

const gainOf = (db: number): number => (db <= OFF ? 0 : 10 ** (db / 20));

/** A Weyl sequence through an integer hash: uniform in [0, 1), and the same on every machine. */
function randomFrom(seed: number): () => number {
  let state = Math.imul(seed, 0x85ebca6b);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let z = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    z = Math.imul(z ^ (z >>> 15), 0x735a2d97);
    return ((z ^ (z >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** A gain that falls evenly in dB from 600 to 3000 Hz, and is 1 at 1700 Hz. It delays by 1 ms. */
function tilt(twist: number): Float64Array {
  if (twist === 0) return Float64Array.of(1);
  return shaped((hertz) => gainOf((twist * (1700 - Math.max(600, Math.min(3000, hertz)))) / 1000), toSamples(1));
}

/** One direction of a telephone line. What it does to a sample does not depend on the block that it is in. */
export class SimulatedWire {
  private readonly loop: StreamFilter;
  private readonly sent: DelayLine;
  private readonly random: () => number;
  private position = 0;
  private isLost = false;

  /** `echoDelay` is in samples, and at least 1. */
  constructor(
    private readonly impairments: Impairments,
    seed: number,
    private readonly echoDelay: number,
  ) {
    this.loop = new StreamFilter(tilt(impairments.twist).map((tap) => tap * 10 ** (-impairments.loss / 20)));
    this.sent = new DelayLine(echoDelay);
    this.random = randomFrom(seed);
  }

  /** What arrives at one end, from what the far end has sent and what this end has. */
  carry(far: Int16Array, own: Int16Array): Int16Array {
    const { codec, packetLoss, humHertz } = this.impairments;
    const echo = gainOf(this.impairments.echo);
    const hum = 32767 * gainOf(this.impairments.hum);
    const noise = 32767 * gainOf(this.impairments.noise) * Math.SQRT1_2;
    const arriving = this.loop.push(far);
    const samples = new Int16Array(far.length);
    for (let n = 0; n < far.length; n++, this.position++) {
      const { position } = this;
      if (position % PACKET === 0) this.isLost = this.random() * 100 < packetLoss;
      let sum = arriving[n] + echo * this.sent.at(this.echoDelay - 1) + noise * this.gaussian();
      this.sent.push(own[n]);
      sum += hum * Math.sin(radiansPerSample(humHertz) * position);
      samples[n] = this.isLost ? 0 : toInt16(sum);
    }
    return codec === 'none' ? samples : decodeSamples(encodeSamples(samples, codec), codec);
  }

  private gaussian(): number {
    return Math.sqrt(-2 * Math.log(1 - this.random())) * Math.cos(TURN * this.random());
  }
}
