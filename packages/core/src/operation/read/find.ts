import { QueryTypes } from '../../constants';
import {
  definitionOf,
  type Instance,
  isInstance,
  type ModelClass,
  requireDefined,
  type Values,
} from '../../definition';
import { conformIncludes, expandAll } from '../../definition/include-forms';
import { type Parents, resolveIncludes } from '../../definition/includes';
import { applyScope } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { correctionsOf, engineOf } from '../../loaded-dialect/engine';
import { addToContext, contextOf } from '../../statement/call-context';
import { optionsAfterHooks, optionsForHooks } from '../../statement/hand-on';
import { runStatement } from '../../statement/run-statement';
import { warn } from '../../statement/warnings';
import { EmptyResultError, QueryError } from '../../errors';
import { hasHooks, runHooks } from '../../hooks/hooks';
import { nestRow } from '../../hydrate/raw-rows';
import type { Load } from '../../hydrate/layout';
import { keepingUnloaded } from '../../instance/unloaded';
import { listAttributes } from '../../resolve/find/outputs';
import { type FindPlan, planFind } from '../../plan/find-plan';
import { type FindMode, type ResolvedFind, resolveFind } from '../../resolve/find/resolve-find';
import { remembered } from '../../plan/cache/plan-cache';
import { isPlainObject, listOf, merged } from '../../support/objects';
import { undecorated } from '../../support/undecorated';
import { copyDeep, isAbsent } from '../../support/values';
import { showTransaction } from '../atomic';
import { BEFORE_FIND, loadTheRest, readRespelled, readRoots } from './load';
import type { Options } from '../../views/operation-options';
import { nameOwner } from '../related/related-rows';
import { emptiedByWrites, withoutEmptied } from './required-includes';
import { readByShortcut } from './shortcut';
import { rewriteForHooks, watchingReads } from './hook-options';
import { withLoosePage } from './loose-page';
import { reportRisks } from './report-risks';
import { allEnded, together } from './together';
import { findBare, isEmpty } from './lookups/bare-lookups';
import { joinLookup } from './lookups/join-lookups';

export function checkFindOptions(method: string, options: unknown): void {
  if (options === undefined || isPlainObject(options)) return;
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new QueryError(
      `The argument passed to ${method} must be an options object, use findByPk if you wish to pass a single primary key value`,
    ),
  );
}

/** A find's options over its model's scope and the instance's `query` defaults. */
export function scopedOptions(model: ModelClass, given: Options): Options {
  const { scopeApplied, parents } = contextOf(given);
  let options = scopeApplied ? given : applyScope(model, given);
  if (options !== given && replacesIncludes(model, given, options)) options.include = given.include;
  if (parents?.onlyFor && parents.onlyFor !== definitionOf(model))
    options = addToContext({ ...options }, { parents: undefined });
  const { raw, nest } = (model.sequelize.options.query ?? {}) as Options;
  if (raw === undefined && nest === undefined) return options;
  return { ...options, raw: options.raw ?? raw, nest: options.nest ?? nest };
}

/** Whether an include that is not in an array stands in for the scope's, as in Sequelize. */
function replacesIncludes(model: ModelClass, { include }: Options, scoped: Options): boolean {
  if (!include || Array.isArray(include) || scoped.include === include) return false;
  return !correctionsOf(model.sequelize).decide(
    'mergedIncludes',
    `The includes of ${model.name}'s scope are left out.`,
  );
}

export function planOf(
  model: ModelClass,
  options: Options,
  mode?: FindMode,
): { find: ResolvedFind; plan: FindPlan } {
  const find = resolveFind(model, options, resolveIncludes(model, options.include), mode);
  return { find, plan: remembered(find.bindings.engine, find.request, planFind) };
}

