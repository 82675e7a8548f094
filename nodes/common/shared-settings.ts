import { isCharset } from '../../lib/messages/charset';
import { DTMF_COUNTRIES } from '../../lib/messages/dtmf';
import { PRESETS } from '../../lib/signals/tone/presets';
import { choice, count, main, type NumberSetting, number, text, type Values } from './settings';

export const leastLevel = (value: number): NumberSetting => number(value, -80, 0, 'dB');
export const spurious = (value: number): NumberSetting => number(value, -40, 40, 'dB');
export const mostTwist = (value: number): NumberSetting => number(value, 0, 20, 'dB');
export const sendLevel = (value: number): NumberSetting => number(value, -60, 0, 'dB');
/** Two tones at -6 dB each would touch full scale, and clip with any twist. */
export const PAIR_LEVEL = sendLevel(-7);
export const SEND_TWIST = number(0, -12, 12, 'dB');
export const HEARD_COUNTRY = choice('auto', ['auto', ...DTMF_COUNTRIES]);
export const TONE_PATTERN = main(text('us busy', { syntax: 'tones', suggest: [...PRESETS.keys()] }));
export const BAUD = count(1200, 1100, 1300, 'baud');

/** How the bytes of a frame are to be understood. */
export const DIALECT = {
  region: choice('auto', ['auto', 'etsi', 'telcordia']),
  charset: text('auto', {
    suggest: ['auto', 'ascii', 'etsi', 'latin1', 'gb2312', 'utf8', 'windows-1251', 'shift_jis'],
  }),
};

export function checkDialect({ region, charset }: Values<typeof DIALECT>): Values<typeof DIALECT> {
  if (charset === '' || isCharset(charset)) return { region, charset: charset || 'auto' };
  throw new Error(
    `The setting "charset" must be auto or a character set such as ascii, latin1 or gb2312, but it is "${charset}"`,
  );
}
