import type { LogView, NodeView, Uploaded } from '../../nodes/call/views';
import { element, filePicker, iconButton, textButton } from '../dom';
import { nodeText } from '../red';
import { ask, postFile } from '../server';
import { Refresher } from '../tab';
import { type Actions, blockedRow, callRow, say } from './rows';

function labelOf({ id, name }: NodeView): string {
  const { z = '' } = (RED.nodes.node(id) ?? {}) as { z?: string };
  // Node-RED's typings leave out this function's argument.
  const flow = (RED.nodes.workspace as (id: string) => { label: string } | undefined)(z);
  return `${name || nodeText('cid-call', 'label')}${flow ? ` (${flow.label})` : ''}`;
}

const countsOf = ({ people, numbers }: Uploaded): string => say('book', { people, numbers });

/** The Calls tab's content. It asks the server for nothing while it is hidden. */
export class Panel {
  readonly root = element('div', 'cid-tab cid-calls');
  private readonly chooser = element('select', '').attr('aria-label', say('node'));
  private readonly top = element('div', 'cid-toolbar').append(this.chooser).hide();
  private readonly message = element('div', 'cid-message').attr('role', 'status');
  private readonly body = element('div', 'cid-body');
  private readonly book = element('span', 'cid-book');
  private readonly forget = iconButton('trash-o', 'forget', say('forget'), () =>
    this.send({ command: 'forget-phonebook' }),
  );
  private readonly bottom = element('div', 'cid-toolbar cid-uploader').hide();
  private readonly refresher = new Refresher(this.root, () =>
    this.update().catch((error: Error) => this.tell(error.message, true)),
  );
  private isEditing = false;
  private readonly actions: Actions = {
    command: (command, number, name) => this.send({ command, number, name }),
    editing: (isEditing) => {
      this.isEditing = isEditing;
      if (!isEditing) this.refresh();
    },
  };

  constructor() {
    const picker = filePicker((file) => this.upload(file));
    const choose = textButton('upload', say('upload'), () => picker.click()).attr('title', say('uploadHint'));
    this.chooser.on('change', () => this.actions.editing(false));
    this.root.append(this.top, this.message, this.body, this.bottom.append(choose, this.book, this.forget, picker));
    // This also fires when the tab is shown, which Node-RED has no event for.
    new ResizeObserver(() => void this.refresher.load()).observe(this.body[0]);
  }

  refresh(): void {
    this.refresher.refresh();
  }

  private get route(): string {
    return `calls/${encodeURIComponent(String(this.chooser.val()))}`;
  }

  private tell(message: string, isError = false): void {
    this.message.text(message).toggleClass('cid-failed', isError);
  }

  private send(command: object): void {
    ask(this.route, { method: 'POST', contentType: 'application/json', data: JSON.stringify(command) }).then(
      () => this.tell(''),
      (error: Error) => this.tell(error.message, true),
    );
  }

  private upload(file: File): void {
    this.tell(`${file.name} …`);
    postFile<Uploaded>(`${this.route}/phonebook`, file).then(
      (read) => this.tell(`${file.name}: ${[countsOf(read), read.warning].filter(Boolean).join('; ')}`),
      (error: Error) => this.tell(`${file.name}: ${error.message}`, true),
    );
  }

  private async update(): Promise<void> {
    const nodes = await ask<NodeView[]>('calls', { cache: false });
    const chosen = this.chooser.val();
    this.chooser.empty().append(nodes.map((node) => new Option(labelOf(node), node.id, false, node.id === chosen)));
    this.top.toggle(nodes.length > 1);
    this.bottom.toggle(nodes.length > 0);
    if (nodes.length > 0) this.show(await ask<LogView>(this.route, { cache: false }));
    else {
      this.isEditing = false;
      this.body.empty().append(element('p', 'cid-empty', say('noNode')));
    }
  }

  private show({ rows, blocked, uploaded }: LogView): void {
    const { actions, body } = this;
    this.book.text(uploaded ? countsOf(uploaded) : '');
    this.forget.toggle(uploaded !== undefined);
    // A new call must not take away what is being typed.
    if (this.isEditing) return;
    const showsLine = rows.some(({ line }) => line !== rows[0].line);
    const fold = element('details', 'cid-blocked').append(
      element('summary', '', `${say('blockedNumbers')}: ${blocked.length}`),
    );
    const fill = (): void => {
      fold.children('ul').remove();
      if (fold.prop('open')) fold.append(element('ul', '').append(blocked.map((entry) => blockedRow(entry, actions))));
    };
    fold.prop('open', body.children('details').prop('open') === true).on('toggle', fill);
    fill();
    body.empty().append(blocked.length > 0 ? fold : []);
    if (rows.length === 0) body.append(element('p', 'cid-empty', say('noCalls')));
    else body.append(element('ul', 'cid-log').append(rows.map((row) => callRow(row, showsLine, actions))));
  }
}
