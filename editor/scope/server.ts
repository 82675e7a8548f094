// jQuery's ajax, with relative URLs, is what gets the editor's token and its root.
import type { RunSummary, RunView } from '../../nodes/scope/views';
import { say } from './words';

const WAV_HEADER_BYTES = 44;

export interface Recording {
  wav: ArrayBuffer;
  received: Float32Array;
  sent: Float32Array;
}

async function ask<T>(url: string, settings: JQuery.AjaxSettings = {}): Promise<T> {
  try {
    return await $.ajax(`callerid/${url}`, settings);
  } catch (thrown) {
    const { status, responseJSON } = thrown as JQuery.jqXHR;
    throw new Error(responseJSON?.message ?? say([`errors.${status}`, 'errors.other'], { status }));
  }
}

export const fetchRuns = (): Promise<RunSummary[]> => ask('runs', { cache: false });

export const fetchRun = (id: string): Promise<RunView> => ask(`runs/${id}`);

export async function fetchRecording(id: string): Promise<Recording> {
  const wav = await ask<ArrayBuffer>(`runs/${id}/audio`, { xhrFields: { responseType: 'arraybuffer' } });
  const pairs = new Int16Array(wav, WAV_HEADER_BYTES);
  const channel = (side: number): Float32Array =>
    new Float32Array(pairs.length / 2).map((_, at) => pairs[2 * at + side] / 32768);
  return { wav, received: channel(0), sent: channel(1) };
}

export const upload = (node: string, file: File): Promise<void> =>
  ask(`inputs/${encodeURIComponent(node)}?name=${encodeURIComponent(file.name)}`, {
    method: 'POST',
    data: file,
    processData: false,
    contentType: 'application/octet-stream',
  });
