// Shared by the runtime and the editor, so it imports only what needs neither.
import { parseCadence } from '../../lib/signals/alert/cadence';
import { parsePattern } from '../../lib/signals/tone/pattern';

const SYNTAXES = { tones: parsePattern, cadence: parseCadence };

interface Common {
  /** Shown at the top of the form; the others are folded. */
  main?: boolean;
}

export interface NumberSetting extends Common {
  kind: 'number';
  default: number;
  min: number;
  max: number;
  unit: string;
  whole?: boolean;
}

export interface ChoiceSetting<Option extends string = string> extends Common {
  kind: 'choice';
  default: Option;
  options: readonly Option[];
}

export interface SwitchSetting extends Common {
  kind: 'switch';
  default: boolean;
}

export interface TextSetting extends Common {
  kind: 'text';
  default: string;
  multiline?: boolean;
  syntax?: keyof typeof SYNTAXES;
  /** Values to pick from, or the admin route that lists them; any other text is allowed too. */
  suggest?: readonly string[] | string;
}

export type Setting = NumberSetting | ChoiceSetting | SwitchSetting | TextSetting;
export type Declarations = Record<string, Setting>;
export type Values<D extends Declarations> = { [Name in keyof D]: D[Name]['default'] };

/** The format of saved settings. Raise it only together with a migration in `resolveSettings`. */
export const CONFIG_VERSION = 1;

export const number = (value: number, min: number, max: number, unit: string): NumberSetting => ({
  kind: 'number',
  default: value,
  min,
  max,
  unit,
});
export const count = (value: number, min: number, max: number, unit = ''): NumberSetting => ({
  ...number(value, min, max, unit),
  whole: true,
});
export const choice = <const Option extends string>(
  value: NoInfer<Option>,
  options: readonly Option[],
): ChoiceSetting<Option> => ({ kind: 'choice', default: value, options });
export const onOff = (value: boolean): SwitchSetting => ({ kind: 'switch', default: value });
export const text = (value: string, more: Pick<TextSetting, 'multiline' | 'suggest' | 'syntax'> = {}): TextSetting => ({
  kind: 'text',
  default: value,
  ...more,
});
export const main = <S extends Setting>(setting: S): S => ({ ...setting, main: true });

/** What is wrong with a text that has a syntax. */
export function syntaxProblem(setting: Setting, value: unknown): string | undefined {
  try {
    if (setting.kind === 'text' && setting.syntax) SYNTAXES[setting.syntax](String(value));
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

/** The value that was meant, or undefined if it is not allowed. A missing value is the default. */
export function readSetting(setting: Setting, saved: unknown): Setting['default'] | undefined {
  if (saved === undefined || saved === null) return setting.default;
  if (typeof saved !== 'string' && typeof saved !== 'number' && typeof saved !== 'boolean') return undefined;
  const word = String(saved).trim();
  if (setting.kind === 'text') return syntaxProblem(setting, word) ? undefined : word;
  if (word === '') return setting.default;
  if (setting.kind === 'choice') return setting.options.find((option) => option.toLowerCase() === word.toLowerCase());
  if (setting.kind === 'switch') return word === 'true' ? true : word === 'false' ? false : undefined;
  // Documents print a true minus sign, and people paste it.
  const value = Number(word.replace('\u2212', '-'));
  return value >= setting.min && value <= setting.max && (!setting.whole || Number.isInteger(value))
    ? value
    : undefined;
}

export function allowedValues(setting: Setting): string {
  if (setting.kind === 'choice') return `one of ${setting.options.join(', ')}`;
  if (setting.kind === 'switch') return 'true or false';
  if (setting.kind === 'text') return 'text';
  return `a ${setting.whole ? 'whole ' : ''}number from ${setting.min} to ${setting.max} ${setting.unit}`.trim();
}
