import type { Description, Group } from '../nodes/common/definition';
import { asCredentials, CONFIG_VERSION, readSetting, type Setting, syntaxProblem } from '../nodes/common/settings';
import { callsTab } from './calls';
import { isAllowed, rangeOf } from './field';
import { buildForm, type Saved } from './form';
import { nodeText, optionLabel, text } from './red';
import { scopeTab } from './scope';

const COLOURS: Record<Group, string> = {
  use: '#8fd0a8',
  lines: '#c3b1e1',
  phone: '#8ec5ea',
  exchange: '#f0b67f',
  both: '#d5d2a0',
};

function labelOf({ type, settings, shows }: Description, node: Saved): string {
  const label = nodeText(type, 'label');
  if (node.name) return String(node.name);
  if (!shows) return label;
  const setting = settings[shows];
  const value = readSetting(setting, node[shows]) ?? String(node[shows]);
  if (setting.kind === 'choice') return optionLabel(type, shows, String(value));
  return `${label} ${String(value).replace(/^(.{24}).{2,}/s, '$1…')} ${setting.kind === 'number' ? setting.unit : ''}`.trim();
}

function property(type: string, name: string, setting: Setting): object {
  // Node-RED shows the reason only if the validator takes two arguments.
  const validate = (value: unknown, _options: unknown): true | string =>
    isAllowed(setting, value) ||
    `${nodeText(type, `settings.${name}.label`)}: ${syntaxProblem(setting, value) || rangeOf(setting) || text('common.form.invalid')}`;
  return { value: setting.default, validate };
}

/** What `RED.nodes.registerType` needs, from a node's one description. */
export function editorFor(description: Description): object {
  const { type, group, settings, outputs, inputs = 1 } = description;
  const properties = Object.entries(settings).map(([name, setting]) => [name, property(type, name, setting)]);
  let save: (() => void) | undefined;
  return {
    category: text(`common.groups.${group}`),
    color: COLOURS[group],
    icon: `${type}.svg`,
    inputs,
    outputs: outputs.length,
    defaults: { name: { value: '' }, configVersion: { value: CONFIG_VERSION }, ...Object.fromEntries(properties) },
    credentials: asCredentials(description.credentials),
    paletteLabel: (): string => nodeText(type, 'label'),
    outputLabels: (index: number): string => nodeText(type, `outputs.${outputs[index]}`),
    label(this: Saved): string {
      return labelOf(description, this);
    },
    labelStyle(this: Saved): string {
      return this.name ? 'node_label_italic' : '';
    },
    oneditprepare(this: Saved): void {
      save = buildForm($('#cid-form'), description, this);
    },
    oneditsave: (): void => save?.(),
    ...(type === 'cid-scope' && scopeTab),
    ...(type === 'cid-call' && callsTab),
  };
}
