// What a file's name says of a file with no header, as Asterisk, FreeSWITCH and sox name them.
import { basename } from 'node:path';
import type { Encoding } from '../audio/encodings';
import { isSameFormat, type RawFormat, TELEPHONE } from '../audio/raw-format';
import { isText } from '../audio/sniff';
import { startsWithWavHeader } from '../audio/wav';
import { READABLE } from './unpack';

const LAW_OF = new Map<string, Encoding>([
  ...['ulaw', 'mulaw', 'ul', 'ulw', 'mu', 'pcmu', 'g711u'].map((name) => [name, 'ulaw'] as const),
  ...['alaw', 'al', 'alw', 'pcma', 'g711a'].map((name) => [name, 'alaw'] as const),
]);

/** Asterisk's `.sln16` and FreeSWITCH's `.r16` give the rate in kHz, rounded down. */
const LINEAR = /^(?:slin|sln|r)(8|12|16|24|32|44|48|96|192)$|^(?:slin|sln|l16)$/;

/** These name an encoding and leave the rate open. */
const ENCODING_OF = new Map<string, Encoding>([
  ...(['s16', 's24', 's32', 'f32', 'f64'] as const).map((name) => [name, `${name}le`] as const),
  ...Object.entries({ sw: 's16le', s8: 's8', sb: 's8', u8: 'u8', ub: 'u8' } as const),
]);

export const extensionOf = (filename: string): string => /\.([a-z\d-]+)$/i.exec(filename)?.[1].toLowerCase() ?? '';

/** The format of a headerless file with this extension, where the user has `chosen` one for raw audio. */
export function rawFormatNamed(extension: string, chosen: RawFormat): RawFormat | undefined {
  const law = LAW_OF.get(extension);
  // If the user chose this same law, the rate and channels chosen with it hold too.
  if (law) return chosen.encoding === law ? chosen : { ...TELEPHONE, encoding: law };
  const linear = LINEAR.exec(extension);
  if (linear) return { ...TELEPHONE, rate: linear[1] === '44' ? 44_100 : 1000 * Number(linear[1] ?? 8) };
  const encoding = ENCODING_OF.get(extension);
  if (encoding) return { ...chosen, encoding };
  return extension === 'raw' || extension === 'pcm' ? chosen : undefined;
}

const subjectOf = (filename: string | undefined): string =>
  filename === undefined ? 'msg.payload' : `The file "${basename(filename)}"`;

/** Anything can be read as raw samples, so what plainly is none must be refused before it passes for silence. */
export function checkIsAudio(start: Uint8Array, filename: string | undefined, { encoding }: RawFormat): void {
  if (start.length === 0) throw new Error(`${subjectOf(filename)} is empty: it holds no audio`);
  // Quiet G.711 is full of letters.
  if (!encoding.endsWith('law') && isText(start)) throw new Error(`${subjectOf(filename)} is text; send ${READABLE}`);
}

/** A warning, if nothing but the default says what format a file has. */
export function guessedFormat(start: Uint8Array, filename: string, raw: RawFormat): string | undefined {
  if (startsWithWavHeader(start) || !isSameFormat(raw, TELEPHONE) || rawFormatNamed(extensionOf(filename), raw))
    return undefined;
  return `${subjectOf(filename)} has no header, and its name does not give its format, so it is read as raw 8 kHz 16-bit samples`;
}
