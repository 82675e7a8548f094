// A modem's voice mode (V.253): the choice of a codec, and the audio both ways.
import { decodeSamples, type Encoding, encodeSamples } from '../../audio/encodings';
import { SAMPLE_RATE } from '../../dsp/rate';
import type { Commands } from './commands';
import { Countdown } from './countdown';

export const DLE = 0x10;
export const END_DUPLEX = Buffer.from('\x10^', 'latin1');
/** 40 ms in the modem's buffer rides out jitter, and leaves time for TE-ACK, which is due within 100 ms. */
const LEAD_SAMPLES = 320;
/** More than 200 ms in one read is a backlog. Sending as much back would only add delay from then on. */
const BACKLOG_SAMPLES = 1600;
/** Audio flows without a break, so this much of none means that the modem has left voice mode. */
const STALL_MS = 5000;

interface Codec {
  code: number;
  encoding: Encoding;
}

/** Best first: G.711 keeps weak signals that 8 linear bits lose. Wider samples do not fit through 115200 baud. */
const CODEC_NAMES: readonly [RegExp, Encoding][] = [
  [/u[- ]?law/i, 'ulaw'],
  [/\ba[- ]?law/i, 'alaw'],
  [/unsigned pcm|\b8-bit linear/i, 'u8'],
  [/\bsigned pcm/i, 's8'],
];

/** Picks from the answer to AT+VSM=? by name, since makers use the same codes for different things. */
export function chooseCodec(lines: readonly string[]): Codec | undefined {
  const offers = lines.flatMap((line) => {
    const [, code, name, rest] = /^(?:\+VSM: *)?(\d+) *, *"([^"]*)"(.*)$/.exec(line) ?? [];
    const bits = /^ *, *(\d{1,2}) *,/.exec(rest ?? '')?.[1] ?? '8';
    return code && bits === '8' ? [{ code: Number(code), name }] : [];
  });
  for (const [pattern, encoding] of CODEC_NAMES) {
    const offer = offers.find(({ name }) => pattern.test(name));
    if (offer) return { code: offer.code, encoding };
  }
  return undefined;
}

/** Leaves the modem in voice mode, still on-hook. */
export async function prepareVoice(modem: Commands): Promise<Codec> {
  await modem.demand('AT+FCLASS=8');
  const { lines } = await modem.demand('AT+VSM=?');
  const codec = chooseCodec(lines);
  if (!codec) throw new Error(`Voice mode needs G.711 or 8-bit PCM, but the modem offers: ${lines.join(' / ')}`);
  await modem.demand(`AT+VSM=${codec.code},${SAMPLE_RATE}`);
  // Silence must not end the audio. USRobotics takes the first form, Conexant the second.
  if (!(await modem.send('AT+VSD=128,0')).ok) await modem.send('AT+VSD=0,0');
  return codec;
}

/** Doubles each sample that would read as an escape. */
export function shield(audio: Uint8Array): Buffer {
  const shielded = Buffer.alloc(audio.length * 2);
  let length = 0;
  for (const byte of audio) {
    shielded[length++] = byte;
    if (byte === DLE) shielded[length++] = DLE;
  }
  return shielded.subarray(0, length);
}

/** The other end of a call's audio, as 8 kHz samples. */
export interface VoiceLine {
  hear(samples: Int16Array): void;
  nextToSend(count: number): { samples: Int16Array };
  close(): void;
}

/** Audio both ways on the modem's own clock: a sample goes out for each that comes in, so its buffer cannot grow. */
export class Duplex {
  private readonly stall: Countdown;

  constructor(
    private readonly line: VoiceLine,
    private readonly encoding: Encoding,
    private readonly write: (bytes: Buffer) => void,
    stalled: () => void,
  ) {
    this.stall = new Countdown(stalled);
    this.play(new Int16Array(LEAD_SAMPLES));
  }

  hear(bytes: Buffer): void {
    const samples = decodeSamples(bytes, this.encoding);
    this.line.hear(samples);
    this.play(this.line.nextToSend(Math.min(samples.length, BACKLOG_SAMPLES)).samples);
  }

  close(): void {
    this.stall.stop();
    this.line.close();
  }

  private play(samples: Int16Array): void {
    this.stall.start(STALL_MS);
    this.write(shield(encodeSamples(samples, this.encoding)));
  }
}
