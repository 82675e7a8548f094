// A dropped file, analysed with no flow.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import path from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Report } from '../../lib/analysis/report';
import { TELEPHONE } from '../../lib/audio/raw-format';
import { inSlices } from '../../lib/calls/slices';
import { SECOND } from '../../lib/engine/limits';
import { readRecording } from '../../lib/recordings/read';
import { type Capture, LONGEST } from './capture';

const MOST = { minutes: 20, recordings: 10, warnings: 10 };
const USE_COMMAND = 'The callerid command reads all of it';

interface Recording {
  line?: string;
  pieces: Int16Array[];
}

async function recordingsIn(
  file: Buffer,
  filename: string,
  signal: AbortSignal,
  warn: (text: string) => void,
): Promise<Recording[]> {
  const recordings = new Map<number, Recording>();
  let room = MOST.minutes * 60 * SECOND;
  for await (const { recording, line, samples } of readRecording(file, {
    filename,
    raw: TELEPHONE,
    channel: 'auto',
    signal,
    warn,
  })) {
    await turn(undefined, { signal });
    if (samples.length === 0) continue;
    if (!recordings.has(recording) && recordings.size === MOST.recordings) {
      warn(`Only the first ${MOST.recordings} recordings in this file are shown. ${USE_COMMAND}`);
      break;
    }
    const { pieces } = recordings.get(recording) ?? { pieces: [] as Int16Array[] };
    recordings.set(recording, { line, pieces });
    pieces.push(samples.slice(0, room));
    room -= samples.length;
    if (room >= 0) continue;
    warn(`Only the first ${MOST.minutes} minutes of this file are shown. ${USE_COMMAND}`);
    break;
  }
  return [...recordings.values()];
}

/** In shared memory, so that the analyser's thread needs no copy. */
async function joined(pieces: Int16Array[]): Promise<Int16Array> {
  const samples = new Int16Array(new SharedArrayBuffer(pieces.reduce((sum, { byteLength }) => sum + byteLength, 0)));
  let at = 0;
  await inSlices(pieces, (piece) => {
    samples.set(piece, at);
    at += piece.length;
  });
  return samples;
}

async function reportsOn(samples: Int16Array, signal: AbortSignal): Promise<Report[]> {
  const thread = new Worker(path.join(__dirname, 'analyser-thread.js'), { workerData: samples, execArgv: [] });
  try {
    const [reports] = await once(thread, 'message', { signal });
    return reports;
  } finally {
    void thread.on('error', () => {}).terminate();
  }
}

/** The bytes and fields of a recording's message, if it has just one. */
function messageOf(reports: Report[]): Pick<Capture, 'frame' | 'call' | 'measurements'> {
  const [report, ...others] = reports.filter(({ signals }) => signals.some(({ frame }) => frame));
  const signal = others.length > 0 ? undefined : report?.signals.find(({ frame }) => frame);
  // The bytes of a doubtful message can make a frame that looks sound, and with it a wrong number.
  if (!signal?.frame || !report.call) return { measurements: {} };
  const { format, modulation } = signal;
  return { frame: Buffer.from(signal.frame, 'hex'), call: report.call, measurements: { format, modulation } };
}

/** One capture for each track or stream, those with a call first. Throws if the file cannot be read. */
export async function captureRecordings(file: Buffer, name: string, signal: AbortSignal): Promise<Capture[]> {
  const warnings: string[] = [];
  const warn = (text: string): void => void warnings.splice(MOST.warnings - 1, 1, text);
  const recordings = await recordingsIn(file, name, signal, warn);
  if (recordings.length === 0) throw new Error(['This file holds no audio', ...warnings].join('. '));
  const captures: Capture[] = [];
  for (const [index, { line, pieces }] of recordings.entries()) {
    const samples = await joined(pieces);
    const reports = await reportsOn(samples, signal);
    captures.push({
      id: randomUUID(),
      time: Date.now(),
      line: recordings.length > 1 ? `${name} (${line ?? index + 1})` : name,
      source: 'file',
      from: 0,
      to: samples.length,
      received: { position: 0, samples },
      reports,
      warnings,
      steps: [],
      receivedEvents: [],
      sent: [],
      ...messageOf(reports),
    });
  }
  const hasCall = ({ reports }: Capture): number => Number(reports?.some(({ call }) => call));
  return captures.sort((a, b) => hasCall(b) - hasCall(a));
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Int16Array): Buffer => Buffer.from(buffer, byteOffset, byteLength);

/** A run that a dropped file has caused is shown on the whole of that file. */
export function withRecording(run: Capture, kept: readonly Capture[]): Capture {
  const { position, samples } = run.received;
  const file = kept.find(({ source, line }) => source === 'file' && line === run.line);
  // The flow may have read another channel or format, or another file of that name.
  const same = file?.received.samples.subarray(position, position + samples.length);
  if (!file || !same?.length || !bytesOf(same).equals(bytesOf(samples))) return run;
  // Two directions are mixed in one go, which would take too long.
  if (run.sent.length > 0 && file.to > 4 * LONGEST) return run;
  const { source, from, to, received, reports, warnings } = file;
  return { ...run, source, from, to: Math.max(to, run.to), received, reports: run.reports ?? reports, warnings };
}
