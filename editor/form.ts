import type { Description } from '../nodes/common/definition';
import { readSetting } from '../nodes/common/settings';
import { addField, addPassword, type Field } from './field';
import { nodeText, text } from './red';

export type Saved = Record<string, unknown>;

/** Fills a node's edit form: the settings that matter, then the others folded. Returns what saves it. */
export function buildForm(form: JQuery, { type, settings, credentials = [] }: Description, node: Saved): () => void {
  $('<p class="cid-summary">').text(nodeText(type, 'summary')).prependTo(form);
  const fields = new Map<string, Field>();
  const add = (parent: JQuery, names: string[]): void => {
    for (const name of names) fields.set(name, addField(parent, type, name, settings[name], node[name]));
  };
  const names = Object.keys(settings);
  const folded = names.filter((name) => !settings[name].main);
  add(
    form,
    names.filter((name) => settings[name].main),
  );
  for (const name of credentials) addPassword(form, type, name, node.credentials as Saved | undefined);
  if (folded.length > 0) {
    const fold = $('<details class="cid-more">').appendTo(form);
    $('<summary>').text(text('common.form.more')).appendTo(fold);
    // The inputs measure themselves, so they are built in the open. A changed setting is never hidden.
    fold.prop('open', true);
    add(fold, folded);
    const isChanged = (name: string): boolean => readSetting(settings[name], node[name]) !== settings[name].default;
    fold.prop('open', folded.some(isChanged));
  }
  return () => {
    for (const [name, field] of fields) {
      const value = field.changed();
      if (value !== undefined) node[name] = value;
    }
  };
}
