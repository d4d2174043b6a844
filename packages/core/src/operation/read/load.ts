import { QueryTypes } from '../../constants';
import type { Instance, ModelClass, Values } from '../../definition';
import type { DriverResult } from '../../dialect/driver';
import { refusal } from '../../errors/refusal';
import { addToContext, contextOf } from '../../statement/call-context';
import { executionOptions, handedOn } from '../../statement/hand-on';
import { type PlannedStatement, runStatement } from '../../statement/run-statement';
import { hasHooks } from '../../hooks/hooks';
import type { Load, Waiting } from '../../hydrate/layout';
import type { Row } from '../../hydrate/values-maker';
import { attach } from '../../instance/set-values';
import { rowCount } from '../../resolve/find/clauses';
import { type BranchPlan, type FindPlan, PARENT_KEYS } from '../../plan/find-plan';
import type { ResolvedFind, SeparateInclude } from '../../resolve/find/resolve-find';
import { asKey } from '../../support/stored-dates';
import { isReplaced } from '../../support/undecorated';
import { tupleText } from '../../support/values';
import { byText, doubtfulKeys, equalKeys, type Keys } from '../keys/equal-keys';
import type { Options } from '../../views/operation-options';
import { targetScopeAgain } from '../related/target-scope';
import { relatedOptions } from '../related/related-rows';
import { allEnded, together } from './together';

/** The roots in a find's main result. If it is in doubt whose they are, the result is left for `readRespelled`. */
export function readRoots(plan: FindPlan, result: DriverResult, load: Load, options: Options): Instance[] {
  const { parents } = contextOf(options);
  if (!parents?.groups) return readPage(plan, result, result.rows, load, options);
  const rows = plan.reader.rowsByParent(result);
  if (doubtfulKeys(parentKeys(plan, result, rows), byText(parents.keys)).length === 0)
    return readGroups(plan, result, rows, load, options);
  load.unread = result;
  return [];
}

/** The roots of a result in which some spell their parent's key otherwise than the parent does. */
export async function readRespelled(
  model: ModelClass,
  plan: FindPlan,
  result: DriverResult,
  load: Load,
  options: Options,
): Promise<Instance[]> {
  const { association, through, keys } = contextOf(options).parents!;
  const columns = through
    ? { model: through.model, names: association.foreignKeys }
    : { model, names: association.targetKeys };
  const stored = parentKeys(plan, result, plan.reader.rowsByParent(result));
  const equals = await equalKeys(columns, stored, byText(keys), options);
  return readGroups(plan, result, plan.reader.rowsByParent(result, equals), load, options);
}

type RowsByParent = ReadonlyMap<string, readonly Row[]>;

function parentKeys({ reader }: FindPlan, result: DriverResult, rows: RowsByParent): Keys {
  const keys = new Map<string, unknown[]>();
  if (rows.size === 0) return keys;
  const keyOf = reader.parentKeyOf(result);
  for (const [text, [first]] of rows) keys.set(text, keyOf(first));
  return keys;
}

function readGroups(
  plan: FindPlan,
  result: DriverResult,
  rows: RowsByParent,
  load: Load,
  options: Options,
): Instance[] {
  const groups = contextOf(options).parents!.groups!;
  groups.clear();
  for (const [key, own] of rows) groups.set(key, readPage(plan, result, own, load, options));
  return [...groups.values()].flat() as Instance[];
}

function readPage(
  { reader, cutsPage }: FindPlan,
  result: DriverResult,
  rows: readonly Row[],
  load: Load,
  options: Options,
): Instance[] {
  if (!cutsPage) return reader.instances(result, load, rows);
  const start = rowCount('offset', options.offset) ?? 0;
  const end = start + (rowCount('limit', options.limit) ?? Infinity);
  return reader.instances(result, load, reader.cut(result, rows, start, end));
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
  // In a transaction, a hook's own statements keep their place between those of the includes.
  const inTurn = !!options.transaction && find.separate.some(({ include }) => hasFindWatchers(include.model));
  await eachOf(model, find.separate, options, (separate, own) => loadSeparate(separate, load, own), inTurn);
}

/** Statements in a transaction share one connection. They go in one round trip or in turn, and none is left running. */
async function eachOf<Item>(
  { sequelize }: ModelClass,
  items: readonly Item[],
  options: Options,
  work: (item: Item, options: Options) => Promise<void>,
  inTurn = false,
): Promise<void> {
  const shared = items.length < 2 || inTurn ? undefined : together(sequelize, options);
  if (items.length < 2 || (options.transaction && !shared)) {
    for (const item of items) await work(item, options);
    return;
  }
  const running = items.map((item) => work(item, shared ?? options));
  await (options.transaction ? allEnded(running) : Promise.all(running));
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
  return eachOf(model, branches, options, async (branch, own) => {
    const statement = branchStatement(model, branch, values, load);
    if (!statement) return;
    await runStatement(model.sequelize, statement, executionOptions(own));
    if (branch.required)
      noteEmptied(load, branch.target, (owner) => (owner as Instance).dataValues[branch.name]);
    await loadBranches(model, branch.branches, values, load, options);
  });
}