export function warnOfCutPage(model: ModelClass, sql: string): void {
  const { sequelize, name } = model;
  warn({
    code: 'ROWAN_PAGE_CUT_IN_MEMORY',
    message: `${engineOf(sequelize).title} cannot apply the limit or offset of a find of ${name}, so Rowan reads every matching row and cuts the page in memory. Narrow the where, or order by ${name}'s own attributes and load the page without grouping.`,
    sequelize,
    model,
    sql,
  });
}

/** How often a find is tried while other clients keep emptying a required include between its statements. */
const MOST_ATTEMPTS = 3;

export function hasFindHooks(model: ModelClass, options: Options): boolean {
  return (
    options.hooks !== false &&
    (hasHooks(model, 'afterFind') || BEFORE_FIND.some((type) => hasHooks(model, type)))
  );
}

/**
 * Keeps a hook's own query of this model to the call's parents, for when the `where` does not name them. The groups
 * are the call's alone to fill.
 */
export function showParents(model: ModelClass, shown: Options, parents: Parents): void {
  addToContext(shown, { parents: { ...parents, groups: undefined, onlyFor: definitionOf(model) } });
}

/** A copy of the options, as the hooks before a find leave it. The find goes on with `optionsAfterHooks`. */
export async function runFindHooks(model: ModelClass, given: Options): Promise<Options> {
  const options: Options = merged(copyDeep(optionsForHooks(given)), { hooks: true, model });
  const { parents } = contextOf(given);
  if (parents && !nameOwner(options, parents)) showParents(model, options, parents);
  showTransaction(model, options);
  if (options.include) options.include = conformIncludes(model, options.include);
  await runHooks(model, 'beforeFind', options);
  if (options.include) options.include = expandAll(model, conformIncludes(model, options.include));
  await runHooks(model, 'beforeFindAfterExpandIncludeAll', options);
  if (hasHooks(model, 'beforeFindAfterOptions')) {
    if (options.include) options.include = resolveIncludes(model, options.include);
    options.attributes = listAttributes(definitionOf(model), options.attributes ?? {});
    rewriteForHooks(model, options);
    await watchingReads(model, options, () => runHooks(model, 'beforeFindAfterOptions', options));
  } else if (hasHooks(model, 'afterFind')) rewriteForHooks(model, options);
  return options;
}

export async function findAll(model: ModelClass, given: Options | undefined): Promise<unknown> {
  requireDefined(model);
  checkFindOptions('findAll', given);
  const ready = engineOf(model.sequelize).ready();
  if (ready) await ready;
  const scoped = scopedOptions(model, given ?? {});
  const hooked = hasFindHooks(model, scoped);
  const shown = hooked ? await runFindHooks(model, scoped) : scoped;
  const options = withLoosePage(model, hooked ? optionsAfterHooks(shown, scoped) : scoped);

  const afterFind = hooked && hasHooks(model, 'afterFind') ? afterFindOnce(model, options, shown) : undefined;
  const loaded = await loadRows(model, options, afterFind);
  const rows = options.raw && options.nest ? nestRows(loaded, options) : loaded;
  const found = firstOrAll(rows, options);
  if (afterFind) await afterFind(rows);
  if (rows.length === 0) rejectIfEmpty(shown.rejectOnEmpty ?? model.options.rejectOnEmpty);
  return found;
}

type AfterFind = (rows: unknown[]) => Promise<void>;

/** It can be called early, and then does nothing at the end. */
function afterFindOnce(model: ModelClass, options: Options, shown: Options): AfterFind {
  let run: Promise<void> | undefined;
  return (rows) =>
    (run ??= keepingUnloaded(rows.filter(isInstance), () =>
      watchingReads(model, shown, () => runHooks(model, 'afterFind', firstOrAll(rows, options), shown)),
    ));
}

function firstOrAll(rows: unknown[], { plain }: Options): unknown {
  return plain ? (rows[0] ?? null) : rows;
}

