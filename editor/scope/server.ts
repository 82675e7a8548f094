import type { RunSummary, RunView } from '../../nodes/scope/views';
import { ask, postFile } from '../server';

const WAV_HEADER_BYTES = 44;

export interface Recording {
  wav: ArrayBuffer;
  received: Float32Array;
  sent: Float32Array;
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
  postFile(`inputs/${encodeURIComponent(node)}?name=${encodeURIComponent(file.name)}`, file);
