import { type Call, type CallFormat, type CallType, isConverted, type RawParameter, type Region } from './call';
import { isPlainAscii, onEtsiLine } from './charset';
import { keepUnknown, readField, warn } from './fields';
import { checksum, ENVELOPE_BYTES, FIRST_OPERATOR_TYPE, hexByte, MESSAGE_TYPE, splitParameters } from './frame';
import {
  MDMF_TYPES,
  PARAMETERS,
  type Parameter,
  parameterOf,
  SDMF_DATE_BYTES,
  SDMF_INDICATOR,
  sdmfCallerField,
  TABLE,
} from './parameters';
import { contradictions } from './rules';
import { show } from './values';

export interface ParseOptions {
  region?: Region;
  charset?: string;
  /** What the frame came in, which settles region `auto`. */
  modulation?: 'bell202' | 'v23';
  /** DTMF, R15 or NTT when the frame was converted from one of them. SDMF and MDMF go by the type byte. */
  format?: CallFormat;
}

export interface FrameError {
  code: 'CHECKSUM_ERROR' | 'ILLEGAL_LENGTH' | 'UNKNOWN_TYPE' | 'MALFORMED';
  message: string;
}

interface ParseResult {
  /** With an error, whatever could be read: it may be wrong. */
  call: Partial<Call>;
  error?: FrameError;
}

type Standard = Exclude<Region, 'auto'>;

/** The one code that ETSI and Telcordia give different meanings. */
const CLASH = TABLE.dialableNumber.code;

/** Reads a frame (type, length, body, checksum). It never throws, whatever the bytes. */
export function parseFrame(frame: Uint8Array, options: ParseOptions = {}): ParseResult {
  if (frame.length < 2) return { call: {}, error: envelopeError(frame) };
  const body = Buffer.from(frame.subarray(2, 2 + frame[1]));
  const { call, error: bodyError } = parseBody(frame[0], body, body.length === frame[1], options);
  const error = envelopeError(frame) ?? bodyError;
  return error ? { call, error } : { call };
}

function envelopeError(frame: Uint8Array): FrameError | undefined {
  if (frame.length < ENVELOPE_BYTES) {
    const message = `only ${frame.length} of a frame's bytes came, too few for a type, a length and a checksum`;
    return { code: 'ILLEGAL_LENGTH', message };
  }
  const size = frame[1] + ENVELOPE_BYTES;
  if (frame.length !== size) {
    return { code: 'ILLEGAL_LENGTH', message: `the frame has ${frame.length} bytes, but its length byte says ${size}` };
  }
  const sent = frame[size - 1];
  const due = checksum(frame.subarray(0, -1));
  if (sent !== due) {
    return { code: 'CHECKSUM_ERROR', message: `the checksum is ${hexByte(sent)}, but the bytes give ${hexByte(due)}` };
  }
  return frame[1] === 0 ? { code: 'ILLEGAL_LENGTH', message: 'the frame has an empty body' } : undefined;
}

function parseBody(typeByte: number, body: Buffer, whole: boolean, options: ParseOptions): ParseResult {
  if (typeByte === MESSAGE_TYPE.sdmfCall) return parseSdmfCall(body, whole);
  if (typeByte === MESSAGE_TYPE.sdmfMessageWaiting) return parseSdmfIndicator(body);
  if (typeByte === MESSAGE_TYPE.test) return parseMdmf({ type: 'call', format: 'MDMF', test: true }, body, options);
  if (typeByte >= FIRST_OPERATOR_TYPE) return parseOperators(typeByte, body, options);
  const type = Object.entries(MDMF_TYPES).find(([, byte]) => byte === typeByte)?.[0] as CallType | undefined;
  if (type) {
    const format = type === 'call' && isConverted(options.format) ? options.format : 'MDMF';
    return parseMdmf({ type, format }, body, options);
  }
  const known = Object.values(MESSAGE_TYPE).map(hexByte).join(', ');
  const message = `the message type is ${hexByte(typeByte)}, but must be one of ${known}, or ${hexByte(FIRST_OPERATOR_TYPE)} to FF`;
  return { call: {}, error: { code: 'UNKNOWN_TYPE', message } };
}

