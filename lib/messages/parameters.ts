// The one table that parsing and building share.
import type { CallFields, CallType, Field } from './call';
import { charge } from './charge';
import * as codecs from './codecs';
import { type Codec, oneOf } from './codecs';
import { MESSAGE_TYPE } from './frame';
import { display, messageId, numbering, operatorExtension, terminalFunction } from './records';
import { ABSENCE, CALL_TYPE, CALLER_TYPE, FORWARD_REASON, QUALIFIER, REDIRECT_REASON, SERVICE } from './words';

interface Row<F extends Field> {
  code: number;
  codec: Codec<NonNullable<CallFields[F]>>;
  /** The standard's limit on a value of varying length. */
  maxBytes?: number;
  /** The one standard that has this parameter. `converted` codes are our own, for DTMF, R1.5 and NTT. */
  origin?: 'etsi' | 'telcordia' | 'converted';
  /** The field that is meant when the value is just P or O. */
  absence?: 'numberAbsent' | 'nameAbsent';
  /** Other layouts may be in use, so a value that cannot be read is passed on as an unknown parameter. */
  open?: true;
}

export interface Parameter extends Omit<Row<Field>, 'codec'> {
  field: Field;
  codec: Codec<unknown>;
}

const NUMBER = { codec: codecs.phoneNumber, maxBytes: 20 };

export const TABLE: { readonly [F in Field]: Row<F> } = {
  date: { code: 0x01, codec: codecs.date },
  number: { code: 0x02, ...NUMBER, absence: 'numberAbsent' },
  calledNumber: { code: 0x03, ...NUMBER, origin: 'etsi' },
  dialableNumber: { code: 0x03, ...NUMBER, origin: 'telcordia', absence: 'numberAbsent' },
  numberAbsent: { code: 0x04, codec: oneOf(ABSENCE) },
  redirectReason: { code: 0x05, codec: oneOf(REDIRECT_REASON), origin: 'telcordia' },
  qualifier: { code: 0x06, codec: oneOf(QUALIFIER), origin: 'telcordia' },
  name: { code: 0x07, codec: codecs.text, maxBytes: 50, absence: 'nameAbsent' },
  nameAbsent: { code: 0x08, codec: oneOf(ABSENCE) },
  messageWaiting: { code: 0x0b, codec: codecs.indicator, open: true },
  messageId: { code: 0x0d, codec: messageId, origin: 'etsi' },
  lastMessageNumber: { code: 0x0e, ...NUMBER, origin: 'etsi' },
  complementaryDate: { code: 0x0f, codec: codecs.dateWithSecond, origin: 'etsi' },
  networkNumber: { code: 0x10, ...NUMBER, origin: 'etsi' },
  callType: { code: 0x11, codec: oneOf(CALL_TYPE), origin: 'etsi' },
  firstCalledNumber: { code: 0x12, ...NUMBER, origin: 'etsi' },
  messageCount: { code: 0x13, codec: codecs.count, origin: 'etsi' },
  forwardReason: { code: 0x15, codec: oneOf(FORWARD_REASON), origin: 'etsi' },
  callerType: { code: 0x16, codec: oneOf(CALLER_TYPE), origin: 'etsi' },
  redirectingNumber: { code: 0x1a, ...NUMBER, origin: 'etsi' },
  charge: { code: 0x20, codec: charge, origin: 'etsi', open: true },
  additionalCharge: { code: 0x21, codec: charge, origin: 'etsi', open: true },
  duration: { code: 0x23, codec: codecs.duration, origin: 'etsi' },
  networkProvider: { code: 0x30, codec: codecs.text, maxBytes: 20, origin: 'etsi' },
  carrier: { code: 0x31, codec: codecs.text, maxBytes: 20, origin: 'etsi' },
  terminalFunction: { code: 0x40, codec: terminalFunction, maxBytes: 21, origin: 'etsi', open: true },
  display: { code: 0x50, codec: display, maxBytes: 253, origin: 'etsi' },
  service: { code: 0x55, codec: oneOf(SERVICE), origin: 'etsi' },
  operatorExtension: { code: 0xe0, codec: operatorExtension, origin: 'etsi', open: true },
  category: { code: 0xf0, codec: codecs.digit, origin: 'converted' },
  numbering: { code: 0xf1, codec: numbering, origin: 'converted', open: true },
  calledNumbering: { code: 0xf2, codec: numbering, origin: 'converted', open: true },
};

export function parameterOf(field: Field): Parameter {
  return { field, ...TABLE[field] };
}

export const PARAMETERS: readonly Parameter[] = (Object.keys(TABLE) as Field[]).map(parameterOf);

export const MDMF_TYPES: Readonly<Record<Exclude<CallType, 'operator'>, number>> = {
  call: MESSAGE_TYPE.call,
  'message-waiting': MESSAGE_TYPE.messageWaiting,
  'advice-of-charge': MESSAGE_TYPE.adviceOfCharge,
  'short-message': MESSAGE_TYPE.shortMessage,
};

/** An SDMF call starts with MMDDhhmm. */
export const SDMF_DATE_BYTES = 8;

/** Which field the bytes after an SDMF call's date are. */
export const sdmfCallerField = (bytes: Uint8Array): Field =>
  bytes.length === 1 && bytes[0] in ABSENCE ? 'numberAbsent' : 'number';

/** The whole body of an SDMF message-waiting frame. */
export const SDMF_INDICATOR = { on: 'BBB', off: 'ooo' } as const;

/** Some exchanges put the reason for absence where the number or the name belongs. */
export function absenceIn(value: string): string | undefined {
  return value === 'P' || value === 'O' ? ABSENCE[value.charCodeAt(0)] : undefined;
}
