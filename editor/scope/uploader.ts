import { MOST_UPLOAD_BYTES } from '../../nodes/scope/views';
import { element, filePicker } from '../dom';
import { analyse, upload } from './server';
import { button, say, stateLabel } from './words';

/** Node-RED lays this over the whole editor once a file has been dragged across the canvas. */
const IMPORT_OVERLAY = '#red-ui-drop-target';

interface Flow {
  label: string;
  disabled?: boolean;
}

interface FlowNode {
  id: string;
  z: string;
  name?: string;
  d?: boolean;
}

/** The enabled cid-audio-in nodes. One inside a subflow runs under other ids, and is left out. */
function inputs(): { id: string; label: string }[] {
  const nodes = RED.nodes.filterNodes({ type: 'cid-audio-in' }) as FlowNode[];
  return nodes.flatMap(({ id, z, name, d }) => {
    // The typings leave out its argument.
    const flow = (RED.nodes.workspace as (id: string) => Flow | undefined)(z);
    return flow && !flow.disabled && !d ? [{ id, label: `${name || stateLabel('cid-audio-in')} (${flow.label})` }] : [];
  });
}

/** Sends a recording, dropped or chosen, to the analyser, and then to the cid-audio-in that the user has picked. */
export class Uploader {
  readonly root = element('div', 'cid-toolbar cid-uploader');
  private readonly target = element('select', 'cid-inputs').attr('aria-label', say('input'));
  private queue = Promise.resolve();

  constructor(
    panel: JQuery,
    private readonly tell: (message: string, isError?: boolean) => void,
    private readonly onAnalysed: () => void,
  ) {
    const picker = filePicker((file) => this.enqueue(file));
    const choose = button('folder-open-o', 'chooseHint', () => picker.click()).append(
      element('span', 'cid-choose', say('choose')),
    );
    this.root.append(choose, element('span', '', say('into')), this.target, picker);
    this.takeDrops(panel);
  }

  listInputs(): void {
    const chosen = this.target.prop('disabled') ? undefined : this.target.val();
    const found = inputs();
    const options = found.map(({ id, label }) => new Option(label, id, false, id === chosen));
    this.target.empty().append(options, new Option(say('noInput'), '', false, chosen === ''));
    this.target.prop('disabled', found.length === 0);
  }

  /** One at a time, so that the file that came last is the one left on show. */
  private enqueue(file: File): void {
    this.queue = this.queue.then(() => this.send(file));
  }

  private async send(file: File): Promise<void> {
    this.listInputs();
    const node = this.target.val();
    try {
      if (file.size > MOST_UPLOAD_BYTES) throw new Error(say('errors.tooLarge', { most: MOST_UPLOAD_BYTES / 2 ** 20 }));
      this.tell(`${file.name}: ${say('analysing')}`);
      // The flow gets the file in any case, as its settings may make sense of what the analyser cannot.
      await analyse(file)
        .then(this.onAnalysed)
        .finally(() => node && upload(String(node), file));
    } catch (error) {
      this.tell(`${file.name}: ${(error as Error).message}`, true);
    }
  }

  private takeDrops(panel: JQuery): void {
    const isOurs = ({ target, clientX, clientY, dataTransfer }: DragEvent): boolean => {
      if (!dataTransfer?.types.includes('Files')) return false;
      if (panel[0].contains(target as Node)) return true;
      const { left, right, top, bottom } = panel[0].getBoundingClientRect();
      const isAbove = clientX > left && clientX < right && clientY > top && clientY < bottom;
      return isAbove && $(target as Element).closest(IMPORT_OVERLAY).length > 0;
    };
    const handle = (event: DragEvent): void => {
      const ours = isOurs(event);
      panel.toggleClass('cid-dropping', ours && event.type === 'dragover');
      if (!ours) return;
      event.preventDefault();
      event.stopPropagation();
      $(IMPORT_OVERLAY).hide();
      if (event.type === 'drop') for (const file of Array.from(event.dataTransfer?.files ?? [])) this.enqueue(file);
    };
    document.addEventListener('dragover', handle, true);
    document.addEventListener('drop', handle, true);
    panel.on('dragleave', () => panel.removeClass('cid-dropping'));
  }
}