/** Runs a find's statements, and again if a write between them has emptied a required include. */
async function loadRows(model: ModelClass, options: Options, afterFind?: AfterFind): Promise<unknown[]> {
  let earlier: Load | undefined;
  for (let attempt = 1; ; attempt++) {
    const { find, plan } = planOf(model, options, attempt > 1 ? { together: true } : undefined);
    const load: Load = { targets: find.targets, waiting: [] };
    const alone = (): Promise<Instance[]> => loadRoots(model, plan, find, load, options);
    let rows: unknown[] = await (joinLookup(model, plan, find, load, options, alone) ?? alone());
    if (load.unread) rows = await readRespelled(model, plan, load.unread, load, options);
    if (afterFind && !options.raw && runsBeforeSeparate(model, find, load)) {
      await loadTheRest(model, plan, { ...find, separate: [] }, load, options);
      await afterFind(rows);
      await loadTheRest(model, { ...plan, branches: [] }, find, load, options);
      return rows;
    }
    if (load.waiting.length > 0) await loadTheRest(model, plan, find, load, options);
    const emptied = emptiedByWrites(load, earlier);
    const settled = emptied ? afterEmptying(rows, emptied, attempt, options) : rows;
    if (settled) return settled;
    earlier = load;
  }
}

/** Whether `afterFind` runs before the separate includes are loaded, as in Sequelize. */
function runsBeforeSeparate(model: ModelClass, { separate }: ResolvedFind, { waiting }: Load): boolean {
  const paths = separate.filter(({ target }) => waiting[target]).map(({ path }) => path);
  return (
    paths.length > 0 &&
    !correctionsOf(model.sequelize).decide('lateAfterFind', `The hook does not see ${paths.join(', ')}.`)
  );
}

/** Runs the main statement, unless the plan has a shortcut that fills the page. */
function loadRoots(
  model: ModelClass,
  plan: FindPlan,
  { bindings }: ResolvedFind,
  load: Load,
  options: Options,
): Promise<Instance[]> {
  const bound = plan.statement.bind(bindings.values);
  if (plan.cutsPage) warnOfCutPage(model, bound.sql);
  const read = (result: Parameters<typeof readRoots>[1]): Instance[] => {
    const roots = readRoots(plan, result, load, options);
    reportRisks(plan, result, roots, options);
    return roots;
  };
  const run = (): Promise<Instance[]> =>
    runStatement(model.sequelize, { bound, type: QueryTypes.SELECT, model, read }, options);
  if (!plan.shortcut) return run();
  return readByShortcut(model, plan, bindings.values, read, options).then((roots) => roots ?? run());
}

/**
 * The rows of a find in which a required include came back empty, or nothing if it is to be tried again: dropping the
 * parents at once would cut a page short.
 */
function afterEmptying(
  rows: unknown[],
  emptied: ReadonlySet<unknown>,
  attempt: number,
  options: Options,
): unknown[] | undefined {
  if (attempt < MOST_ATTEMPTS) return undefined;
  const kept = new Set(withoutEmptied(rows, emptied, !!options.raw));
  const groups = contextOf(options).parents?.groups;
  groups?.forEach((group, key) =>
    groups.set(
      key,
      group.filter((row) => kept.has(row)),
    ),
  );
  return [...kept];
}

function nestRows(rows: unknown[], options: Options): unknown[] {
  const nested = new Map(rows.map((row) => [row, nestRow(row as Values)]));
  const groups = contextOf(options).parents?.groups;
  groups?.forEach((group, key) =>
    groups.set(
      key,
      group.map((row) => nested.get(row)),
    ),
  );
  return [...nested.values()];
}

function rejectIfEmpty(rejectOnEmpty: unknown): void {
  if (typeof rejectOnEmpty === 'function') throw new (rejectOnEmpty as new () => Error)();
  if (rejectOnEmpty) throw typeof rejectOnEmpty === 'object' ? rejectOnEmpty : new EmptyResultError();
}

