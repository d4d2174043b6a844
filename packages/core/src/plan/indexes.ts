import type { ModelDefinition } from '../definition';
import { sortedIndexes } from '../definition/sorted-indexes';
import { conjunctsOf } from '../tree/build';
import type { Expression } from '../tree/expressions';
import { someExpression } from '../tree/inspect';
import type { ParentRequest, TableRequest } from '../resolve/find/request';

/** Whether the model declares a key or an index that starts with one of some columns. */
export function hasIndexOn(definition: ModelDefinition, fields: readonly (string | undefined)[]): boolean {
  const indexes = definition.indexes.map((index) => definition.indexedColumns(index));
  return [...definition.candidateKeys, ...indexes].some(
    ([first]) => first !== undefined && fields.includes(first),
  );
}

/** Whether an expression is a column of a table or of its join table, and an index gives its order. */
export function isIndexedColumn(request: ParentRequest, expression: Expression): boolean {
  if (expression.kind !== 'column') return false;
  const table = [request, request.through].find((each) => each && each.alias === expression.table);
  return (
    !!table &&
    sortedIndexes(table.definition).some(({ columns }) => columns[0].info.field === expression.name)
  );
}

/** Whether a condition compares an indexed column of a table, so that an index may find its few rows. */
export function searchesIndex(request: ParentRequest, where: Expression | undefined): boolean {
  return conjunctsOf(where).some(
    (condition) =>
      condition.kind !== 'is' && someExpression(condition, (part) => isIndexedColumn(request, part)),
  );
}

/** Whether a condition gives the values of a whole unique key, and so matches a row for each at most. */
export function fixesUniqueKey({ definition, alias }: TableRequest, where: Expression | undefined): boolean {
  const fixed = conjunctsOf(where).flatMap((condition) => {
    const column = comparedWithValues(condition);
    return column?.kind === 'column' && column.table === alias ? [column.name] : [];
  });
  return definition.candidateKeys.some((key) => key.every((field) => fixed.includes(field)));
}

function comparedWithValues(condition: Expression): Expression | undefined {
  if (condition.kind === 'inValues') return condition.negated ? undefined : condition.operand;
  const isEquality = condition.kind === 'comparison' && condition.operator === 'eq';
  return isEquality && condition.right.kind === 'slot' ? condition.left : undefined;
}
