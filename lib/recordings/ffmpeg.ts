// Has ffmpeg turn one file into WAV. It gets that file alone, through one named demuxer.
import { spawn } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Excerpt, Reading } from './recording';

export const FFMPEG_LIMITS = { atOnce: 4, silentSeconds: 20, seconds: 600, tracks: 8 };
const FILE = 'recording';
/** ffmpeg's WAV header, with its tags left out, is shorter. */
const HEADER_BYTES = 128;
const LONGEST_COMPLAINT = 200;
/** Characters kept of ffmpeg's log. The list of tracks comes at its start. */
const LONGEST_LOG = 65_536;

/** A kind of file as users know it, and the options that make ffmpeg read it as that and nothing else. */
export interface Demuxer {
  name: string;
  options: string;
  /** It may hold AMR, whose frames of comfort noise ffmpeg leaves out. Their time must not go with them. */
  hasGaps?: boolean;
}

let running = 0;
const waiting: (() => void)[] = [];

async function takeTurn(): Promise<() => void> {
  if (running < FFMPEG_LIMITS.atOnce) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  return () => (waiting.shift() ?? (() => running--))();
}

const argumentsFor = ({ options, hasGaps }: Demuxer, track: number): string[] =>
  [
    `-nostdin -hide_banner -nostats -loglevel level+info -protocol_whitelist file ${options} -i ${FILE}`,
    ...(hasGaps ? ['-af aresample=async=1:min_hard_comp=0.015:first_pts=0'] : []),
    `-map 0:a:${track} -map_metadata -1 -c:a pcm_s16le -f wav pipe:1`,
  ].flatMap((words) => words.split(' '));

/** Reads one audio track, and returns how many there are. */
async function* run(
  folder: string,
  demuxer: Demuxer,
  track: number,
  { signal, warn }: Reading,
): AsyncGenerator<Excerpt, number> {
  const { name } = demuxer;
  const { silentSeconds, seconds } = FFMPEG_LIMITS;
  const child = spawn('ffmpeg', argumentsFor(demuxer, track), { cwd: folder, signal, killSignal: 'SIGKILL' });
  let fault: Error | undefined;
  let log = '';
  const closed = new Promise<number | null>((resolve) => child.on('close', resolve));
  child.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    const reason =
      code === 'ENOENT' ? 'is not installed: install it, or convert the file to WAV' : `failed: ${message}`;
    fault ??= new Error(`This ${name} file needs ffmpeg, which ${reason}`);
  });
  child.stderr.on('data', (text: Buffer) => {
    if (log.length < LONGEST_LOG) log += text;
  });
  const stopAfter = (limit: number, what: string): NodeJS.Timeout =>
    setTimeout(() => {
      fault ??= new Error(`ffmpeg ${what} this ${name} file within ${limit} s, the limit, and was stopped`);
      child.kill('SIGKILL');
      child.stdout.destroy(fault);
    }, 1000 * limit);
  const overall = stopAfter(seconds, 'did not finish');
  const quiet = stopAfter(silentSeconds, 'gave no audio from');
  let held: Buffer | undefined = Buffer.alloc(0);
  try {
    for await (const bytes of child.stdout as AsyncIterable<Buffer>) {
      quiet.refresh();
      // ffmpeg writes a header even if it then decodes nothing, so the header is held back until audio follows.
      held &&= Buffer.concat([held, bytes]);
      if (held && held.length <= HEADER_BYTES) continue;
      yield { track, bytes: held ?? bytes };
      held = undefined;
    }
    const status = await closed;
    if (fault) throw fault;
    const complaint = /\[(?:error|fatal)\] (.*)/.exec(log)?.[1].slice(0, LONGEST_COMPLAINT);
    const said = complaint ? `; ffmpeg says "${complaint}"` : '';
    if (status !== 0 || held) throw new Error(`This ${name} file is damaged, or holds no audio${said}`);
    if (said) warn(`Part of this ${name} file could not be read${said}`);
    return log.split('Stream mapping:')[0].match(/Stream #0:\d+\S*: Audio:/g)?.length ?? 1;
  } finally {
    clearTimeout(overall);
    clearTimeout(quiet);
    child.kill('SIGKILL');
    child.stdout.destroy();
    await closed;
  }
}

export async function* throughFfmpeg(file: Uint8Array, demuxer: Demuxer, reading: Reading): AsyncGenerator<Excerpt> {
  const endTurn = await takeTurn();
  let folder: string | undefined;
  try {
    // Not through a pipe: an M4A keeps its index at its end.
    folder = await mkdtemp(path.join(tmpdir(), 'callerid-'));
    await writeFile(path.join(folder, FILE), file, { signal: reading.signal });
    const tracks = yield* run(folder, demuxer, 0, reading);
    const most = FFMPEG_LIMITS.tracks;
    if (tracks > most) reading.warn(`Only the first ${most} of this file's ${tracks} audio tracks are read`);
    for (let track = 1; track < Math.min(tracks, most); track++) yield* run(folder, demuxer, track, reading);
  } finally {
    endTurn();
    if (folder) await rm(folder, { recursive: true, force: true });
  }
}
