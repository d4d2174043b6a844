/**
 * A value as `sqlite3` would bind it, for the other libraries. They bind every number as a real, and refuse booleans
 * and objects. libSQL does so by ending the process.
 */
export function bindable(value: unknown): unknown {
  switch (typeof value) {
    case 'string':
    case 'bigint':
      return value;
    case 'number':
      return Number.isSafeInteger(value) ? BigInt(value) : value;
    case 'boolean':
      return BigInt(value);
  }
  if (value === null || value === undefined) return null;
  if (ArrayBuffer.isView(value))
    // Node 22 binds an empty blob as NULL unless there is memory behind it.
    return value.byteLength === 0
      ? Buffer.alloc(1).subarray(1)
      : Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  throw new TypeError(`SQLite cannot store a value of the type ${typeof value}. Turn it into text first.`);
}
