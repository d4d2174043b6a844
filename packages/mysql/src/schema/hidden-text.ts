import { type ColumnSchema, DatabaseError, type SchemaSession } from '@rowan-orm/core/dialect';
import { escape, escapeString } from '../types/escape';

// The catalogue's character set has no emoji and no raw bytes, and shows `?` for them. A column that was written
// back from it would lose them. A temporary copy of the column gives them up as ordinary values.

const MAY_HIDE = /[?\uFFFD]/;
const PROBE = '`rowan_probe`';

function hidesLabels({ enumValues }: ColumnSchema): boolean {
  return !!enumValues?.some((label) => MAY_HIDE.test(label));
}

function hidesDefault({ default: sql = '', type }: ColumnSchema): boolean {
  return (
    MAY_HIDE.test(sql) &&
    /^(?:\/\*\w+\*\/)?'/.test(sql) &&
    /^(?:(?:VAR)?(?:CHAR|BINARY)|ENUM|SET)\b/.test(type)
  );
}

export function mayHideText(column: ColumnSchema): boolean {
  return hidesLabels(column) || hidesDefault(column);
}

async function probed(session: SchemaSession, column: ColumnSchema): Promise<ColumnSchema> {
  const stored = async (cells: readonly (string | number)[]): Promise<unknown[]> => {
    await session.read(`DELETE FROM ${PROBE}`);
    await session.read(`INSERT INTO ${PROBE} VALUES ${cells.map((cell) => `(${cell})`).join(', ')}`);
    return (await session.read<object>(`SELECT * FROM ${PROBE} ORDER BY 1`)).map(
      (row) => Object.values(row)[0] as unknown,
    );
  };
  let whole = column;
  if (hidesDefault(column)) whole = { ...whole, default: escape((await stored(['DEFAULT']))[0]) };
  if (!hidesLabels(column)) return whole;
  const enumValues = (await stored(column.enumValues!.map((_, position) => position + 1))).map(String);
  return { ...whole, enumValues, type: `ENUM(${enumValues.map(escapeString).join(',')})` };
}

/** The column with its true default and labels. `source` selects that column alone. */
export function withHiddenText(
  session: SchemaSession,
  column: ColumnSchema,
  source: string,
): Promise<ColumnSchema> {
  return session.onOneConnection(async (own) => {
    try {
      await own.read(`CREATE TEMPORARY TABLE ${PROBE} ${source} LIMIT 0`);
      try {
        return await probed(own, column);
      } finally {
        await own.read(`DROP TEMPORARY TABLE ${PROBE}`);
      }
    } catch (error) {
      // An account that may not make temporary tables can still read the schema, as the catalogue shows it.
      if (error instanceof DatabaseError) return column;
      throw error;
    }
  });
}