function parseSdmfCall(body: Buffer, whole: boolean): ParseResult {
  const call: Call = { type: 'call', format: 'SDMF' };
  if (body.length < SDMF_DATE_BYTES) {
    const message = `the SDMF body has ${body.length} bytes, but must start with ${SDMF_DATE_BYTES} of date and time`;
    return { call, error: { code: 'MALFORMED', message } };
  }
  readField(call, parameterOf('date'), body.subarray(0, SDMF_DATE_BYTES), 'auto');
  const rest = body.subarray(SDMF_DATE_BYTES);
  // A number that is cut short would be a wrong one.
  if (whole) readField(call, parameterOf(sdmfCallerField(rest)), rest, 'auto');
  return { call };
}

function parseSdmfIndicator(body: Buffer): ParseResult {
  const call: Call = { type: 'message-waiting', format: 'SDMF' };
  const { on, off } = SDMF_INDICATOR;
  const sent = body.toString('latin1');
  if (sent === on || sent === off) return { call: { ...call, messageWaiting: sent === on } };
  const message = `the SDMF message-waiting body is ${show(sent)}, but must be '${on}' or '${off}'`;
  return { call, error: { code: 'MALFORMED', message } };
}

/** Only its operator knows what such a message holds, so no layout of its body is wrong. */
function parseOperators(messageType: number, body: Buffer, options: ParseOptions): ParseResult {
  const call: Call = { type: 'operator', format: 'MDMF', messageType };
  return splitParameters(body).rest.length > 0 ? { call: { ...call, body } } : parseMdmf(call, body, options);
}

function parseMdmf(call: Call, body: Buffer, options: ParseOptions): ParseResult {
  const { parameters, rest } = splitParameters(body);
  const known = standardOf(call, parameters, options);
  const standard = known ?? guessStandard(parameters);
  // 0x60 is € only on a line known to be ETSI's: a modem's report of a North American name would be guessed as one.
  const hasEuro = known === 'etsi' && !isConverted(call.format);
  const { charset = 'auto' } = options;
  for (const raw of parameters) {
    const parameter = lookUp(raw.code, standard, call.format);
    const isSevenBit = isPlainAscii(raw.bytes.subarray(parameter?.codec.textFrom));
    if (parameter) readField(call, parameter, raw.bytes, hasEuro ? onEtsiLine(charset, isSevenBit) : charset);
    else keepUnknown(call, raw);
  }
  // DTMF may mark a number as withheld and still send it.
  if (call.format !== 'DTMF') for (const warning of contradictions(call)) warn(call, warning);
  // Canadian lines send the caller as a dialable number alone.
  if (call.dialableNumber && !call.number && !call.numberAbsent) call.number = call.dialableNumber;
  if (rest.length === 0) return { call };
  const fault = rest.length === 1 ? 'has no length' : `claims ${rest[1]} bytes, but ${rest.length - 2} are left`;
  const message = `parameter ${hexByte(rest[0])} overruns the body: it ${fault}`;
  return { call, error: { code: 'MALFORMED', message } };
}

/** The standard matters only for a code with two meanings. Any other is read on any line. */
function lookUp(code: number, standard: Standard, format: CallFormat): Parameter | undefined {
  const meanings = PARAMETERS.filter((row) => row.code === code && (row.origin !== 'converted' || isConverted(format)));
  return meanings.find((row) => row.origin === standard) ?? meanings[0];
}

function standardOf(call: Call, parameters: RawParameter[], options: ParseOptions): Standard | undefined {
  const { region, modulation } = options;
  // We make converted frames ourselves, always with ETSI's codes.
  if (isConverted(call.format)) return 'etsi';
  if (region === 'etsi' || region === 'telcordia') return region;
  if (modulation) return modulation === 'v23' ? 'etsi' : 'telcordia';
  if (call.type === 'advice-of-charge' || call.type === 'short-message') return 'etsi';
  const hasOwnCode = (origin: Standard): boolean =>
    PARAMETERS.some(
      (row) => row.origin === origin && row.code !== CLASH && parameters.some((raw) => raw.code === row.code),
    );
  return (['etsi', 'telcordia'] as const).find(hasOwnCode);
}

/** In doubt this says ETSI, whose reading of parameter 03 never becomes the caller's number. */
function guessStandard(parameters: RawParameter[]): Standard {
  const sent = (code: number): Buffer | undefined => parameters.find((raw) => raw.code === code)?.bytes;
  const number = sent(TABLE.number.code);
  // Nobody calls their own number, and an ETSI call has either a number or a reason for its absence.
  if (number) return sent(CLASH)?.equals(number) ? 'telcordia' : 'etsi';
  return sent(TABLE.numberAbsent.code) ? 'etsi' : 'telcordia';
}
