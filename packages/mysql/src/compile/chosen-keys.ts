import type { Delete, Expression, InSelect, Update } from '@rowan-orm/core/dialect';

/** The subquery that chooses a write's rows, and the conditions of a model's filters that follow it. */
export interface ChosenKeys {
  readonly keys: InSelect;
  readonly rest?: Expression;
}

export function chosenKeys({ where }: Update | Delete): ChosenKeys | undefined {
  if (where?.kind === 'inSelect') return { keys: where };
  if (where?.kind !== 'and') return undefined;
  const [keys, ...operands] = where.operands;
  const isChoice = keys.kind === 'inSelect' && !!keys.query.lock && operands.length > 0;
  return isChoice ? { keys, rest: { kind: 'and', operands } } : undefined;
}
