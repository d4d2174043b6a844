import type { BoundStatement } from '../../compile/compiled-statement';
import { QueryTypes } from '../../constants';
import type { Instance, ModelClass } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import { type FindPlan, SHORTCUT_ROWS } from '../../plan/find-plan';
import { joinedRowsFor } from '../../plan/paging/first-joined-rows';
import { rowCount } from '../../resolve/find/clauses';
import { runStatement } from '../../statement/run-statement';
import type { Options } from '../../views/operation-options';

/** A plan's shortcut with a find's values, if it has one. */
export function bindShortcut(
  { shortcut }: FindPlan,
  values: readonly unknown[],
  options: Options,
): BoundStatement | undefined {
  if (!shortcut) return undefined;
  const end = (rowCount('limit', options.limit) ?? 0) + (rowCount('offset', options.offset) ?? 0);
  return shortcut.bind(values.with(SHORTCUT_ROWS, joinedRowsFor(end)));
}

/** Runs a plan's shortcut. It gives nothing if the page is short, since roots may then be missing from it. */
export async function readByShortcut(
  model: ModelClass,
  plan: FindPlan,
  values: readonly unknown[],
  readRoots: (result: DriverResult) => Instance[],
  options: Options,
): Promise<Instance[] | undefined> {
  const bound = bindShortcut(plan, values, options);
  if (!bound) return undefined;
  const limit = rowCount('limit', options.limit) ?? 0;
  let short = false;
  const read = (result: DriverResult): Instance[] => {
    const roots = result.rows.length > 0 ? new Set(result.rows.map(plan.reader.rootOf(result))).size : 0;
    short = roots < limit;
    return short ? [] : readRoots(result);
  };
  const roots = await runStatement(model.sequelize, { bound, type: QueryTypes.SELECT, model, read }, options);
  return short ? undefined : roots;
}
