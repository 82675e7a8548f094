// The decoders that a user could pick instead. Each is told the modulation; the product is not.
// Needs: apt-get install libspandsp-dev minimodem multimon-ng sox
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { TONES, wav } from './signals.mjs';

const dir = mkdtempSync(path.join(tmpdir(), 'peers-'));
process.on('exit', () => rmSync(dir, { recursive: true }));
const run = (command, args, input) => execFileSync(command, args, { input, stdio: 'pipe' });
function saved(data) {
  const file = path.join(dir, 'in.wav');
  writeFileSync(file, wav(data));
  return file;
}
const multimon = (mode, data) => run('multimon-ng', ['-q', '-a', mode, '-t', 'wav', saved(data)]).toString('latin1');

export function spandsp(mode, data) {
  const program = path.join(dir, 'spandsp');
  if (!existsSync(program))
    run('gcc', ['-O2', fileURLToPath(new URL('spandsp.c', import.meta.url)), '-lspandsp', '-lm', '-o', program]);
  return run(program, [mode], data).toString();
}

/** The date, number and name in a frame: multimon-ng prints those, and not the bytes. */
function textsOf(bytes) {
  const texts = [];
  for (let at = 2; at < bytes.length - 1; at += 2 + bytes[at + 1])
    if ([1, 2, 7].includes(bytes[at])) texts.push(bytes.toString('latin1', at + 2, at + 2 + bytes[at + 1]));
  return texts;
}

/** Whether each peer reads the frame in these raw samples. */
export const FSK_PEERS = {
  spandsp: (data, { modulation, bytes }) => spandsp(modulation, data).includes(bytes.toString('hex')),
  minimodem: (data, { modulation, bytes }, [mark, space] = TONES[modulation]) =>
    run('minimodem', ['--rx', '1200', '-q', '-M', `${mark}`, '-S', `${space}`, '-f', saved(data)]).includes(bytes),
  multimon: (data, { bytes }, said = multimon('CLIPFSK', data)) => textsOf(bytes).every((text) => said.includes(text)),
};

export const DTMF_PEERS = {
  spandsp: (data, { digits }) => spandsp('dtmf', data) === digits,
  multimon: (data, { digits }) => multimon('DTMF', data).replace(/DTMF: |\s/g, '') === digits,
};
