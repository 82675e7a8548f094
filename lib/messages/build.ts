import {
  CALL_FORMATS,
  CALL_TYPES,
  type Call,
  type CallFormat,
  type CallType,
  type Display,
  type Field,
  isConverted,
  type RawParameter,
  REGIONS,
  type Region,
} from './call';
import { isCharset, onEtsiLine } from './charset';
import { warn } from './fields';
import { FIRST_OPERATOR_TYPE, joinParameters, MESSAGE_TYPE, makeFrame } from './frame';
import { absenceIn, MDMF_TYPES, PARAMETERS, type Parameter, parameterOf, SDMF_INDICATOR, TABLE } from './parameters';
import { parseFrame } from './parse';
import { breaches } from './rules';
import { asBytes, asChoice, asFlag, asInteger, asRecord, isGiven, refuse, show } from './values';
import { ABSENCE } from './words';

export interface BuildOptions {
  region?: Region;
  charset?: string;
  /** Overrides the call's own format. */
  format?: CallFormat;
}

export interface BuildResult {
  frame: Buffer;
  format: CallFormat;
  /** The call as the frame carries it. */
  call: Call;
}

type Given = Record<string, unknown>;
type CharsetOf = (value: unknown) => string;

/** Makes the frame for a call object, or for a bare number. An Error names the field, its value and what is allowed. */
export function buildFrame(input: unknown, options: BuildOptions = {}): BuildResult {
  const bare = typeof input === 'string' || typeof input === 'number';
  const given: Given = bare ? { number: input } : { ...asRecord('the call', input, 'a call object or a phone number') };
  const format = asChoice('format', options.format || given.format || 'MDMF', CALL_FORMATS);
  const type = isGiven(given.type) ? asChoice('type', given.type, CALL_TYPES) : impliedType(given);
  const chosen = asChoice('region', options.region ?? 'auto', REGIONS);
  // A dialable number that only repeats the number loses nothing where it has no place.
  if (given.dialableNumber === given.number && (format !== 'MDMF' || chosen === 'etsi')) delete given.dialableNumber;
  const region = regionFor(given, format, chosen);
  const charset = options.charset ?? 'auto';
  if (!isCharset(charset)) refuse('charset', charset, 'auto, ascii, latin1, gb2312 or a name that iconv-lite knows');

  const fields = PARAMETERS.filter(({ field }) => isGiven(given[field]));
  // A gateway from R1.5 or NTT to FSK should not fail over a detail that FSK has no code for.
  const dropped = fields.filter(({ origin }) => origin === 'converted' && !isConverted(format));
  const carried = fields.filter((parameter) => !dropped.includes(parameter));
  if (carried.length === 0 && !isGiven(given.unknown) && !isGiven(given.type)) {
    refuse('the call', input, 'a number, or an object with a field such as number, name or messageWaiting');
  }
  const isEtsi = region === 'auto' ? carried.some(({ origin }) => origin === 'etsi') : region === 'etsi';
  const charsetOf: CharsetOf = (value) =>
    isEtsi && !isConverted(format) ? charsetOnEtsiLine(value, charset) : charset;
  const frame =
    format === 'SDMF' ? buildSdmf(type, given, carried) : buildMdmf(type, format, given, carried, charsetOf);

  const call: Call = { type, format, ...parseFrame(frame, { region, charset, format }).call };
  for (const { field } of dropped) warn(call, `${field} is left out: ${format} has no place for it`);
  for (const warning of breaches(call, region)) warn(call, warning);
  return { frame, format, call };
}

/** Only a euro sign makes a difference to the bytes. */
function charsetOnEtsiLine(value: unknown, charset: string): string {
  const text = typeof value === 'string' ? value : (value as Partial<Display>).text;
  return typeof text === 'string' && text.includes('€') ? onEtsiLine(charset, /^[ -_a-~€]*$/.test(text)) : charset;
}

function impliedType(given: Given): CallType {
  const has = (...fields: Field[]): boolean => fields.some((field) => isGiven(given[field]));
  if (has('messageWaiting')) return 'message-waiting';
  if (has('charge', 'additionalCharge')) return 'advice-of-charge';
  // The rest may also come with a call.
  if (has('number', 'numberAbsent', 'dialableNumber', 'name', 'nameAbsent')) return 'call';
  if (has('messageCount', 'messageId')) return 'message-waiting';
  return has('display') ? 'short-message' : 'call';
}

/** Parameter 03 under the wrong standard would show the called number as the caller, or the reverse. */
function regionFor(given: Given, format: CallFormat, chosen: Region): Region {
  const { calledNumber, dialableNumber } = given;
  if (isGiven(calledNumber) && isGiven(dialableNumber)) {
    refuse('dialableNumber', dialableNumber, 'absent beside calledNumber, as both are parameter 03');
  }
  const region = isConverted(format) ? 'etsi' : chosen;
  if (isGiven(calledNumber) && region === 'telcordia') {
    refuse('calledNumber', calledNumber, 'absent in region telcordia, where parameter 03 is the caller');
  }
  if (isGiven(dialableNumber) && region === 'etsi') {
    refuse(
      'dialableNumber',
      dialableNumber,
      'absent in region etsi and in DTMF, R15 and NTT, where parameter 03 is the called number',
    );
  }
  if (region !== 'auto') return region;
  if (isGiven(dialableNumber)) return 'telcordia';
  return isGiven(calledNumber) ? 'etsi' : 'auto';
}

