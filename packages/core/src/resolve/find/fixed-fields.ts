import { conjunctsOf } from '../../tree/build';
import type { Expression } from '../../tree/expressions';
import type { TableRequest } from './request';

/** Whether a table's condition gives each of some columns one value. */
export function fixesFields({ alias, where }: TableRequest, fields: readonly string[]): boolean {
  const conditions = conjunctsOf(where);
  const fixes = (condition: Expression, field: string): boolean =>
    condition.kind === 'comparison' &&
    condition.operator === 'eq' &&
    !condition.quantifier &&
    condition.right.kind === 'slot' &&
    condition.left.kind === 'column' &&
    condition.left.table === alias &&
    condition.left.name === field;
  return (
    fields.length > 0 && fields.every((field) => conditions.some((condition) => fixes(condition, field)))
  );
}
