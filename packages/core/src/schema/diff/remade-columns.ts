import type { ColumnSchema } from '../contract';
import { mentionsColumn } from '../contract/sql-tokens';
import type { Comparer } from './compare';
import { setAside, type TableDifference } from './diff-table';
import { constraintUses, indexUses } from './transform';

type Changed = TableDifference['changedColumns'][number];

function cannotChangeInPlace({ from, to }: Changed, alterable: boolean): boolean {
  if (!to.generated) return false;
  if (from.generated?.stored !== to.generated.stored) return true;
  return !alterable && from.generated.expression !== to.generated.expression;
}

/**
 * A generated column holds nothing of its own, so one that cannot be changed in place is dropped and added again.
 * Its indexes and constraints step aside meanwhile.
 */
export function withRemadeColumns(comparer: Comparer, difference: TableDifference): TableDifference {
  const { actual, wanted, changedColumns } = difference;
  const alterable = !!comparer.work.engine.capabilities.generatedColumns?.alterable;
  const retyped = changedColumns.filter(({ from, to }) => from.type !== to.type).map(({ from }) => from.name);
  const readsRetyped = ({ generated }: ColumnSchema): boolean =>
    !alterable && retyped.some((name) => mentionsColumn(generated?.expression, name));
  const remade = actual.columns
    .filter(({ name }) => comparer.findColumn(wanted, name)?.statedGeneration)
    .map((column) => changedColumns.find(({ from }) => from === column) ?? { from: column, to: column })
    .filter((each) => cannotChangeInPlace(each, alterable) || (each.to.generated && readsRetyped(each.from)));
  if (remade.length === 0) return difference;

  const names = remade.map(({ from }) => from.name);
  const indexes = actual.indexes.filter(
    (index) => !difference.droppedIndexes.includes(index) && names.some((name) => indexUses(index, name)),
  );
  for (const constraint of actual.constraints)
    if (names.some((name) => constraintUses(constraint, name))) setAside(difference, constraint);
  return {
    ...difference,
    addedColumns: [...difference.addedColumns, ...remade.map(({ to }) => to)],
    changedColumns: changedColumns.filter((each) => !remade.includes(each)),
    droppedColumns: [...difference.droppedColumns, ...remade.map(({ from }) => from)],
    addedIndexes: [...difference.addedIndexes, ...indexes],
    droppedIndexes: [...difference.droppedIndexes, ...indexes],
  };
}