/** The bytes that a field arrived in, for as long as they still say what the field says. */
function originalBytes({ field, codec }: Parameter, given: Given, charset: string): Buffer | undefined {
  try {
    const bytes = asBytes(field, (given.raw as Given | undefined)?.[field] ?? []);
    return JSON.stringify(codec.read(field, bytes, charset)) === JSON.stringify(given[field]) ? bytes : undefined;
  } catch {
    // These are the bytes of a bad field, which has been given a new value since.
    return undefined;
  }
}

function writeField(parameter: Parameter, given: Given, charset: string): Buffer {
  const { field, codec, absence, maxBytes = Infinity } = parameter;
  const value = given[field];
  const reason = typeof value === 'string' && absenceIn(value.trim());
  if (absence && reason) refuse(field, value, `a real ${field}: for that letter, set ${absence} to '${reason}'`);
  const original = originalBytes(parameter, given, charset);
  if (original) return original;
  const bytes = codec.write(field, value, charset);
  if (bytes.length > maxBytes) refuse(field, value, `at most ${maxBytes} bytes long, not ${bytes.length}`);
  return bytes;
}

function unknownParameters(value: unknown): RawParameter[] {
  if (!isGiven(value)) return [];
  if (!Array.isArray(value)) refuse('unknown', value, 'an array of objects with code and bytes');
  return value.map((entry, index) => {
    const field = `unknown[${index}]`;
    const { code, bytes } = asRecord(field, entry, 'an object with code and bytes');
    return { code: asInteger(`${field}.code`, code, 0, 0xff), bytes: asBytes(`${field}.bytes`, bytes) };
  });
}

function buildMdmf(
  type: CallType,
  format: CallFormat,
  given: Given,
  fields: Parameter[],
  charsetOf: CharsetOf,
): Buffer {
  if (isConverted(format) && type !== 'call') refuse('type', type, `'call' in ${format}; use MDMF for the others`);
  const test = asFlag('test', given.test);
  if (test && (type !== 'call' || format !== 'MDMF')) refuse('test', test, 'absent unless this is an MDMF call');
  const typeByte =
    type === 'operator' ? asInteger('messageType', given.messageType, FIRST_OPERATOR_TYPE, 0xff) : MDMF_TYPES[type];
  if (type === 'operator' && isGiven(given.body)) {
    const body = asBytes('body', given.body);
    if (body.length === 0 || fields.length > 0) refuse('body', given.body, 'one byte or more, with no field beside it');
    return makeFrame(typeByte, body);
  }
  const known = fields.map((row) => ({ code: row.code, bytes: writeField(row, given, charsetOf(given[row.field])) }));
  const others = unknownParameters(given.unknown).filter(({ code }) => !known.some((raw) => raw.code === code));
  const parameters = [...known, ...others];
  // A body may not be empty, and this is what an exchange says when it knows nothing.
  if (parameters.length === 0) parameters.push({ code: TABLE.numberAbsent.code, bytes: Buffer.from('O') });
  return makeFrame(test ? MESSAGE_TYPE.test : typeByte, joinParameters(parameters));
}

function refuseBeyondSdmf(given: Given, fields: Parameter[], allowed: Field[]): void {
  const extra: string[] = fields.map(({ field }) => field).filter((field) => !allowed.includes(field));
  if (unknownParameters(given.unknown).length > 0) extra.push('unknown');
  if (asFlag('test', given.test)) extra.push('test');
  if (extra.length > 0) {
    const [field] = extra;
    throw new Error(`${field} is ${show(given[field])}, but SDMF carries only ${allowed.join(' and ')}: use MDMF`);
  }
}

function buildSdmf(type: CallType, given: Given, fields: Parameter[]): Buffer {
  if (type === 'message-waiting') {
    refuseBeyondSdmf(given, fields, ['messageWaiting']);
    if (typeof given.messageWaiting !== 'boolean') refuse('messageWaiting', given.messageWaiting, 'true or false');
    return makeFrame(MESSAGE_TYPE.sdmfMessageWaiting, Buffer.from(SDMF_INDICATOR[given.messageWaiting ? 'on' : 'off']));
  }
  if (type !== 'call') refuse('type', type, "'call' or 'message-waiting' in SDMF; use MDMF for the others");

  const identity = isGiven(given.number) || !isGiven(given.numberAbsent) ? 'number' : 'numberAbsent';
  refuseBeyondSdmf(given, fields, ['date', identity]);
  const caller = isGiven(given[identity]) ? writeField(parameterOf(identity), given, 'auto') : Buffer.from('O');
  // An unlisted code could be taken for a one-digit number.
  if (identity === 'numberAbsent' && !(caller[0] in ABSENCE)) {
    refuse(identity, given[identity], `one of ${Object.values(ABSENCE).join(', ')} in SDMF`);
  }
  // SDMF cannot leave the date out, and phones set their clocks by it, so a made-up one would do harm.
  const date = TABLE.date.codec.write('date', isGiven(given.date) ? given.date : new Date(), 'auto');
  return makeFrame(MESSAGE_TYPE.sdmfCall, Buffer.concat([date, caller]));
}
