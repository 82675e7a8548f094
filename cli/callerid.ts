#!/usr/bin/env node
import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { parseArgs } from 'node:util';
import { Analyser } from '../lib/analysis/analyser';
import { type Report, STANDARDS } from '../lib/analysis/report';
import { callerOf, kindsOf, textOf } from '../lib/analysis/text';
import { CHANNEL_CHOICES } from '../lib/audio/downmixer';
import { TELEPHONE } from '../lib/audio/raw-format';
import { asChoice } from '../lib/messages/values';
import { extensionOf } from '../lib/recordings/names';
import { type DecodedPiece, readRecording } from '../lib/recordings/read';

const USAGE = `usage: callerid [--report | --json] [--standard ${STANDARDS.join('|')}] FILE...

Prints the calls in each recording. FILE may be - for standard input.

  --report      every signal, and each check against the standard
  --json        the same as a JSON array of reports
  --standard    the standard to check against; it asks for the checks too
  --channel     auto, left, right or mix
  --rate, --encoding, --channels
                the format of headerless audio, such as 16000, ulaw and 1

Exits with 1 if a check has failed or a file has no call, and with 2 if a file cannot be read.`;

const [PASSED, FAILED, UNUSABLE] = [0, 1, 2];
const OPTIONS = {
  report: { type: 'boolean' },
  json: { type: 'boolean' },
  standard: { type: 'string' },
  channel: { type: 'string' },
  rate: { type: 'string' },
  encoding: { type: 'string' },
  channels: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];
type Found = Report & { file: string; line?: string };

async function reportsOf(file: string, options: Options): Promise<Found[]> {
  const standard = asChoice('--standard', options.standard ?? 'auto', STANDARDS);
  const channel = asChoice('--channel', options.channel ?? 'auto', CHANNEL_CHOICES);
  const reading = {
    filename: file,
    raw: TELEPHONE,
    hints: options,
    channel,
    signal: new AbortController().signal,
    warn: (text: string) => console.error(`callerid: ${file}: ${text}`),
  };
  const found: Found[] = [];
  let current: (DecodedPiece & { analyser: Analyser }) | undefined;
  for await (const heard of readRecording(await (file === '-' ? buffer(process.stdin) : readFile(file)), reading)) {
    if (heard.samples.length === 0) continue;
    if (heard.recording !== current?.recording) {
      current?.analyser.flush();
      current = {
        ...heard,
        analyser: new Analyser((report) => found.push({ file, line: heard.line, ...report }), { standard }),
      };
    }
    current.analyser.push(heard.samples);
  }
  current?.analyser.flush();
  return found;
}

/** A call, or why a message could not be read, with its time. */
function callsOf(reports: Found[], prefix: string): string[] {
  return reports.flatMap(({ line, call, signals }) => {
    const data = signals.find(({ frame, error }) => frame ?? error);
    const said = call ? callerOf(call) : `unreadable: ${data?.error?.message}`;
    return data ? `${prefix}${line ? `${line}  ` : ''}${(data.start / 1000).toFixed(2)} s  ${said}` : [];
  });
}

function whyNoCall(file: string, reports: Report[], { encoding }: Options): string {
  const signals = reports.flatMap((report) => report.signals);
  const error = signals.find((signal) => signal.error)?.error;
  const kinds = kindsOf(signals);
  const reason =
    error?.message ??
    (kinds.length > 0 ? `it has only these signals: ${kinds.join(', ')}` : 'it has no signal that the analyser knows');
  const isGuessed = !encoding && ['raw', 'pcm'].includes(extensionOf(file));
  return isGuessed ? `${reason} (as 16-bit samples; --encoding gives another format)` : reason;
}

async function main(): Promise<number> {
  const { values: options, positionals: files } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (options.help || files.length === 0) {
    (options.help ? console.log : console.error)(USAGE);
    return options.help ? PASSED : UNUSABLE;
  }
  const isChecked = Boolean(options.report || options.json || options.standard);
  const all: Found[] = [];
  let status = PASSED;
  for (const file of files) {
    const reports = await reportsOf(file, options).catch((error: Error) =>
      console.error(`callerid: ${file}: ${error.message}`),
    );
    const hasCall = reports?.some(({ call }) => call);
    const hasFailed = reports?.some(({ pass, signals }) => (isChecked ? !pass : signals.some(({ error }) => error)));
    status = Math.max(status, !reports ? UNUSABLE : hasFailed || !hasCall ? FAILED : PASSED);
    if (!reports) continue;
    all.push(...reports);
    const prefix = files.length > 1 ? `${file}: ` : '';
    const lines = isChecked
      ? reports.map((report) => `${prefix}${report.line ? `${report.line}: ` : ''}${textOf(report)}\n`)
      : callsOf(reports, prefix);
    if (!options.json && lines.length > 0) console.log(lines.join('\n'));
    if (!hasCall) console.error(`callerid: ${file}: no call could be read: ${whyNoCall(file, reports, options)}`);
  }
  if (options.json) console.log(JSON.stringify(all, null, 2));
  return status;
}

// A reader such as `head` may close the pipe.
process.stdout.on('error', () => process.exit());
main().then(
  (status) => {
    process.exitCode = status;
  },
  (error: Error) => {
    console.error(`callerid: ${error.message}\n${USAGE.split('\n')[0]}`);
    process.exitCode = UNUSABLE;
  },
);
