import { builtInBase } from '../data-types/callable';
import type { Values } from '../definition';
import { SequelizeMethod } from '../language/builders';
import type { Slot } from '../tree/expressions';
import type { Environment } from './environment';
import type { WrittenColumn } from './cells';

/** Below this, a list of rows costs the server less than arrays do. */
const FEWEST_ROWS = 16;

/** Types whose values are one item of an array, and need nothing around their placeholder. */
const ITEM_TYPES = new Set([
  ...['STRING', 'CHAR', 'TEXT', 'CITEXT', 'UUID', 'ENUM', 'BOOLEAN', 'BLOB', 'DATE', 'DATEONLY', 'TIME'],
  ...['SMALLINT', 'INTEGER', 'BIGINT', 'FLOAT', 'REAL', 'DOUBLE PRECISION', 'DECIMAL'],
]);

/** The rows of an insert as one array for each column, where the database takes them and every cell is a plain value. */
export function columnArrays(
  { bindings }: Environment,
  columns: readonly WrittenColumn[],
  rows: readonly Values[],
): Slot[] | undefined {
  if (rows.length < FEWEST_ROWS || columns.length === 0) return undefined;
  if (!bindings.engine.capabilities.arrayInsert || bindings.sequelize.options.typeValidation)
    return undefined;
  const arrays: unknown[][] = [];
  for (const { type, attribute, autoIncrement } of columns) {
    if (!type || !ITEM_TYPES.has(type.key) || type.toSql !== builtInBase(type).toSql) return undefined;
    if (bindings.engine.codecs.write('', type) !== '') return undefined;
    const values = rows.map((row) => row[attribute]);
    const isSpecial = (value: unknown): boolean =>
      value === undefined || (value === null ? !!autoIncrement : value instanceof SequelizeMethod);
    if (values.some(isSpecial)) return undefined;
    arrays.push(values);
  }
  return arrays.map((values, at) => bindings.slot(values, columns[at].type));
}
