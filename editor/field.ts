import { readSetting, type Setting, syntaxProblem, type TextSetting } from '../nodes/common/settings';
import { nodeText, optionLabel, text } from './red';

const ENVIRONMENT = /^\$\{([A-Za-z_]\w*)\}$|^\$\(([A-Za-z_]\w*)\)$/;
/** Node-RED's stand-in for a password that only the runtime has. */
const KEPT_PASSWORD = '__PWRD__';

export interface Field {
  row: JQuery;
  /** What to save, or undefined if the user has left it as it was. */
  changed(): string | number | boolean | undefined;
}

export const isAllowed = (setting: Setting, value: unknown): boolean =>
  ENVIRONMENT.test(String(value)) || readSetting(setting, value) !== undefined;

export function rangeOf(setting: Setting): string {
  if (setting.kind !== 'number') return '';
  return text('common.form.range', {
    min: setting.min,
    max: setting.max,
    unit: setting.unit,
    standard: setting.default,
  });
}

function valueType(type: string, name: string, setting: Setting): object {
  const validate = (value: string): boolean => isAllowed(setting, value);
  if (setting.kind === 'number')
    return { value: 'value', label: 'number', icon: 'red/images/typedInput/09.svg', validate };
  if (setting.kind === 'text') return { value: 'value', label: 'text', icon: 'red/images/typedInput/az.svg', validate };
  const options =
    setting.kind === 'choice'
      ? setting.options.map((value) => ({ value, label: optionLabel(type, name, value) }))
      : ['true', 'false'].map((value) => ({ value, label: text(`common.form.${value}`) }));
  return { value: 'value', label: 'list', icon: 'fa fa-list-ul', showLabel: false, options };
}

function pickList({ suggest }: TextSetting, pick: (value: string) => void): JQuery {
  const list = $('<select class="cid-pick">').append($('<option value="">').text(text('common.form.pick')));
  const offer = (values: readonly string[]): void => {
    list.append(values.map((value) => $('<option>').val(value).text(value)));
    if (values.length === 0) list.append($('<option disabled>').text(text('common.form.nothingFound')));
  };
  if (typeof suggest === 'string') $.getJSON(suggest).then(offer, () => offer([]));
  else offer(suggest ?? []);
  return list.on('change', () => {
    if (list.val()) pick(String(list.val()));
    list.val('');
  });
}

/** Turns an input into one that takes a value or an environment variable. Returns what reads it. */
function typed(input: JQuery, type: object, saved: string): () => string {
  const variable = ENVIRONMENT.exec(saved);
  input.val(variable ? (variable[1] ?? variable[2]) : saved);
  input.typedInput({ types: [type as never, 'env'], default: variable ? 'env' : 'value' });
  return () => (input.typedInput('type') === 'env' ? `\${${input.typedInput('value')}}` : input.typedInput('value'));
}

function addRow(
  form: JQuery,
  type: string,
  name: string,
  input: JQuery,
  range = '',
): { row: JQuery; controls: JQuery } {
  const row = $('<div class="form-row cid-row">').appendTo(form);
  $('<label>', { for: input.attr('id') })
    .text(nodeText(type, `settings.${name}.label`))
    .appendTo(row);
  const controls = $('<div class="cid-controls">').append(input).appendTo(row);
  const note = $('<div class="cid-hint">').appendTo(row);
  $('<span class="cid-range">').text(range).appendTo(note);
  $('<span>')
    .text(nodeText(type, `settings.${name}.hint`))
    .appendTo(note);
  return { row, controls };
}

/** Node-RED saves an input with this id by itself, but has filled the form before the input is there. */
export function addPassword(form: JQuery, type: string, name: string, saved: Record<string, unknown> = {}): void {
  const flag = `has_${name}`;
  // Unless both it and its copy from the runtime say that there is none, saving an empty input counts as a change.
  for (const known of [saved, saved._ as typeof saved | undefined]) if (known) known[flag] ??= false;
  const input = $('<input type="password" autocomplete="new-password">').attr('id', `node-input-${name}`);
  addRow(form, type, name, input.val(String(saved[name] || (saved[flag] ? KEPT_PASSWORD : ''))));
}

/** Adds one setting's row to a form. */
export function addField(form: JQuery, type: string, name: string, setting: Setting, saved: unknown): Field {
  const isArea = setting.kind === 'text' && setting.multiline === true;
  const input = $(isArea ? '<textarea rows="4">' : '<input type="text">').attr('id', `cid-input-${name}`);
  const { row, controls } = addRow(form, type, name, input, rangeOf(setting));

  const shown = String(readSetting(setting, saved) ?? saved);
  if (isArea) input.val(shown);
  const read = isArea ? (): string => String(input.val()) : typed(input, valueType(type, name, setting), shown);
  if (setting.kind === 'number' && setting.unit) $('<span class="cid-unit">').text(setting.unit).appendTo(controls);
  if (setting.kind === 'text' && setting.suggest) {
    const pick = (value: string): void => {
      input.typedInput('type', 'value');
      input.typedInput('value', value);
    };
    pickList(setting, pick).appendTo(controls);
  }

  const problem = $('<div class="cid-hint cid-problem" role="alert">').appendTo(row);
  const check = (): void => {
    const isValid = isAllowed(setting, read());
    row.toggleClass('cid-invalid', !isValid);
    problem.text(isValid ? '' : (syntaxProblem(setting, read()) ?? ''));
  };
  controls.on('change input keyup', check);
  check();
  // A list cannot show a value that is not on it; saving must then put right what it does show.
  const initial = isAllowed(setting, saved) ? read() : shown;
  return {
    row,
    changed: () =>
      read() === initial ? undefined : ENVIRONMENT.test(read()) ? read() : (readSetting(setting, read()) ?? read()),
  };
}
