import type { Cursor, DriverRequest, DriverResult } from '@rowan-orm/core/dialect';
import type PgCursor from 'pg-cursor';
import { columnNames, type PgError } from './client';
import type { PostgresConnection } from './connection';

const IN_FAILED_TRANSACTION = '25P02';

let cursorsMade = 0;

/** Inside a transaction: a named cursor, which leaves the connection free between fetches. */
export function declaredCursor(connection: PostgresConnection, request: DriverRequest): Cursor {
  const name = `rowan_cursor_${++cursorsMade}`;
  const run = (sql: string, parameters: readonly unknown[] = []): Promise<DriverResult> =>
    connection.query({ sql, parameters, reusable: false });
  let declared = false;
  return {
    interleaves: true,
    async read(count) {
      if (!declared) await run(`DECLARE ${name} NO SCROLL CURSOR FOR ${request.sql}`, request.parameters);
      declared = true;
      return await run(`FETCH FORWARD ${count} FROM ${name}`);
    },
    async close() {
      if (!declared) return;
      try {
        // A rollback to a savepoint may have closed it, and closing it again would spoil the transaction.
        const { rows } = await run('SELECT 1 FROM pg_catalog.pg_cursors WHERE name = $1', [name]);
        if (rows.length > 0) await run(`CLOSE ${name}`);
      } catch (error) {
        if ((error as PgError).code !== IN_FAILED_TRANSACTION) throw error;
      }
    },
  };
}

/** Outside one: a portal of the protocol, which occupies the connection until it is closed. */
export function portalCursor(connection: PostgresConnection, { sql, parameters }: DriverRequest): Cursor {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  const Portal = require('pg-cursor') as typeof PgCursor;
  let portal: PgCursor<unknown[]> | undefined;
  let failed = false;

  const fetch = (count: number): Promise<DriverResult> =>
    new Promise((resolve, reject) => {
      portal!.read(count, (error, rows, result) => {
        if (error) return reject(error);
        resolve({
          columns: columnNames(result?.fields ?? []),
          rows,
          affectedRows: rows.length,
          native: result?.fields,
        });
      });
    });

  return {
    async read(count) {
      if (!portal) {
        // There is no asking about a type once the portal is open.
        await connection.lookUpTypes();
        portal = connection.native.query(new Portal(sql, [...parameters], { rowMode: 'array' }));
      }
      failed = true;
      const batch = await connection.track(fetch(count));
      failed = false;
      connection.parsers.parseRest((batch.native ?? []) as [], batch.rows);
      return batch;
    },
    // After an error the portal has already resynchronized, and closing it would wait for an answer that is past.
    close: async () => (failed ? undefined : await portal?.close()),
  };
}
