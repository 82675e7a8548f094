import type { Description } from '../nodes/common/definition';
import { CONFIG_VERSION, readSetting, type Setting, syntaxProblem } from '../nodes/common/settings';
import { callsTab } from './calls';
import { isAllowed, rangeOf } from './field';
import { buildForm, type Saved } from './form';
import { nodeText, optionLabel, text } from './red';
import { scopeTab } from './scope';
import type { PaletteHooks } from './tab';

const TABS: Record<string, PaletteHooks | undefined> = { 'cid-scope': scopeTab, 'cid-call': callsTab };

/** As the runtime will read it. What it cannot read yet, such as an environment variable, is shown as typed. */
const shownValue = ({ settings }: Description, node: Saved, name: string): string =>
  String(readSetting(settings[name], node[name]) ?? node[name]);

/** What the node does: its name in the palette, with the one setting that tells it from others of its type. */
function purposeOf(description: Description, node: Saved): string {
  const { type, settings, shows } = description;
  const label = nodeText(type, 'label');
  if (!shows) return label;
  const [setting, value] = [settings[shows], shownValue(description, node, shows)];
  if (setting.kind === 'choice') return optionLabel(type, shows, value);
  const shortened = value.replace(/^(.{24}).{2,}/s, '$1…');
  return `${label} ${shortened} ${setting.kind === 'number' ? setting.unit : ''}`.trim();
}

/** The timeouts are half of a protocol, so a state shows its own even beside a name that the user gave it. */
function labelOf(description: Description, node: Saved): string {
  const label = node.name ? String(node.name) : purposeOf(description, node);
  const timeout =
    description.outputs[0] === 'done' && description.settings.timeout ? shownValue(description, node, 'timeout') : '0';
  return timeout === '0' ? label : `${label} ≤${timeout} ms`;
}

/** With the terms by which people know the node best, which the canvas's quick search finds too. */
function paletteLabelOf({ type }: Description): string {
  const [label, terms] = [nodeText(type, 'label'), nodeText(type, 'terms')];
  return terms ? `${label} (${terms})` : label;
}

/** The palette searches an attribute that it has filled with the label, so more words can be added there unseen. */
function addKeywords(type: string): void {
  $(`.red-ui-palette-node[data-palette-type="${type}"]`).attr(
    'data-palette-label',
    (_, label) => `${label} ${nodeText(type, 'keywords')} Caller ID, callerid`,
  );
}

function property(type: string, name: string, setting: Setting): object {
  // Node-RED shows the reason only if the validator takes two arguments.
  const validate = (value: unknown, _options: unknown): true | string =>
    isAllowed(setting, value) ||
    `${nodeText(type, `settings.${name}.label`)}: ${syntaxProblem(setting, value) || rangeOf(setting) || text('common.form.invalid')}`;
  return { value: setting.default, validate };
}

/** The parts of a node's definition that are not plain data. `scripts/build.ts` writes the rest beside them. */
export function editorFor(description: Description): object {
  const { type, group, settings, outputs } = description;
  const properties = Object.entries(settings).map(([name, setting]) => [name, property(type, name, setting)]);
  let save: (() => void) | undefined;
  return {
    category: text(`common.groups.${group}`),
    defaults: { name: { value: '' }, configVersion: { value: CONFIG_VERSION }, ...Object.fromEntries(properties) },
    paletteLabel: (): string => paletteLabelOf(description),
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
    ...TABS[type],
    onpaletteadd(): void {
      addKeywords(type);
      TABS[type]?.onpaletteadd();
    },
  };
}
