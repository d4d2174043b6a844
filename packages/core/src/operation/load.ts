import { QueryTypes } from '../constants';
import type { Instance, ModelClass, Values } from '../definition';
import type { DriverResult } from '../dialect/driver';
import { executionOptions } from '../engine/query-options';
import { runStatement } from '../engine/run-statement';
import type { Load, Waiting } from '../hydrate/shape';
import type { Row } from '../hydrate/values-maker';
import { attach } from '../instance/write';
import { rowCount } from '../plan/find/clauses';
import { type BranchPlan, type FindPlan, PARENT_KEYS } from '../plan/find/plan';
import { PARENTS, type Parents, type ResolvedFind, type SeparateInclude } from '../plan/find/resolve';
import { tupleText } from '../support/values';
import { handedOn, type Options } from './options';
import { relatedOptions } from './related-rows';

/** The roots in a find's main result. */
export function readRoots(
  { reader, cutsPage }: FindPlan,
  result: DriverResult,
  load: Load,
  options: Options,
): Instance[] {
  const groups = (options[PARENTS] as Parents | undefined)?.groups;
  if (!groups && !cutsPage) return reader.instances(result, load);
  const start = rowCount('offset', options.offset) ?? 0;
  const end = start + (rowCount('limit', options.limit) ?? Infinity);
  const read = (rows: readonly Row[]): Instance[] =>
    reader.instances(result, load, cutsPage ? reader.cut(result, rows, start, end) : rows);
  if (!groups) return read(result.rows);
  for (const [key, rows] of reader.rowsByParent(result)) groups.set(key, read(rows));
  return [...groups.values()].flat() as Instance[];
}

/** Runs the further statements of a find: those of its detached collections, and of its `separate` includes. */
export async function loadTheRest(
  model: ModelClass,
  plan: FindPlan,
  find: ResolvedFind,
  load: Load,
  options: Options,
): Promise<void> {
  await loadBranches(model, plan.branches, find.bindings.values, load, options);
  await eachOf(find.separate, options, (separate) =>
    loadSeparate(separate, load.waiting[separate.target], options),
  );
}

/** Statements in a transaction share one connection, and go in turn so that none is left running after a failure. */
async function eachOf<Item>(
  items: readonly Item[],
  options: Options,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  if (options.transaction || items.length < 2) for (const item of items) await work(item);
  else await Promise.all(items.map(work));
}

function byKey(waiting: readonly Waiting[]): Map<string, Waiting[]> {
  const groups = new Map<string, Waiting[]>();
  for (const entry of waiting) {
    const text = tupleText(entry.key);
    const group = groups.get(text);
    if (group) group.push(entry);
    else groups.set(text, [entry]);
  }
  return groups;
}

function loadBranches(
  model: ModelClass,
  branches: readonly BranchPlan[],
  values: readonly unknown[],
  load: Load,
  options: Options,
): Promise<void> {
  return eachOf(
    branches,
    options,
    async ({ target, name, compositeKey, statement, reader, branches: below }) => {
      const owners = byKey(load.waiting[target] ?? []);
      if (owners.size === 0) return;
      const keys = Array.from(owners.values(), ([{ key }]) => (compositeKey ? key : key[0]));
      // Each owner gets instances of its own, as it would from a join.
      const read = (result: DriverResult): void => {
        for (const [key, rows] of reader.rowsByParent(result)) {
          for (const { owner } of owners.get(key) ?? [])
            attach(owner as Instance, name, reader.instances(result, load, rows));
        }
      };
      const bound = statement.bind(values.with(PARENT_KEYS, keys));
      await runStatement(
        model.sequelize,
        { bound, type: QueryTypes.SELECT, model, read },
        executionOptions(options),
      );
      await loadBranches(model, below, values, load, options);
    },
  );
}

async function loadSeparate(
  { include, path }: SeparateInclude,
  waiting: readonly Waiting[] = [],
  options: Options,
): Promise<void> {
  const { association, model, as, required, separate, on, ...own } = include;
  const owners = byKey(waiting);
  if (owners.size === 0) return;
  if (on)
    throw new Error(
      `The include ${as} has both on and a query of its own. Write the condition as where, or join it.`,
    );
  const keys = Array.from(owners.values(), ([{ key }]) => key);
  const groups = new Map<string, unknown[]>();
  const find = relatedOptions(
    association,
    { ...handedOn(options), raw: options.raw, nest: options.nest, rejectOnEmpty: false, ...own },
    keys,
    groups,
  );
  // The include has its scope in it already.
  await model.findAll({ ...find, [SCOPE_APPLIED]: true });

  // A key that came back spelled like no owner's was matched by a collation that ignores case.
  const respelled = new Map<string, unknown[]>();
  for (const [key, rows] of groups) {
    if (!owners.has(key))
      respelled.set(key.toLowerCase(), [...(respelled.get(key.toLowerCase()) ?? []), ...rows]);
  }
  for (const [key, entries] of owners) {
    const rows = [...(groups.get(key) ?? []), ...(respelled.get(key.toLowerCase()) ?? [])];
    for (const { owner } of entries) {
      if (options.raw) (owner as Values)[path] = [...rows];
      else attach(owner as Instance, as, [...rows] as Instance[]);
    }
  }
}

/** The option that tells a find that its options hold the model's scope. */
export const SCOPE_APPLIED = Symbol('rowan.scopeApplied');
