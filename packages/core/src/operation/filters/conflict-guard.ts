import { FAILED_GUARD } from '../../compile/query-compiler';
import { DatabaseError, UnsupportedFeatureError } from '../../errors';
import { withNamedRow } from '../../resolve/composed/subquery';
import type { Environment } from '../../resolve/environment';
import { filterCondition } from '../../resolve/model-filters';
import type { Expression } from '../../tree/expressions';
import { outsideFilter } from './write-filters';

// An upsert meets a stored row by a unique key, and that row may be outside the filters. A condition that merely left
// it alone would not do: not every database has one, or says afterwards how many rows it left. So the statement fails.

/** What a stored row must meet to be updated by an insert that conflicts with it. */
export function conflictGuard(env: Environment): Expression | undefined {
  if (!env.table.definition?.filters) return undefined;
  const guard = filterCondition(withNamedRow(env));
  const { capabilities, title } = env.bindings.engine;
  if (!guard || capabilities.guardedConflicts) return guard;
  throw new UnsupportedFeatureError(
    `An upsert of ${env.table.definition.name}, which has filters,`,
    title,
    'Find the row, and then update or create it.',
  );
}

/** Throws the error of a guarded statement, as a refusal if it was the guard that failed. */
export function explainFailedGuard(model: string, error: unknown): never {
  const original: unknown = error instanceof DatabaseError ? error.parent : error;
  // Some drivers add the statement, which has the mark too, on the lines that follow or after " - sql:".
  const [reason] = original instanceof Error ? original.message.split(/\n| - sql:/) : [''];
  if (!reason.includes(FAILED_GUARD)) throw error;
  throw outsideFilter(
    `A unique key of ${model} is taken by a row outside its filters, so nothing was written. Use another value, or add the filter's attributes to that key.`,
    error,
  );
}
