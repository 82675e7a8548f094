// Tone patterns as Asterisk's indications.conf writes them. The editor checks them with this too.
import { PRESETS, type Preset } from './presets';

/** One or two tones. A sound with none is a pause. */
export interface Sound {
  hertz: number[];
  /** The frequency by which its one tone is modulated. */
  modulation?: number;
}

export interface Step {
  /** Steps with the same sound share the object. */
  sound: Sound;
  /** Infinite for one that goes on. */
  ms: number;
}

export interface Pattern extends Omit<Preset, 'pattern'> {
  /** What is played once, and what then repeats. */
  lead: Step[];
  cycle: Step[];
}

const PATTERN_LIMITS = { steps: 64, lowestHertz: 300, highestHertz: 3700, shortestMs: 20, longestMs: 60_000 };

const NUMBER = String.raw`(\d+(?:\.\d+)?)`;
const ELEMENT = new RegExp(`^(!?)${NUMBER}(?:([+*])${NUMBER})?(?:/${NUMBER})?$`);

export const isPause = ({ sound }: Pick<Step, 'sound'>): boolean => sound.hertz.length === 0;

/** The value of a line of indications.conf, which may be pasted whole. */
export const indicationIn = (line: string): string =>
  line
    .split(';')[0]
    .replace(/^[^=]*=>?/, '')
    .trim()
    .toLowerCase();

function readElement(element: string): { isOnce: boolean; sound: Sound; ms: number } {
  const { lowestHertz, highestHertz, shortestMs, longestMs } = PATTERN_LIMITS;
  const refuse = (problem: string): never => {
    throw new Error(`"${element.slice(0, 30)}" ${problem}`);
  };
  const [, once, first, sign, second = '0', length = '0'] =
    ELEMENT.exec(element) ?? refuse('is no preset, and no step such as 425/500, 480+620/500, 425*25 or 0/500');
  // Japan's lines in Asterisk's own file write their modulation with a plus.
  const isModulated = sign === '*' || (Number(second) > 0 && Number(second) < 100);
  const hertz = [...new Set((!isModulated ? [first, second] : [first]).map(Number))]
    .filter(Boolean)
    .sort((a, b) => a - b);
  const modulation = (isModulated && hertz.length > 0 && Number(second)) || undefined;
  const ms = Number(length) || Infinity;
  if (hertz.some((tone) => tone < lowestHertz || tone > highestHertz)) {
    refuse(`must have tones from ${lowestHertz} to ${highestHertz} Hz, or 0 for a pause`);
  }
  if (modulation && (modulation < 10 || modulation > 200)) refuse('must be modulated at 10 to 200 Hz');
  if (ms < shortestMs || (ms > longestMs && ms < Infinity)) refuse(`must last from ${shortestMs} to ${longestMs} ms`);
  return { isOnce: once !== '', sound: { hertz, modulation }, ms };
}

/** Reads a pattern or a preset's name. Throws a message that names the step at fault. */
export function parsePattern(text: string): Pattern {
  const value = indicationIn(text);
  const { pattern, ...tolerances } = PRESETS.get(value.replace(/[\s_-]+/g, ' ')) ?? { pattern: value };
  const written = pattern.replace(/\s+/g, '').split(/[,|]/).filter(Boolean);
  if (written.length > PATTERN_LIMITS.steps) throw new Error(`it may have ${PATTERN_LIMITS.steps} steps at most`);
  const elements = written.map(readElement);
  if (elements.every(isPause)) throw new Error('it needs a tone, as in 425/500,0/500');
  const endless = elements.findIndex(({ ms }) => ms === Infinity);
  if (endless >= 0 && endless < elements.length - 1) {
    throw new Error(`"${written[endless]}" has no length, so the steps after it would never come`);
  }
  const sounds = new Map(elements.map(({ sound }) => [JSON.stringify(sound), sound]));
  const steps = elements.map(({ sound, ms }) => ({ sound: sounds.get(JSON.stringify(sound)) ?? sound, ms }));
  // As in Asterisk, it repeats from the first step that has no "!".
  const repeated = endless >= 0 ? endless : elements.findIndex(({ isOnce }) => !isOnce);
  const cycle = repeated < 0 ? [] : steps.splice(repeated);
  return { lead: steps, cycle: cycle.every(isPause) ? [] : cycle, ...tolerances };
}

/** The steps as they sound, with the cycle so many times, and neighbours of one sound joined. */
export function unrolled({ lead, cycle }: Pick<Pattern, 'lead' | 'cycle'>, repeats: number): Step[] {
  const steps: Step[] = [];
  for (const { sound, ms } of [...lead, ...Array.from({ length: repeats }, () => cycle).flat()]) {
    const last = steps.at(-1);
    if (last?.sound === sound) last.ms += ms;
    else steps.push({ sound, ms });
  }
  return steps;
}
