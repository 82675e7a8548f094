import { SAMPLE_RATE } from '../../dsp/rate';

export type Program = 'alsa' | 'sox';
export type Command = [program: string, ...words: string[]];

/**
 * A leading dash would be an option, and both sox and ALSA run what follows a bar, which ALSA also takes escaped.
 * So only what the names of real devices need is let through.
 */
const DEVICE_NAME = /^[\p{L}\p{N}][\p{L}\p{N} _:,.=()+&'’®™-]*$/u;
/** sox opens whatever a playlist names. */
const PLAYLIST = /\.(m3u|pls)$/i;

const SOX_DRIVERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'coreaudio', win32: 'waveaudio' };

export const PACKAGES: Record<Program, string> = { alsa: 'alsa-utils', sox: 'sox' };

export function checkedDevice(device: string): string {
  if (DEVICE_NAME.test(device) && !PLAYLIST.test(device)) return device;
  throw new Error(
    `The device is ${JSON.stringify(device.slice(0, 60))}; it must be a sound card's name, such as default or ` +
      'plughw:1,0, that starts with a letter or digit and has no bars, slashes or double quotes',
  );
}

/** ALSA's own default is half a second of buffer, too slow to answer an alerting tone. */
function alsaWords(device: string, rate: number, channels: number, bufferMs: number): string[] {
  return [
    '--quiet',
    `--device=${checkedDevice(device)}`,
    '--file-type=raw',
    '--format=S16_LE',
    `--rate=${rate}`,
    `--channels=${channels}`,
    '--period-time=20000',
    `--buffer-time=${bufferMs * 1000}`,
  ];
}

const soxCard = (device: string): string[] => ['-t', SOX_DRIVERS[process.platform] ?? 'alsa', checkedDevice(device)];
/** The card's own format. Without it, sox opens the card at 48 kHz in stereo, whatever it is to write. */
const soxFormat = (rate: number, channels: number): string[] => `-b 16 -r ${rate} -c ${channels}`.split(' ');
const soxPipe = (rate: number, channels: number): string[] =>
  `-t raw -e signed-integer -b 16 -L -r ${rate} -c ${channels} -`.split(' ');
/** Errors only, no dither, and 20 ms at a time. */
const soxOptions = (rate: number, channels: number): string[] =>
  `-q -V1 -D --buffer ${Math.round(rate / 50) * channels * 2}`.split(' ');

/** Writes signed 16-bit little-endian samples to its standard output. A long buffer adds no delay to capture. */
export function captureCommand(program: Program, device: string, rate: number, channels: number): Command {
  if (program === 'alsa') return ['arecord', ...alsaWords(device, rate, channels, 500)];
  const input = [...soxFormat(rate, channels), ...soxCard(device)];
  return ['sox', ...soxOptions(rate, channels), ...input, ...soxPipe(rate, channels)];
}

/** Plays 8 kHz mono from its standard input. */
export function playbackCommand(program: Program, device: string): Command {
  if (program === 'alsa') return ['aplay', ...alsaWords(device, SAMPLE_RATE, 1, 60)];
  return ['sox', ...soxOptions(SAMPLE_RATE, 1), ...soxPipe(SAMPLE_RATE, 1), ...soxCard(device)];
}
