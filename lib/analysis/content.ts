// What a standard forbids in a message that arrived whole.
import type { Call, Field } from '../messages/call';
import { hexByte, MESSAGE_TYPE, splitParameters } from '../messages/frame';
import { TABLE } from '../messages/parameters';
import type { Attempt } from './attempt';
import type { Standard } from './report';

const TELCORDIA_NAME = 15;
const LEAST_BODY = 3;
/** The codes above this one are the operator's own, and need it beside them. */
const EXTENSION = TABLE.operatorExtension.code;

const codesOf = (...fields: Field[]): number[] => fields.map((field) => TABLE[field].code);

const OPPOSITES: Field[][] = [
  ['number', 'numberAbsent'],
  ['name', 'nameAbsent'],
];
/** By message type, the parameters of which ETSI asks for one. A call may bring only its name. */
const MANDATORY: Record<number, number[] | undefined> = {
  [MESSAGE_TYPE.call]: codesOf('number', 'numberAbsent', 'name', 'nameAbsent'),
  [MESSAGE_TYPE.messageWaiting]: codesOf('messageWaiting'),
  [MESSAGE_TYPE.adviceOfCharge]: codesOf('charge'),
  [MESSAGE_TYPE.shortMessage]: codesOf('display'),
};

function faultsOfFrame(frame: Buffer, call: Partial<Call>, standard: Standard): string[] {
  const faults = [...(call.warnings ?? [])];
  const isEtsi = standard !== 'telcordia';
  if (!isEtsi && (call.name?.length ?? 0) > TELCORDIA_NAME)
    faults.push(`the name has over ${TELCORDIA_NAME} characters`);
  if (call.format === 'SDMF') return isEtsi ? [...faults, 'SDMF is not an ETSI format'] : faults;

  const { parameters } = splitParameters(frame.subarray(2, -1));
  const has = (code: number): boolean => parameters.some((parameter) => parameter.code === code);
  const list = (codes: number[], word: string): string => codes.map(hexByte).join(` ${word} `);
  // Where the parser has read both, it has warned of them already.
  for (const pair of OPPOSITES.filter((fields) => fields.some((field) => call[field] === undefined))) {
    if (codesOf(...pair).every(has)) faults.push(`it has both parameters ${list(codesOf(...pair), 'and')}`);
  }
  if (!isEtsi) return faults;
  const twice = parameters.find(({ code, bytes }) =>
    parameters.some((other) => other.code === code && !other.bytes.equals(bytes)),
  );
  const mandatory = MANDATORY[frame[0]];
  if (twice) faults.push(`it has parameter ${hexByte(twice.code)} with two values`);
  if (mandatory && !mandatory.some(has)) faults.push(`it lacks parameter ${list(mandatory, 'or')}`);
  if (frame[1] < LEAST_BODY) faults.push(`its body has under ${LEAST_BODY} bytes`);
  if (parameters.some(({ code }) => code > EXTENSION) && !has(EXTENSION)) {
    faults.push("it has an operator's parameter without parameter E0");
  }
  return faults;
}

/** Undefined for R1.5 and NTT, whose content is not checked. */
export function faultsOf(
  frame: Buffer,
  call: Partial<Call>,
  { protocol, data }: Attempt,
  standard: Standard,
): string[] | undefined {
  if (call.format === 'SDMF' || call.format === 'MDMF') return faultsOfFrame(frame, call, standard);
  if (protocol !== 'dtmf') return undefined;
  return /^[ABD].*[^C#]$/.test(data?.digits ?? '') ? ['it has no end code, and may be cut short'] : [];
}
