import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Description } from '../nodes/common/definition';
import type { Setting } from '../nodes/common/settings';

export interface Catalog {
  [key: string]: Catalog | string;
}

const FOLDER = 'locales';

export const languages = (): string[] => readdirSync(FOLDER);

/** All of a language's JSON files as one catalog, each under its file's name. */
export function catalogOf(language: string): Catalog {
  const files = readdirSync(path.join(FOLDER, language)).filter((file) => file.endsWith('.json'));
  const read = (file: string): Catalog => JSON.parse(readFileSync(path.join(FOLDER, language, file), 'utf8'));
  return Object.fromEntries(files.map((file) => [path.basename(file, '.json'), read(file)]));
}

/** Text about a node, in its own words or in those that all nodes share. */
export function nodeText(catalog: Catalog, type: string, key: string): string {
  const find = (owner: string): unknown =>
    key.split('.').reduce<unknown>((branch, part) => (branch as Catalog | undefined)?.[part], catalog[owner]);
  return String(find(type) ?? find('common') ?? '');
}

export function rangeOf(setting: Setting): string {
  if (setting.kind === 'number') return `${setting.min} to ${setting.max} ${setting.unit}`.trim();
  if (setting.kind === 'choice') return setting.options.map((option) => `\`${option}\``).join(', ');
  return setting.kind === 'switch' ? '`true`, `false`' : 'text';
}

export const defaultOf = (setting: Setting): string => (setting.default === '' ? 'empty' : `\`${setting.default}\``);

function settingsList(catalog: Catalog, { type, settings }: Description): string {
  const items = Object.entries(settings).map(([name, setting]) => {
    const [label, hint] = ['label', 'hint'].map((key) => nodeText(catalog, type, `settings.${name}.${key}`));
    return `- **${label}** (\`${name}\`): ${rangeOf(setting)}; default ${defaultOf(setting)}. ${hint}`.trim();
  });
  return items.length > 0 ? `### Settings\n\n${items.join('\n')}\n` : '';
}

/** Puts its name in the palette beside the first mention of each node type. */
function withPaletteNames(catalog: Catalog, help: string): string {
  return help.replace(/(?<!\*\* \()`(cid-[a-z\d-]+)`/g, (mention, type, at) =>
    at === help.indexOf(mention) ? `**${nodeText(catalog, type, 'label')}** (${mention})` : mention,
  );
}

/** A node's help in Markdown: its own file, with `{{part}}` filled in and its settings added. */
export function helpOf(catalog: Catalog, description: Description): string {
  const read = (name: string): string => {
    const file = path.join(FOLDER, 'en-US', `${name}.md`);
    if (!existsSync(file)) throw new Error(`${description.type} needs ${file}`);
    return readFileSync(file, 'utf8').trim();
  };
  const help = read(description.type).replace(/^\{\{([a-z-]+)\}\}$/gm, (_, part) => read(`parts/${part}`));
  return `${withPaletteNames(catalog, help)}\n\n${settingsList(catalog, description)}`;
}