export async function findOne(model: ModelClass, options: Options | undefined): Promise<unknown> {
  checkFindOptions('findOne', options);
  return await undecorated(model.findAll).call(
    model,
    merged(options, {
      limit: options?.limit === undefined ? 1 : options.limit,
      plain: options?.plain ?? true,
    }),
  );
}

/** Whether a find by a key that is null is to reject. */
function rejectsNullKey(model: ModelClass, options: Options | undefined): boolean {
  return !!options?.rejectOnEmpty && correctionsOf(model.sequelize).decide('rejectOnNullKey');
}

/** A composite key is given as an object of its attributes. */
export async function findByPk(
  model: ModelClass,
  key: unknown,
  options: Options | undefined,
): Promise<unknown> {
  if (isAbsent(key)) {
    if (rejectsNullKey(model, options)) rejectIfEmpty(options?.rejectOnEmpty);
    return null;
  }
  const { primaryKey } = definitionOf(model);
  if (primaryKey.length === 0)
    throw refusal(
      'ROWAN_NO_PRIMARY_KEY',
      new Error(`${model.name} has no primary key. Use findOne with a where instead.`),
    );
  const composite = primaryKey.length > 1 && isPlainObject(key);
  const where: Values = {};
  for (const { name } of composite ? primaryKey : [primaryKey[0]]) {
    const part = composite ? key[name] : key;
    const scalar =
      ['number', 'bigint', 'string'].includes(typeof part) || Buffer.isBuffer(part) || part instanceof Date;
    if (!scalar)
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new Error(`Argument passed to findByPk is invalid: ${Array.isArray(key) ? 'an array' : String(key)}`),
      );
    where[name] = part;
  }
  const find = (settled = options): Promise<unknown> =>
    undecorated(model.findOne).call(model, merged(settled, { where }));
  return await (composite || !isEmpty(options) ? find() : findBare(model, model, key, false, find));
}

export async function findAndCountAll(
  model: ModelClass,
  options: Options | undefined,
): Promise<{ count: unknown; rows: unknown[] }> {
  checkFindOptions('findAndCountAll', options);
  requireDefined(model);
  // In a transaction, a hook's own statements keep their place between the two.
  const hooked = hasHooks(model, 'beforeCount') || hasFindHooks(model, options ?? {});
  const shared = hooked && options?.transaction ? undefined : together(model.sequelize, options);
  const found = shared ?? options;
  const counted = { ...found, attributes: options?.group ? groupedAttributes(model, options) : undefined };
  if (options?.transaction && !shared)
    return { count: await model.count(counted), rows: await model.findAll(options) };
  const both = [model.count(counted), model.findAll(found)] as const;
  const [count, rows] = await (options?.transaction ? allEnded(both) : Promise.all(both));
  return { count, rows };
}

/** What the counts of groups hold besides. Sequelize gives them no attribute, but `group` may need some by their aliases. */
function groupedAttributes(model: ModelClass, { attributes, group }: Options): unknown {
  const corrections = correctionsOf(model.sequelize);
  if (!attributes || corrections.isOn('groupedValues')) return attributes;
  const asked = listOf(isPlainObject(attributes) ? attributes.include : attributes);
  const grouped = listOf(group).flat();
  const kept = asked.filter((entry) => Array.isArray(entry) && grouped.includes(entry[1]));
  if (asked.some((entry) => !grouped.includes(listOf(entry).at(-1)))) corrections.report('groupedValues');
  return kept;
}

/** What `toSql` gives. */
export interface SqlAndParameters {
  /** The text, with placeholders. */
  sql: string;
  /** The values of the placeholders. */
  parameters: unknown[];
}

/** The statement that finds the roots, and not its shortcut. No hook runs, and nothing reaches the database. */
export function toSql(model: ModelClass, options: Options | undefined): SqlAndParameters {
  requireDefined(model);
  checkFindOptions('toSql', options);
  const { find, plan } = planOf(model, scopedOptions(model, options ?? {}));
  const { sql, parameters } = plan.statement.bind(find.bindings.values);
  return { sql, parameters };
}
