// Checks on the values that a flow hands in. Each error names the field, what came and what is allowed.
import { inspect } from 'node:util';

/** A value as it appears in an error: on one line, and short whatever its size. */
export function show(value: unknown): string {
  const text = inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 8 });
  return text.length > 100 ? `${text.slice(0, 100)}…` : text;
}

export function refuse(field: string, value: unknown, allowed: string): never {
  throw new Error(`${field} is ${show(value)}, but must be ${allowed}`);
}

/** Forms and templates leave an unused field null or blank. */
export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null && !(typeof value === 'string' && value.trim() === '');
}

export function asRecord(field: string, value: unknown, allowed: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || ArrayBuffer.isView(value)) {
    refuse(field, value, allowed);
  }
  return value as Record<string, unknown>;
}

export function asInteger(field: string, value: unknown, min: number, max: number): number {
  const integer = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof integer !== 'number' || !Number.isInteger(integer) || integer < min || integer > max) {
    refuse(field, value, `a whole number from ${min} to ${max}`);
  }
  return integer;
}

/** An absent flag is false. */
export function asFlag(field: string, value: unknown): boolean {
  if (isGiven(value) && typeof value !== 'boolean') refuse(field, value, 'true or false');
  return value === true;
}

const spelling = (word: string): string => word.toLowerCase().replace(/[\s._-]/g, '');

/** Case and punctuation do not count, so `mdmf` is `MDMF` and `R1.5` is `R15`. */
export function asChoice<T extends string>(field: string, value: unknown, choices: readonly T[]): T {
  const given = typeof value === 'string' ? spelling(value) : undefined;
  return choices.find((choice) => spelling(choice) === given) ?? refuse(field, value, `one of ${choices.join(', ')}`);
}

/** Takes a Buffer, an array of bytes, or what JSON makes of a Buffer. */
export function asBytes(field: string, value: unknown): Buffer {
  if (Buffer.isBuffer(value)) return value;
  const list = typeof value === 'object' && value !== null && 'data' in value ? value.data : value;
  if (!Array.isArray(list) || !list.every((byte) => Number.isInteger(byte) && byte >= 0 && byte <= 0xff)) {
    refuse(field, value, 'a Buffer or an array of bytes');
  }
  return Buffer.from(list);
}

/** A copy without the properties that are undefined. */
export const withoutUndefined = <T extends object>(object: T): T =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
