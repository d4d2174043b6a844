import { isComputedDefault } from '../data-types';
import { allOf, columnOf, equal, FALSE, isNull, TRUE } from '../tree/build';
import type { Column, Expression } from '../tree/expressions';
import type { Bindings, Environment } from './environment';

/** The condition that leaves out a paranoid model's deleted rows. */
export function notDeleted({ table: { definition, alias }, bindings }: Environment): Expression | undefined {
  const info = definition?.managed.deletedAt && definition.attributes.get(definition.managed.deletedAt);
  if (!info) return undefined;
  const live = info.attribute.defaultValue ?? null;
  const column = columnOf(alias, info);
  return live === null || isComputedDefault(live)
    ? isNull(column)
    : equal(column, bindings.slot(live, info.type));
}

function holds(bindings: Bindings, column: Column, value: unknown): Expression {
  return value === null ? isNull(column) : equal(column, bindings.slot(value, column.type));
}

/** Whether some columns hold one of several keys. */
export function keysIn(
  bindings: Bindings,
  columns: readonly Column[],
  keys: readonly (readonly unknown[])[],
): Expression {
  if (keys.length === 0) return FALSE;
  if (keys.length === 1)
    return allOf(columns.map((column, at) => holds(bindings, column, keys[0][at]))) ?? TRUE;
  if (columns.length > 1) return { kind: 'inTuples', columns, tuples: bindings.slot(keys) };
  const values = bindings.slot(
    keys.map(([value]) => value),
    columns[0].type,
  );
  return { kind: 'inValues', operand: columns[0], values, negated: false };
}
