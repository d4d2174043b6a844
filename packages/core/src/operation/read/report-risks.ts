import type { DriverResult } from '../../dialect/driver';
import type { FindPlan } from '../../plan/find-plan';
import { rowCount } from '../../resolve/find/clauses';
import type { Options } from '../../views/operation-options';

/** Reports the corrections that would have changed what a statement gave. */
export function reportRisks(
  { risks, reader }: FindPlan,
  result: DriverResult,
  roots: readonly unknown[],
  options: Options,
): void {
  if (!risks) return;
  reader.reportDifferences(result);
  const outcome = {
    joinedRows: result.rows.length,
    roots,
    limit: rowCount('limit', options.limit) ?? Infinity,
    offset: rowCount('offset', options.offset) ?? 0,
  };
  const { corrections } = reader.layout.context;
  for (const risk of risks)
    if (corrections.isWatched(risk.name) && risk.showsIn(outcome)) corrections.report(risk.name, risk.detail);
}
