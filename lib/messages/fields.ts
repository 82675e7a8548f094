// Reads parameters into a call. A bad one costs only its own field.
import type { Call, Field, RawParameter } from './call';
import { decodeText, isPlainAscii } from './charset';
import { absenceIn, type Parameter } from './parameters';

export function warn(call: Partial<Call>, warning: string): void {
  call.warnings ??= [];
  if (!call.warnings.includes(warning)) call.warnings.push(warning);
}

export function keepUnknown(call: Partial<Call>, parameter: RawParameter): void {
  call.unknown ??= [];
  call.unknown.push(parameter);
}

function keepRaw(call: Partial<Call>, field: Field, bytes: Buffer): void {
  call.raw = { [field]: bytes, ...call.raw };
}

/** Keeps the first value of a field that comes twice. True if this is the first. */
function setOnce(call: Partial<Call>, field: Field, value: unknown): boolean {
  if (call[field] === undefined) {
    Object.assign(call, { [field]: value });
    return true;
  }
  if (JSON.stringify(call[field]) !== JSON.stringify(value)) {
    warn(call, `${field} came again with another value; the first is kept`);
  }
  return false;
}

function readOrThrow(call: Partial<Call>, parameter: Parameter, bytes: Buffer, charset: string): void {
  const { field, codec, absence, maxBytes = Infinity } = parameter;
  const reason = absence && absenceIn(decodeText(bytes, codec.textFrom === undefined ? 'auto' : charset));
  if (absence && reason) {
    setOnce(call, absence, reason);
    return;
  }
  const value = codec.read(field, bytes, charset);
  if (value !== undefined && !setOnce(call, field, value)) return;
  const tooLong = bytes.length > maxBytes;
  if (tooLong) warn(call, `${field} is ${bytes.length} bytes long, over the standard's ${maxBytes}`);
  const oddText = codec.textFrom !== undefined && !isPlainAscii(bytes.subarray(codec.textFrom));
  if (tooLong || oddText) keepRaw(call, field, bytes);
}

export function readField(call: Partial<Call>, parameter: Parameter, bytes: Buffer, charset: string): void {
  try {
    readOrThrow(call, parameter, bytes, charset);
  } catch (error) {
    warn(call, (error as Error).message);
    if (parameter.open) keepUnknown(call, { code: parameter.code, bytes });
    else keepRaw(call, parameter.field, bytes);
  }
}
