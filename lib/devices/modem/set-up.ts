// The commands that bring a modem to report Caller ID, or to carry audio.
import { SAMPLE_RATE } from '../../dsp/rate';
import { type Commands, refusal } from './commands';
import { type Codec, chooseCodec } from './voice';

/** Echo, results as words, and never answer by itself. */
const BASICS = 'ATE1V1Q0S0=0';

/** Commonest first. `mode` is 1 for formatted reports and 2 for raw ones. */
const switchesFor = (mode: number): string[] => [
  `AT+VCID=${mode}`,
  `AT#CID=${mode}`,
  `AT-SCID=1;+VCID=${mode}`,
  `AT+FCLASS=8;+VCID=${mode}`,
  `AT#CLS=8#CID=${mode}`,
  `AT%CCID=${mode}`,
  `AT#CC${mode}`,
  `AT*ID${mode}`,
];

export interface SetUp {
  /** The user's own, sent before Caller ID is switched on. */
  commands: readonly string[];
  reports: 'formatted' | 'raw';
}

/** `unconfirmed`: only the user's own commands were accepted, and one of them may well have done it. */
export type Readiness = { state: 'ready' | 'unconfirmed' | 'silent' } | { state: 'refused'; refusal: string };

/** A reset or a hang-up, after which a modem may have forgotten Caller ID. */
export const mayForget = (command: string): boolean => /Z|&F|H(?!1)|\+VIP/i.test(command);

export async function enableCallerId(modem: Commands, { commands, reports }: SetUp): Promise<Readiness> {
  await modem.send(BASICS);
  let enabled = false;
  let ownRefusal: string | undefined;
  for (const command of commands) {
    const reply = await modem.send(command);
    if (!reply.ok) ownRefusal ??= refusal(command, reply);
    else if (/CID *= *[12]/i.test(command)) enabled = true;
    else if (mayForget(command)) enabled = false;
  }

  let firstRefusal = '';
  for (const command of switchesFor(reports === 'raw' ? 2 : 1)) {
    if (enabled) break;
    const reply = await modem.send(command);
    if (!modem.answers) return { state: 'silent' };
    enabled = reply.ok;
    firstRefusal ||= refusal(command, reply);
  }

  if (ownRefusal) return { state: 'refused', refusal: ownRefusal };
  if (enabled) return { state: 'ready' };
  return commands.length > 0 ? { state: 'unconfirmed' } : { state: 'refused', refusal: firstRefusal };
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
