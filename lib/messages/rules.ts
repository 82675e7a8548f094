// What ETSI asks of a message as a whole. A breach is a warning: the rest of the message is still of use.
import type { Call, CallType, Field, Region } from './call';
import { hexByte } from './frame';
import { TABLE } from './parameters';

const OPPOSITES = [
  ['number', 'numberAbsent'],
  ['name', 'nameAbsent'],
] as const;

/** A message needs one of these. */
const MANDATORY: Record<CallType, Field[]> = {
  call: ['number', 'numberAbsent'],
  'message-waiting': ['messageWaiting'],
  'advice-of-charge': ['charge'],
  'short-message': ['display'],
  operator: ['operatorExtension'],
};

export function contradictions(call: Call): string[] {
  return OPPOSITES.filter((pair) => pair.every((field) => call[field] !== undefined)).map(
    ([field, absence]) =>
      `${field} is on the line although ${absence} is '${call[absence]}'; ETSI forbids both in one message`,
  );
}

/** Every breach, for the warnings of a frame that is built. A frame that is read gets only the contradictions. */
export function breaches(call: Call, region: Region): string[] {
  const { type, charge, additionalCharge, unknown = [] } = call;
  const has = (field: Field): boolean =>
    call[field] !== undefined || unknown.some(({ code }) => code === TABLE[field].code);
  const found = contradictions(call);
  // Telcordia delivers a name alone, and tests and clock settings are not ETSI's.
  const isExempt = call.test || call.callType === 'set-clock' || (type === 'call' && region === 'telcordia');
  if (!isExempt && !MANDATORY[type].some(has)) {
    found.push(`${MANDATORY[type].join(' or ')} is missing; ETSI asks for it in a message of type '${type}'`);
  }
  const operators = unknown.find(({ code }) => code > TABLE.operatorExtension.code);
  if (operators && type !== 'operator' && region !== 'telcordia' && !has('operatorExtension')) {
    found.push(`operatorExtension is missing; ETSI asks for it beside parameter ${hexByte(operators.code)}`);
  }
  if (charge && additionalCharge && charge.accumulated === additionalCharge.accumulated) {
    found.push('charge and additionalCharge are alike in accumulated; ETSI asks that they differ');
  }
  return found;
}