/** The statement that loads a detached collection, if any parent waits for it. */
export function branchStatement(
  model: ModelClass,
  { target, name, compositeKey, statement, reader }: BranchPlan,
  values: readonly unknown[],
  load: Load,
): PlannedStatement<void> | undefined {
  const owners = byKey(load.waiting[target] ?? []);
  if (owners.size === 0) return undefined;
  const keys = Array.from(owners.values(), ([{ key }]) => (compositeKey ? key.map(asKey) : asKey(key[0])));
  // Each owner gets instances of its own, as it would from a join.
  const read = (result: DriverResult): void => {
    for (const [key, rows] of reader.rowsByParent(result)) {
      for (const { owner } of owners.get(key) ?? [])
        attach(owner as Instance, name, reader.instances(result, load, rows));
    }
  };
  return { bound: statement.bind(values.with(PARENT_KEYS, keys)), type: QueryTypes.SELECT, model, read };
}

/** `hiding` is the path of an include whose rows a hook may hide. */
function noteEmptied(load: Load, target: number, rowsOf: (owner: object) => unknown, hiding?: string): void {
  for (const { owner, key } of load.waiting[target] ?? []) {
    if ((rowsOf(owner) as unknown[]).length > 0) continue;
    if (hiding === undefined) (load.emptied ??= new Set()).add(owner);
    else (load.mayBeHidden ??= new Map()).set(owner, `${hiding} ${tupleText(key)}`);
  }
}

interface SeparateFind {
  readonly options: Options;
  /** The parents that wait, and the rows that the find leaves for them, both by the text of their key. */
  readonly owners: ReadonlyMap<string, Waiting[]>;
  readonly groups: ReadonlyMap<string, unknown[]>;
}

/** The find that loads a `separate` include, if any parent waits for it. */
export function separateFind(
  { include, target }: SeparateInclude,
  load: Load,
  options: Options,
): SeparateFind | undefined {
  const { association, model, as, required, separate, on, ...own } = include;
  const owners = byKey(load.waiting[target] ?? []);
  if (owners.size === 0) return undefined;
  if (on)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error(
        `The include ${as} has both on and a query of its own. Write the condition as where, or join it.`,
      ),
    );
  const keys = Array.from(owners.values(), ([{ key }]) => key);
  const groups = new Map<string, unknown[]>();
  const find = relatedOptions(
    association,
    { ...handedOn(options), raw: options.raw, nest: options.nest, rejectOnEmpty: false, ...own },
    keys,
    groups,
    load.waiting[target]?.length,
  );
  // The include has its scope in it already.
  return {
    options: addToContext({ ...find, ...targetScopeAgain(association, own, find) }, { scopeApplied: true }),
    owners,
    groups,
  };
}

/**
 * Loads a `separate` include by a find of its own model, so that model's hooks run.
 *
 * ```sql
 * SELECT … FROM paths AS path WHERE path.hillId IN (1, 2, 3) ORDER BY path.km
 * ```
 */
async function loadSeparate(separate: SeparateInclude, load: Load, options: Options): Promise<void> {
  const prepared = separateFind(separate, load, options);
  if (!prepared) return;
  const { options: find, owners, groups } = prepared;
  const { path, target } = separate;
  const { model, as, required } = separate.include;
  await model.findAll({ ...find });

  for (const [key, entries] of owners) {
    const rows = groups.get(key) ?? [];
    for (const { owner } of entries) {
      if (options.raw) (owner as Values)[path] = [...rows];
      else attach(owner as Instance, as, [...rows] as Instance[]);
    }
  }
  if (!required || mayLeaveNone(find)) return;
  const rowsOf = (owner: object): unknown =>
    options.raw ? (owner as Values)[path] : (owner as Instance).dataValues[as];
  noteEmptied(load, target, rowsOf, mayHideRows(model) ? path : undefined);
}

/** Whether an include's own options can leave nothing of the rows that a parent has. */
function mayLeaveNone({ offset, limit, having }: Options): boolean {
  return !!rowCount('offset', offset) || rowCount('limit', limit) === 0 || !!having;
}

function mayHideRows(model: ModelClass): boolean {
  return isReplaced(model.findAll) || BEFORE_FIND.some((type) => hasHooks(model, type));
}

function hasFindWatchers(model: ModelClass): boolean {
  return mayHideRows(model) || hasHooks(model, 'afterFind');
}

export const BEFORE_FIND = [
  'beforeFind',
  'beforeFindAfterExpandIncludeAll',
  'beforeFindAfterOptions',
] as const;
