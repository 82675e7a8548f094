export const CALL_TYPES = ['call', 'message-waiting', 'advice-of-charge', 'short-message', 'operator'] as const;
export const CALL_FORMATS = ['SDMF', 'MDMF', 'DTMF', 'R15', 'NTT'] as const;
export const REGIONS = ['auto', 'etsi', 'telcordia'] as const;

export type CallType = (typeof CALL_TYPES)[number];
export type CallFormat = (typeof CALL_FORMATS)[number];
export type Region = (typeof REGIONS)[number];

/** A word from a field's list in docs/messages.md, or `code-XX` (hex) for a code that has none. */
export type Word = string;

/** The exchange's local time. The line carries no year and no zone. */
export interface CallDate {
  month: number;
  day: number;
  hour: number;
  minute: number;
  /** Only in `complementaryDate`. */
  second?: number;
}

export interface Charge {
  currency?: string;
  amount?: number;
  units?: number;
  pricePerUnit?: number;
  free?: boolean;
  /** The charge so far, sent during the call. */
  subtotal?: boolean;
  card?: boolean;
  unavailable?: boolean;
  /** Absent when the charge is for this call alone. */
  accumulated?: Word;
}

export interface Duration {
  hours: number;
  minutes: number;
  seconds: number;
}

export interface MessageId {
  action: Word;
  reference: number;
}

export type TerminalFunction = { connection: Word } | { msn: string } | { subaddress: string };

export interface Display {
  kind: Word;
  stored?: boolean;
  text?: string;
}

export interface OperatorExtension {
  country: string;
  operator: string;
  version: string;
}

export interface Numbering {
  type: Word;
  plan: Word;
}

/** A parameter as it stands in a frame. */
export interface RawParameter {
  code: number;
  bytes: Buffer;
}

/** The fields that have a parameter of their own. */
export interface CallFields {
  date?: CallDate;
  number?: string;
  calledNumber?: string;
  dialableNumber?: string;
  numberAbsent?: Word;
  redirectReason?: Word;
  qualifier?: Word;
  name?: string;
  nameAbsent?: Word;
  messageWaiting?: boolean;
  messageId?: MessageId;
  lastMessageNumber?: string;
  complementaryDate?: CallDate;
  networkNumber?: string;
  callType?: Word;
  firstCalledNumber?: string;
  messageCount?: number;
  forwardReason?: Word;
  callerType?: Word;
  redirectingNumber?: string;
  charge?: Charge;
  additionalCharge?: Charge;
  duration?: Duration;
  networkProvider?: string;
  carrier?: string;
  terminalFunction?: TerminalFunction;
  display?: Display;
  service?: Word;
  operatorExtension?: OperatorExtension;
  category?: number;
  numbering?: Numbering;
  calledNumbering?: Numbering;
}

export type Field = keyof CallFields;

/** One Caller ID message. What was not sent is absent; docs/messages.md describes every field. */
export interface Call extends CallFields {
  type: CallType;
  format: CallFormat;
  /** The exchange is testing number delivery. */
  test?: boolean;
  /** For the type `operator`: its byte, F1 to FF, and its body if that is not made of parameters. */
  messageType?: number;
  body?: Buffer;
  unknown?: RawParameter[];
  /** The bytes of each field that was not plain ASCII, was too long or could not be read. */
  raw?: Partial<Record<Field, Buffer>>;
  warnings?: string[];
}

/** DTMF, R1.5 and NTT have no frame of this kind on the line: they are converted to and from a call set-up frame. */
export function isConverted(format: CallFormat | undefined): format is 'DTMF' | 'R15' | 'NTT' {
  return format === 'DTMF' || format === 'R15' || format === 'NTT';
}
