import { isDeepStrictEqual } from '../../support/node';
import type { ColumnSchema, TableSchema } from '../contract';
import { tableKey } from '../contract/names';
import { enumTypeNameOf } from '../contract/stored-parts';
import type { Comparer } from './compare';

const typeOf = (column: ColumnSchema): string => tableKey(enumTypeNameOf(column));

/**
 * An ENUM without a `typeName` agrees with a type of any name. But while it shares that type, it would get the labels
 * of the others. So where the type is to change, or models name it, such a column insists on a type of its own.
 */
export function withOwnEnumTypes(
  comparer: Comparer,
  actual: readonly TableSchema[],
  wanted: readonly TableSchema[],
): readonly TableSchema[] {
  if (!comparer.work.engine.capabilities.enumTypes || comparer.exact) return wanted;
  const stored = new Map(actual.map((table) => [comparer.tableKey(table.name), table]));
  const pairs = wanted.flatMap((table) => {
    const existing = stored.get(comparer.tableKey(table.name));
    return table.columns.flatMap((to) => {
      const from = existing && to.enumValues && comparer.findColumn(existing, to.name);
      return from?.enumValues
        ? { type: typeOf(from), to, changes: !isDeepStrictEqual(from.enumValues, to.enumValues) }
        : [];
    });
  });
  const named = wanted.flatMap(({ columns }) => columns.filter(({ namedEnum }) => namedEnum).map(typeOf));
  const leaving = pairs
    .filter(({ type, to }) => {
      const sharers = pairs.filter((each) => each.type === type);
      const isContested =
        named.includes(type) || (sharers.length > 1 && sharers.some(({ changes }) => changes));
      return isContested && typeOf(to) !== type;
    })
    .map(({ to }) => to);
  return wanted.map((table) => ({
    ...table,
    columns: table.columns.map((column) =>
      leaving.includes(column) ? { ...column, namedEnum: true } : column,
    ),
  }));
}
