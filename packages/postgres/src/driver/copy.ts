// `COPY … FROM STDIN`, in place of an insert wherever the two do the same.
import type { CopiedRows, DialectContext, DriverResult, RowCopier } from '@rowan-orm/core/dialect';
import type { Submittable } from 'pg';
import type { PgClient } from './client';

/** Below this, the look at the table costs more than `COPY` saves. */
const FEWEST_VALUES = 4000;
/** The first version whose catalogue has all that `COLUMNS` reads. */
const OLDEST_VERSION = 12;
/** Text is turned into bytes at about this length, since a longer string is slow to flatten. */
const CHUNK = 65_536;

/**
 * The columns that `COPY` fills as an insert would, with whether each holds bytes and whether it defaults to NULL.
 * `COPY` passes over rules, takes no view or table under row-level security, and overrides `GENERATED ALWAYS`.
 */
const COLUMNS = `SELECT a.attname, a.atttypid = 'pg_catalog.bytea'::regtype,
  NOT a.atthasdef AND a.attidentity = '' AND t.typdefault IS NULL AND t.typdefaultbin IS NULL
  FROM pg_catalog.pg_class c
  JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
  JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
  WHERE c.oid = pg_catalog.to_regclass($1) AND c.relkind IN ('r', 'p') AND NOT c.relhasrules AND NOT c.relrowsecurity
  AND a.attnum > 0 AND NOT a.attisdropped AND a.attidentity <> 'a' AND a.attgenerated = ''
  AND pg_catalog.version() LIKE 'PostgreSQL%';`.replaceAll('\n  ', ' ');

interface StoredColumn {
  readonly holdsBytes: boolean;
  readonly defaultsToNull: boolean;
}

/** The only parameter of a `COPY`. */
export class CopyData {
  readonly #bytes: Buffer;

  constructor(
    bytes: Buffer,
    readonly rows: number,
  ) {
    this.#bytes = bytes;
  }

  /** What the log shows under `logQueryParameters`. */
  toJSON(): string {
    return `${this.rows} rows`;
  }

  send(client: PgClient, sql: string): Promise<DriverResult> {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
    const { from } = require('pg-copy-streams') as CopyStreams;
    return new Promise((resolve, reject) => {
      const stream = from(sql);
      stream.on('error', reject);
      stream.on('finish', () => resolve({ columns: [], rows: [], affectedRows: stream.rowCount }));
      client.query(stream);
      // With several writes, the library throws from an event if the server refuses a row while some are still queued.
      stream.end(this.#bytes);
    });
  }
}

interface CopyStreams {
  from(sql: string): NodeJS.WritableStream & Submittable & { readonly rowCount: number };
}

type Settings = DialectContext['settings'] & {
  dialectModule?: { Client?: unknown };
  dialectModulePath?: string;
};

const SPECIAL = /[\\\n\r\t]/;
const EVERY_SPECIAL = /[\\\n\r\t]/g;
const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Absent for a value that only an insert can take. */
function cellText(value: unknown, column: StoredColumn): string | undefined {
  switch (typeof value) {
    case 'string':
      return SPECIAL.test(value) ? value.replace(EVERY_SPECIAL, (special) => ESCAPES[special]) : value;
    case 'number':
    case 'bigint':
    case 'boolean':
      return String(value);
    case 'undefined':
      return column.defaultsToNull ? '\\N' : undefined;
    default:
      if (value === null) return '\\N';
      return column.holdsBytes && Buffer.isBuffer(value) ? `\\\\x${value.toString('hex')}` : undefined;
  }
}

function copyData(rows: CopiedRows, columns: readonly StoredColumn[]): CopyData | undefined {
  const chunks: Buffer[] = [];
  let text = '';
  for (let row = 0; row < rows.count; row++) {
    for (let at = 0; at < columns.length; at++) {
      const cell = cellText(rows.valueAt(row, at), columns[at]);
      if (cell === undefined) return undefined;
      text += cell + (at === columns.length - 1 ? '\n' : '\t');
    }
    if (text.length < CHUNK && row < rows.count - 1) continue;
    chunks.push(Buffer.from(text));
    text = '';
  }
  return new CopyData(Buffer.concat(chunks), rows.count);
}

/** Absent where the client may not be `pg`'s own in its usual mode, which is what pg-copy-streams works with. */
export function createCopier(context: DialectContext): RowCopier | undefined {
  const { native, dialectModule, dialectModulePath, dialectOptions } = context.settings as Settings;
  if (native || dialectModulePath || dialectOptions?.pipeline || dialectOptions?.query_timeout)
    return undefined;
  return {
    fewestValues: FEWEST_VALUES,
    inspection(table) {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
      const isOwnLibrary = !dialectModule || dialectModule.Client === require('pg').Client;
      if (!isOwnLibrary || !(parseInt(context.serverVersion ?? '') >= OLDEST_VERSION)) return undefined;
      return { sql: COLUMNS, parameters: [table] };
    },
    statement(rows, inspected) {
      const stored = new Map(
        inspected.map(([name, holdsBytes, defaultsToNull]) => [
          name,
          { holdsBytes: holdsBytes === true, defaultsToNull: defaultsToNull === true },
        ]),
      );
      const columns = rows.columns.map((name) => stored.get(name));
      const data = columns.includes(undefined) ? undefined : copyData(rows, columns as StoredColumn[]);
      const sql = `COPY ${rows.table} (${rows.columnList}) FROM STDIN;`;
      return data && { sql, parameters: [data] };
    },
  };
}
