import { count, main, text } from '../common/settings';

export const SETTINGS = {
  country: main(text('', { suggest: ['AU', 'BR', 'CA', 'CN', 'DE', 'ES', 'FR', 'GB', 'IN', 'IT', 'JP', 'NL', 'US'] })),
  areaCode: main(text('')),
  phoneBook: main(text('')),
  encoding: text('', { suggest: ['windows-1252', 'windows-1250', 'windows-1251', 'macintosh', 'gbk', 'shift_jis'] }),
  block: text('', { multiline: true }),
  allow: text('', { multiline: true }),
  // The slowest common cadence starts a ring every 6 s, and identity is over before the second.
  ringTimeout: count(8000, 100, 120_000, 'ms'),
  identityWait: count(6000, 0, 60_000, 'ms'),
  logSize: count(100, 0, 1000),
  logKey: text('callerid'),
  logStore: text(''),
};
