// What stands under the timeline: the failure, the call, the measurements and the frame.
import { MODULATIONS } from '../../lib/analysis/text';
import type { Step } from '../../lib/engine/hand-over';
import { isConverted } from '../../lib/messages/call';
import type { FramePart } from '../../lib/messages/explain';
import type { RunView } from '../../nodes/scope/views';
import { element } from '../dom';
import { adviceOn } from './advice';
import { stepLabel } from './canvas';
import { failureLabel, say } from './words';

const UNITS = { level: ' dB', snr: ' dB', twist: ' dB', baud: '' };

const hex = (byte: number): string => byte.toString(16).toUpperCase().padStart(2, '0');
const two = (figure: unknown): string => String(figure).padStart(2, '0');
const characterOf = (byte: number): string => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·');

/** A field's name in words: `numberAbsent` is "number absent". */
const spaced = (name: string): string => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

function plain(value: unknown): string {
  if (Array.isArray(value)) return value.map(plain).join('; ');
  if (typeof value !== 'object' || value === null) return String(value);
  const { type, data, month, day, hour, minute, second } = value as Record<string, unknown>;
  if (type === 'Buffer' && Array.isArray(data)) return data.map(hex).join(' ');
  if (month) return `${two(month)}-${two(day)} ${[hour, minute, second ?? []].flat().map(two).join(':')}`;
  return Object.entries(value)
    .map(([name, inner]) => `${spaced(name)} ${plain(inner)}`)
    .join(', ');
}

const section = (key: string, content: JQuery): JQuery =>
  element('section', '').append(element('h4', '', say(key)), content);

function facts(key: string, entries: [name: string, value: string][]): JQuery[] {
  const items = entries.map(([name, value]) =>
    element('div', '').append(element('dt', '', name), element('dd', '', value)),
  );
  return items.length > 0 ? [section(key, element('dl', `cid-facts cid-${key}`).append(items))] : [];
}

function callFacts({ call = {} }: RunView): JQuery[] {
  const { raw: _raw, type, format, number, name, ...others } = call;
  const fields = Object.entries({ number, name, ...others, type, format }).filter(([, value]) => value !== undefined);
  return facts(
    'call',
    fields.map(([field, value]) => [spaced(field), plain(value)]),
  );
}

function signalFacts({ measurements }: RunView): JQuery[] {
  const { modulation, digits } = measurements;
  const entries: [string, string][] = [];
  for (const [name, unit] of Object.entries(UNITS)) {
    const figure = measurements[name as keyof typeof UNITS];
    if (typeof figure === 'number') entries.push([say(`measured.${name}`), `${Number(figure.toFixed(1))}${unit}`]);
  }
  if (modulation) entries.push([say('measured.modulation'), MODULATIONS[modulation]]);
  if (digits) entries.push([say('measured.digits'), digits]);
  return facts('signal', entries);
}

const isWrong = ({ bytes, missing, due }: FramePart): boolean =>
  missing > 0 || (due !== undefined && due !== bytes[0].value);

function meaningOf(part: FramePart, { call = {} }: RunView): string {
  const { name, bytes, missing, due } = part;
  if (missing > 0) return say('missing', { count: missing });
  if (name === 'type') return say([`types.${hex(bytes[0].value)}`, 'types.other']);
  if (name === 'length') return String(bytes[0].value);
  if (due !== undefined) return isWrong(part) ? `${say('checksumWrong')} ${hex(due)}` : say('checksumRight');
  return name in call && name !== 'unknown' ? plain(call[name as keyof typeof call]) : '';
}

function partRow(part: FramePart, run: RunView): JQuery {
  const name = say(`parts.${part.name}`) || spaced(part.name);
  const bytes = part.bytes.map(({ value, role }) =>
    element('span', 'cid-byte')
      .attr({ 'data-role': role, title: `${name}: ${say(`roles.${role}`)} (${value})` })
      .append(
        element('b', '', hex(value)),
        element('small', '', role === 'value' ? characterOf(value) : say(`marks.${role}`)),
      ),
  );
  const meaning = element('div', 'cid-meaning').append(
    element('small', '', name),
    element('div', '', meaningOf(part, run)),
  );
  return element('div', 'cid-part')
    .toggleClass('cid-failed', isWrong(part))
    .append(meaning, element('div', 'cid-bytes').append(bytes));
}

function frameRows(run: RunView): JQuery[] {
  if (run.frame.length === 0) return [];
  const rows = element('div', 'cid-frame').append(run.frame.map((part) => partRow(part, run)));
  return [section(isConverted(run.measurements.format) ? 'convertedFrame' : 'frame', rows)];
}

const noteOn = (step: Step, where = ''): JQuery =>
  element('div', 'cid-failure').append(
    element('b', '', `${where}${stepLabel(step)}: ${failureLabel(step.outcome)}`),
    element('div', 'cid-reason', step.message),
  );

/** What went wrong at either end, and what was left out. */
export function notes({ failure, advice, end, farSteps, warnings }: RunView): JQuery[] {
  const farFailure = farSteps.findLast(({ outcome }) => outcome !== 'done' && outcome !== 'CANCELLED');
  return [
    failure && noteOn(failure).append(element('div', 'cid-advice', adviceOn(failure, advice))),
    farFailure && noteOn(farFailure, `${say(`farEndOf.${end}`)} · `),
    ...warnings.map((warning) => element('div', 'cid-warning', warning)),
  ].filter((note) => note !== undefined);
}

export const details = (run: RunView): JQuery[] => [...callFacts(run), ...signalFacts(run), ...frameRows(run)];
