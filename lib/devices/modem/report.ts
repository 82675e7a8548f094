// Turns a modem's Caller ID lines back into a frame, so that one parser reads every source.
import { withAbsence, withReasons } from '../../messages/absence';
import type { Call, RawParameter } from '../../messages/call';
import { codeFor } from '../../messages/codecs';
import { warn } from '../../messages/fields';
import {
  ENVELOPE_BYTES,
  joinParameters,
  MAX_BODY_BYTES,
  MESSAGE_TYPE,
  makeFrame,
  splitParameters,
} from '../../messages/frame';
import { absenceIn, TABLE } from '../../messages/parameters';
import { type ParseOptions, parseFrame } from '../../messages/parse';
import { ABSENCE } from '../../messages/words';
import type { ReportLine, Tag } from './report-line';

/** `raw` is the modem's lines, with one character for each byte. */
export type Report = { raw: string[] } & (
  | { call: Call & { ringPattern?: string }; frame?: Buffer }
  | { problem: string }
);

/** The properties that a call has even when it says nothing about the caller. */
const NO_NEWS = ['type', 'format', 'date', 'unknown', 'raw', 'warnings'];

/** The letter by which a frame gives the reason, if the value is a word for no number. */
export function absenceLetter(value: string): string | undefined {
  const { numberAbsent } = withReasons<Partial<Call>>({ number: value });
  return numberAbsent && String.fromCharCode(codeFor('numberAbsent', ABSENCE, numberAbsent));
}

const valuesOf = (lines: readonly ReportLine[], tag: Tag): string[] =>
  lines.flatMap((line) => (line.tag === tag ? line.value : (line.also?.[tag] ?? [])));

function bytesOf(hex: string): Buffer | undefined {
  const digits = hex.replaceAll(' ', '');
  return /^(?:[0-9a-f]{2})+$/i.test(digits) ? Buffer.from(digits, 'hex') : undefined;
}

export function readRaw({ value, text }: ReportLine, options: ParseOptions): Report {
  const raw = [text];
  const bytes = bytesOf(value);
  if (!bytes) return { raw, problem: 'it is not whole bytes of hex' };
  const unchecked = bytes.length === bytes[1] + ENVELOPE_BYTES - 1;
  const { call, error } = parseFrame(unchecked ? makeFrame(bytes[0], bytes.subarray(2)) : bytes, options);
  if (error) return { raw, problem: error.message };
  if (unchecked) warn(call, 'the modem left out the checksum, so the frame could not be checked');
  return { raw, call: withAbsence(call as Call), ...(!unchecked && { frame: bytes }) };
}

function namedParameters(lines: readonly ReportLine[]): RawParameter[] {
  const first = (tag: Tag): string => valuesOf(lines, tag).find(Boolean) ?? '';
  const reason = (tag: Tag): string => valuesOf(lines, tag).map((value) => absenceLetter(value) ?? 'O')[0] ?? '';
  // Some modems add a fifth digit to the time.
  const time = first('time').replace(/^(\d{4})\d$/, '$1');
  // Some follow a real number with NMBR = O.
  const number =
    valuesOf(lines, 'number').find((value) => value && !absenceLetter(value)) ??
    (first('number') || reason('noNumber'));
  const dialable = first('dialable');
  const absence = absenceLetter(number || dialable);
  const name = first('name') || reason('noName');
  const dateTime = first('dateTime').replace(/[-/: ]/g, '');
  const fields: [{ code: number }, string][] = [
    // A frame's date has no seconds.
    [TABLE.date, dateTime.replace(/^(\d{8})\d\d$/, '$1') || first('date') + time],
    [absence ? TABLE.numberAbsent : TABLE.number, absence ?? (number || dialable)],
    // Beside a number or its absence, this may be the called number: the region decides.
    [TABLE.dialableNumber, number && dialable !== number ? dialable : ''],
    [absenceIn(name) ? TABLE.nameAbsent : TABLE.name, name],
  ];
  return fields
    .filter(([, value]) => value)
    .map(([{ code }, value]) => ({ code, bytes: Buffer.from(value, 'latin1') }));
}

export function readFormatted(lines: readonly ReportLine[], options: ParseOptions): Report {
  const raw = lines.map(({ text }) => text);
  const warnings: string[] = [];
  const offered = namedParameters(lines);
  for (const { value } of lines.filter(({ tag, value }) => tag === 'parameters' && value)) {
    const { parameters, rest } = splitParameters(bytesOf(value) ?? Buffer.of(0));
    if (rest.length === 0) offered.push(...parameters);
    else warnings.push('a MESG line is not a parameter in hex');
  }

  let room = MAX_BODY_BYTES;
  const parameters = offered.filter(({ bytes }) => {
    const fits = bytes.length + 2 <= room;
    if (fits) room -= bytes.length + 2;
    else warnings.push('a field is too long for a frame');
    return fits;
  });
  const has = ({ code }: { code: number }): boolean => parameters.some((parameter) => parameter.code === code);
  const type = has(TABLE.messageWaiting) ? MESSAGE_TYPE.messageWaiting : MESSAGE_TYPE.call;
  const frame = makeFrame(type, joinParameters(parameters));
  const { call } = parseFrame(frame, options);
  for (const warning of warnings) warn(call, warning);
  if (Object.keys(call).every((key) => NO_NEWS.includes(key))) {
    return { raw, problem: ['it names no caller', ...(call.warnings ?? [])].join('; ') };
  }
  // This bypasses the frame, where parameter 03 would be read as the caller in the region telcordia.
  const calledNumber = valuesOf(lines, 'called').find((value) => /^\+?\d{1,20}$/.test(value));
  return { raw, call: withAbsence({ ...(call as Call), ...(calledNumber && { calledNumber }) }), frame };
}
