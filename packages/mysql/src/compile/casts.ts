import type { Server } from '../server';

/** `CAST` takes only a few names. These are the nearest ones for column types, and for other databases' words. */
const TARGETS: readonly (readonly [RegExp, string])[] = [
  [/^(?:TINY|SMALL|MEDIUM|BIG)?INT(?:EGER)?\b.*\bUNSIGNED\b.*/, 'UNSIGNED'],
  [/^(?:(?:TINY|SMALL|MEDIUM|BIG)?INT(?:EGER)?|BOOL(?:EAN)?)\b.*/, 'SIGNED'],
  [/^(?:VAR)?CHAR ?(\(\d+\))?(?: BINARY)?$/, 'CHAR$1'],
  [/^(?:(?:TINY|MEDIUM|LONG)?TEXT|ENUM)\b.*/s, 'CHAR'],
  [/^(?:TINY|MEDIUM|LONG)?BLOB$/, 'BINARY'],
  [/^(?:DECIMAL|NUMERIC) ?(\(.*\))?.*/, 'DECIMAL$1'],
  [/^TIMESTAMP(?:TZ)? ?(\(\d\))?.*/, 'DATETIME$1'],
];

export function castTarget(type: string, server: Server): string {
  const name = type.trim().toUpperCase();
  if (/^(?:FLOAT|REAL|DOUBLE)\b/.test(name))
    return server.since('8.0.17', '10.0') ? 'DOUBLE' : 'DECIMAL(65,30)';
  if (name === 'JSON' && server.isMariadb) return 'CHAR';
  const target = TARGETS.find(([pattern]) => pattern.test(name));
  return target ? name.replace(...target) : type;
}
