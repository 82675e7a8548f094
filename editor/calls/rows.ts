import type { LogView, Row } from '../../nodes/call/views';
import { element, textButton } from '../dom';
import { text } from '../red';

/** The tab's own text. `values` are figures only, since the editor's translation would expand a caller's text. */
export const say = (key: string, values?: Record<string, number>): string => text(`cid-call.tab.${key}`, values);

export interface Actions {
  command(command: 'block' | 'unblock' | 'name', number: string, name?: string): void;
  /** A name is being typed, or no longer is. */
  editing(isEditing: boolean): void;
}

function timeOf(timestamp: string): string {
  const time = new Date(timestamp);
  const isToday = time.toDateString() === new Date().toDateString();
  const day = isToday ? say('today') : time.toLocaleDateString([], { day: 'numeric', month: 'short' });
  return `${day} ${time.toLocaleTimeString([], { hour: '2-digit', minute: '2-digit' })}`;
}

function nameForm(number: string, contact: string | undefined, actions: Actions): JQuery {
  const hint = say('nameHint');
  const input = element('input', '').attr({ type: 'text', maxlength: 100, placeholder: hint, 'aria-label': hint });
  const close = (): void => {
    form.remove();
    actions.editing(false);
  };
  const form = element('form', 'cid-naming').append(
    input.val(contact ?? '').on('keydown', ({ key }) => void (key === 'Escape' && close())),
    textButton('save', say('save'), () => {}).attr('type', 'submit'),
    textButton('cancel', say('cancel'), close),
  );
  return form.on('submit', (event) => {
    event.preventDefault();
    actions.command('name', number, String(input.val()));
    close();
  });
}

function blockButton(number: string, isBlocked: boolean, actions: Actions): JQuery {
  const command = isBlocked ? 'unblock' : 'block';
  return textButton(command, say(command), () => actions.command(command, number));
}

export function callRow(row: Row, showsLine: boolean, actions: Actions): JQuery {
  const { number, display, readable, contact } = row;
  const outcome = row.blocked ? 'blocked' : row.event;
  const facts = [
    timeOf(row.timestamp),
    readable !== display && readable?.replace(/ /g, '\u00a0'),
    showsLine && row.line,
  ].filter(Boolean);
  const item = element('li', `cid-call cid-call-${outcome}`).append(
    element('div', 'cid-who').append(
      element('bdi', 'cid-caller', display),
      element('small', '').append(
        element('span', 'cid-outcome', say(`events.${outcome}`)),
        element('span', '', ` · ${facts.join(' · ')}`),
      ),
    ),
  );
  if (!number) return item;
  const rename = (): void => {
    item.closest('ul').find('.cid-naming').remove();
    actions.editing(true);
    nameForm(number, contact, actions).appendTo(item).find('input').trigger('focus').trigger('select');
  };
  return item.append(blockButton(number, row.isBlockedNow, actions), textButton('name', say('rename'), rename));
}

export const blockedRow = ({ number, contact }: LogView['blocked'][number], actions: Actions): JQuery =>
  element('li', 'cid-call').append(
    element('div', 'cid-who').append(
      element('bdi', 'cid-caller', contact ?? number),
      element('small', '', contact && number),
    ),
    blockButton(number, true, actions),
  );
