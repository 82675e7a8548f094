import type { LineSummary, LiveView, RunSummary, RunView } from '../../nodes/scope/views';
import { ask, postFile } from '../server';

const WAV_HEADER_BYTES = 44;
const CHANNELS_AT = 22;

export interface Recording {
  wav: ArrayBuffer;
  received: Float32Array;
  sent: Float32Array;
}

export const fetchRuns = (): Promise<RunSummary[]> => ask('runs', { cache: false });

export const clearRuns = (): Promise<void> => ask('runs', { method: 'DELETE' });

export const fetchRun = (id: string, standard = ''): Promise<RunView> =>
  ask(`runs/${id}`, { data: standard && { standard } });

export const fetchLines = (): Promise<LineSummary[]> => ask('lines', { cache: false });

export const fetchLive = (id: string): Promise<LiveView | null> => ask(`lines/${id}`, { cache: false });

export async function fetchRecording(id: string): Promise<Recording> {
  const wav = await ask<ArrayBuffer>(`runs/${id}/audio`, { xhrFields: { responseType: 'arraybuffer' } });
  const count = new DataView(wav).getUint16(CHANNELS_AT, true);
  const samples = new Int16Array(wav, WAV_HEADER_BYTES);
  const channel = (side: number): Float32Array =>
    new Float32Array(side < count ? samples.length / count : 0).map((_, at) => samples[count * at + side] / 32768);
  return { wav, received: channel(0), sent: channel(1) };
}

export const analyse = (file: File): Promise<RunSummary[]> =>
  postFile(`recordings?name=${encodeURIComponent(file.name)}`, file);

export const upload = (node: string, file: File): Promise<void> =>
  postFile(`inputs/${encodeURIComponent(node)}?name=${encodeURIComponent(file.name)}`, file);
