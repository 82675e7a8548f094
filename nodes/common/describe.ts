/** Says what a value is, briefly, for an error message. */
export function describe(value: unknown): string {
  if (value === undefined || value === null) return 'nothing';
  if (typeof value === 'string')
    return `the text ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)}`;
  if (typeof value === 'number' || typeof value === 'boolean') return `the ${typeof value} ${value}`;
  if (value instanceof Uint8Array) return `a Buffer of ${value.length} bytes`;
  if (ArrayBuffer.isView(value)) return `a typed array (${value.constructor.name})`;
  return Array.isArray(value) ? 'an array' : 'an object';
}

export const asError = (thrown: unknown): Error => (thrown instanceof Error ? thrown : new Error(String(thrown)));
