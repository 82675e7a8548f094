import type { DialPlan } from '../numbers';
import { csvEntries } from './csv';
import type { Entries } from './entry';
import { fritzBoxEntries, isFritzBox } from './fritzbox';
import type { TextFile } from './text';
import { isVCard, vCardEntries } from './vcard';

export const FORMATS = 'The formats that are read are CSV, vCard and FRITZ!Box XML';

/** A workbook or an archive starts with dozens. */
const MOST_STRAY_ZEROS = 4;
/** These have commas and numbers enough to be misread as CSV. */
const UNREAD: [string, RegExp][] = [
  ['JSON', /^\s*(\[\s*)*(\{\s*["}]|\[\s*["\]])/],
  ['LDIF', /^dn::? /m],
  ['PDF', /^%PDF/],
  ['RTF', /^\{\\rtf/],
  ['HTML', /^\s*<(!doctype html|html|table)/i],
  ['XML of another kind', /^\s*<([?!]|[\w:-]+(\s[^<>]*)?>\s*<)/],
  ['a calendar', /^\s*BEGIN:VCALENDAR/i],
];

/** Rejects if the file is in no format that is read. */
export async function entriesOf(file: TextFile, plan: DialPlan): Promise<Entries> {
  const start = file.opening.slice(0, 1000);
  if (start.split('\0').length - 1 > MOST_STRAY_ZEROS) throw new Error(`it is not text. ${FORMATS}`);
  if (!/\S/.test(file.opening)) throw new Error(`it is empty. ${FORMATS}`);
  if (isVCard(start)) return vCardEntries(file);
  if (isFritzBox(file.opening)) return fritzBoxEntries(file);
  const [format] = UNREAD.find(([, pattern]) => pattern.test(start)) ?? [];
  if (format) throw new Error(`it is ${format}. ${FORMATS}`);
  return csvEntries(file, plan);
}
