import { createHash } from '../../support/node';
import type { TableName } from '../../tree/statements';

/** Cuts a name to a number of bytes between characters, as PostgreSQL does. */
export function clipName(name: string, bytes: number): string {
  if (Buffer.byteLength(name) <= bytes) return name;
  let clipped = '';
  for (const character of name) {
    if (Buffer.byteLength(clipped + character) > bytes) break;
    clipped += character;
  }
  return clipped;
}

/** Fits a name to the database's limit. If cutting it would give one that is `taken`, it ends in a hash. */
export function fitName(name: string, bytes: number, taken: readonly string[] = []): string {
  const clipped = clipName(name, bytes);
  if (clipped === name || !taken.includes(clipped)) return clipped;
  return `${clipName(name, bytes - 9)}_${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
}

/** A table's name in a message. */
export function tableLabel({ schema, name }: TableName): string {
  return schema ? `${schema}.${name}` : name;
}

/** A table's name as a key of a map. */
export function tableKey({ schema, name }: TableName): string {
  return `${schema ?? ''}\0${name}`;
}
