import type { Call, Field } from './call';
import { checksum, FIRST_OPERATOR_TYPE, MESSAGE_TYPE } from './frame';
import { PARAMETERS, SDMF_DATE_BYTES, sdmfCallerField } from './parameters';

type ByteRole = 'type' | 'length' | 'code' | 'size' | 'value' | 'checksum' | 'extra';

/** Bytes that belong together. */
export interface FramePart {
  /** `unknown` is a parameter with no field, `body` is that of an unknown type, and `extra` follows the checksum. */
  name: 'type' | 'length' | 'checksum' | 'unknown' | 'body' | 'extra' | Field;
  bytes: { value: number; role: ByteRole }[];
  /** How many more bytes it should have had. */
  missing: number;
  /** For the checksum, what the other bytes give. */
  due?: number;
}

/** `roles` are those of the first bytes; the last of them goes for the rest. */
function part(name: FramePart['name'], bytes: Uint8Array, size: number, ...roles: ByteRole[]): FramePart {
  return {
    name,
    bytes: Array.from(bytes.subarray(0, size), (value, at) => ({ value, role: roles[Math.min(at, roles.length - 1)] })),
    missing: Math.max(0, size - bytes.length),
  };
}

function fieldOf(code: number, call: Partial<Call>): Field | undefined {
  const meanings = PARAMETERS.filter((row) => row.code === code);
  return (meanings.find(({ field }) => field in call) ?? meanings[0])?.field;
}

function parameterParts(body: Uint8Array, call: Partial<Call>): FramePart[] {
  const parts: FramePart[] = [];
  for (let at = 0; at < body.length; ) {
    const size = 2 + (body[at + 1] ?? 0);
    parts.push(part(fieldOf(body[at], call) ?? 'unknown', body.subarray(at), size, 'code', 'size', 'value'));
    at += size;
  }
  return parts;
}

function bodyParts(type: number, body: Uint8Array, size: number, call: Partial<Call>): FramePart[] {
  if (type === MESSAGE_TYPE.sdmfMessageWaiting) return [part('messageWaiting', body, size, 'value')];
  if (type === MESSAGE_TYPE.sdmfCall) {
    const rest = body.subarray(SDMF_DATE_BYTES);
    const restSize = Math.max(0, size - SDMF_DATE_BYTES);
    return [
      part('date', body, Math.min(size, SDMF_DATE_BYTES), 'value'),
      part(restSize === 1 ? sdmfCallerField(rest) : 'number', rest, restSize, 'value'),
    ];
  }
  const isKnown = Object.values<number>(MESSAGE_TYPE).includes(type) || (type >= FIRST_OPERATOR_TYPE && !call.body);
  return isKnown ? parameterParts(body, call) : [part('body', body, size, 'value')];
}

/** Says what each byte of a frame is, whole or not. The call that was read from it settles a code with two meanings. */
export function explainFrame(frame: Uint8Array, call: Partial<Call> = {}): FramePart[] {
  if (frame.length === 0) return [];
  const head = [part('type', frame, 1, 'type'), part('length', frame.subarray(1), 1, 'length')];
  if (frame.length === 1) return head;
  const end = 2 + frame[1];
  const last = part('checksum', frame.subarray(end), 1, 'checksum');
  if (last.missing === 0) last.due = checksum(frame.subarray(0, end));
  const extra = frame.subarray(end + 1);
  const parts = [...head, ...bodyParts(frame[0], frame.subarray(2, end), frame[1], call), last];
  return [...parts, part('extra', extra, extra.length, 'extra')].filter(
    ({ bytes, missing }) => bytes.length + missing > 0,
  );
}
