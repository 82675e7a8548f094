// What a file's name says of a file with no header, as Asterisk, FreeSWITCH and sox name them.
import type { Encoding } from '../audio/encodings';
import { type RawFormat, TELEPHONE } from '../audio/raw-format';

const LAW_OF = new Map<string, Encoding>([
  ...['ulaw', 'mulaw', 'ul', 'ulw', 'mu', 'pcmu', 'g711u'].map((name) => [name, 'ulaw'] as const),
  ...['alaw', 'al', 'alw', 'pcma', 'g711a'].map((name) => [name, 'alaw'] as const),
]);

/** Asterisk's `.sln16` and FreeSWITCH's `.r16` give the rate in kHz, rounded down. */
const LINEAR = /^(?:slin|sln|r)(8|12|16|24|32|44|48|96|192)$|^(?:slin|sln|l16)$/;

/** These name an encoding and leave the rate open. */
const ENCODING_OF = new Map<string, Encoding>([
  ['s16', 's16le'],
  ['sw', 's16le'],
  ['s24', 's24le'],
  ['s32', 's32le'],
  ['s8', 's8'],
  ['sb', 's8'],
  ['u8', 'u8'],
  ['ub', 'u8'],
  ['f32', 'f32le'],
  ['f64', 'f64le'],
]);

export const extensionOf = (filename: string): string => /\.([a-z\d-]+)$/i.exec(filename)?.[1].toLowerCase() ?? '';

/** The format of a headerless file with this extension, where the user has `chosen` one for raw audio. */
export function rawFormatNamed(extension: string, chosen: RawFormat): RawFormat | undefined {
  const law = LAW_OF.get(extension);
  // Who has chosen this law has chosen its rate and channels too.
  if (law) return chosen.encoding === law ? chosen : { ...TELEPHONE, encoding: law };
  const linear = LINEAR.exec(extension);
  if (linear) return { ...TELEPHONE, rate: linear[1] === '44' ? 44_100 : 1000 * Number(linear[1] ?? 8) };
  const encoding = ENCODING_OF.get(extension);
  if (encoding) return { ...chosen, encoding };
  return extension === 'raw' || extension === 'pcm' ? chosen : undefined;
}
