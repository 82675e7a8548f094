import { describe } from './describe';
import { allowedValues, CONFIG_VERSION, type Declarations, readSetting, syntaxProblem, type Values } from './settings';

/** A node's checked settings: what was saved, under what `msg.settings` overrides. */
export function resolveSettings<D extends Declarations>(
  declarations: D,
  saved: Record<string, unknown>,
  overrides: unknown = {},
): Values<D> {
  if (Number(saved.configVersion) > CONFIG_VERSION) {
    throw new Error(
      `This node was saved in settings format ${saved.configVersion}, and this release reads up to ` +
        `${CONFIG_VERSION}. Update node-red-contrib-callerid`,
    );
  }
  if (typeof overrides !== 'object' || overrides === null || Array.isArray(overrides)) {
    throw new Error(`msg.settings must be an object, but it is ${describe(overrides)}`);
  }
  const names = Object.keys(declarations);
  const stranger = Object.keys(overrides).find((name) => !names.includes(name));
  if (stranger !== undefined) {
    throw new Error(`msg.settings.${stranger} is not a setting of this node, which has: ${names.join(', ')}`);
  }
  const entries = names.map((name) => {
    const given = (overrides as Record<string, unknown>)[name] ?? saved[name];
    const value = readSetting(declarations[name], given);
    if (value === undefined) {
      const problem = syntaxProblem(declarations[name], given);
      if (problem) throw new Error(`In the setting "${name}", ${problem}`);
      throw new Error(
        `The setting "${name}" must be ${allowedValues(declarations[name])}, but it is ${describe(given)}`,
      );
    }
    return [name, value];
  });
  return Object.fromEntries(entries);
}
