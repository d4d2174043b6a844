import type { LockLimit, SchemaSession } from '@rowan-orm/core/dialect';

const TAKES_STRONG_LOCK =
  /(^|;)\s*((ALTER|DROP)\s+(TABLE|INDEX|(MATERIALIZED\s+)?VIEW|TRIGGER|POLICY|RULE|SEQUENCE|DOMAIN|SCHEMA)|CREATE\s+(OR\s+REPLACE\s+)?(UNIQUE\s+|CONSTRAINT\s+|UNLOGGED\s+)?(TABLE|INDEX|VIEW|TRIGGER|POLICY|RULE)|LOCK|TRUNCATE|REFRESH)\b/i;
/** The first two wait for other transactions without blocking any, and a limit would throw their work away. */
const LEFT_ALONE =
  /\bCONCURRENTLY\b|^[^,;]*\bVALIDATE\s+CONSTRAINT\b[^,;]*;?\s*$|(^|;)\s*(BEGIN|COMMIT|START\s+TRANSACTION)\b/i;

const NAME = String.raw`(?:"(?:[^"]|"")+"|[A-Za-z_]\w*)`;
const TARGET = new RegExp(
  String.raw`^\s*(?:ALTER|LOCK)\s+TABLE\s+(?:IF\s+EXISTS\s+)?(?:ONLY\s+)?(${NAME}(?:\.${NAME})?)\s`,
  'i',
);

/** `busy` names the table if something such as a vacuum is at work on it, and this transaction blocks nobody yet. */
const STATE = `SELECT current_setting('lock_timeout') AS "limit",
  (SELECT setting FROM pg_settings WHERE name = 'deadlock_timeout') AS patience,
  (SELECT relation::regclass::text FROM pg_locks
    WHERE relation = to_regclass($1) AND mode = 'ShareUpdateExclusiveLock' AND granted AND pid <> pg_backend_pid()
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND NOT EXISTS (SELECT 1 FROM pg_locks WHERE pid = pg_backend_pid() AND relation IS NOT NULL AND mode <> 'AccessShareLock')
    LIMIT 1) AS busy`.replace(/\s*\n\s*/g, ' ');

export function takesStrongLock(sql: string): boolean {
  return TAKES_STRONG_LOCK.test(sql) && !LEFT_ALONE.test(sql);
}

/** `SET LOCAL` ends with its transaction, so it reaches no other client of a pooler. */
export async function lockLimit(
  session: SchemaSession,
  milliseconds: number,
  sql: string | undefined,
  escape: (text: string) => string,
): Promise<LockLimit> {
  const [{ limit, patience, busy }] = await session.read<{
    limit: string;
    patience: string;
    busy: string | null;
  }>(STATE, [TARGET.exec(sql ?? '')?.[1] ?? null]);
  const setting = (value: number | string): string => `SET LOCAL lock_timeout = ${value}`;
  // Autovacuum gives way only to one who has waited for `deadlock_timeout`. Nobody queues behind this weaker lock.
  const outwait = busy
    ? [setting(Number(patience) + milliseconds), `LOCK TABLE ONLY ${busy} IN SHARE UPDATE EXCLUSIVE MODE`]
    : [];
  return { set: [...outwait, setting(milliseconds)], lift: [setting(escape(limit))] };
}
