import { DatabaseError, mentionsColumn, type SchemaSession, type TableSchema } from '@rowan-orm/core/dialect';
import { parseTable } from './read-table';

const SCRATCH = 'rowan_formulas';

/**
 * Expressions as the server would store them, which can be far from how they were written. A temporary table with
 * generated columns shows that, and commits nothing. Absent if the server will not make one: the user may lack the
 * right, or an expression may not fit the table as it is.
 */
export async function storedFormulas(
  session: SchemaSession,
  formulas: readonly string[],
  table: TableSchema,
  quote: (name: string) => string,
): Promise<string[] | undefined> {
  // A dry run cannot keep one connection.
  if (session.dryRun) return undefined;
  const read = table.columns.filter(({ name }) => formulas.some((sql) => mentionsColumn(sql, name)));
  const columns = [
    ...read.map(({ name, type }) => `${quote(name)} ${type} NULL`),
    `${SCRATCH} INT`,
    ...formulas.map((sql, at) => `${SCRATCH}_${at} LONGTEXT GENERATED ALWAYS AS (${sql}\n) VIRTUAL`),
  ];
  return session.onOneConnection(async (own) => {
    try {
      await own.read(`CREATE TEMPORARY TABLE ${SCRATCH} (${columns.join(', ')})`);
    } catch (error) {
      if (error instanceof DatabaseError) return undefined;
      throw error;
    }
    try {
      const [shown] = await own.read<Record<string, unknown>>(`SHOW CREATE TABLE ${SCRATCH}`);
      const stored = parseTable({ name: SCRATCH }, String(shown['Create Table']));
      return stored.columns.flatMap(({ generated }) => generated?.expression ?? []);
    } finally {
      await own.read(`DROP TEMPORARY TABLE ${SCRATCH}`);
    }
  });
}
