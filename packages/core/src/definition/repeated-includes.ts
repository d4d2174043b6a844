// What several includes of one association mean when they are in one list. Unlike a call's include and a scope's,
// neither overrides the other.

import { isDeepStrictEqual } from '../support/node';
import { EagerLoadingError } from '../errors';
import { refusal } from '../errors/refusal';
import { Op } from '../language/operators';
import type { Options } from '../views/operation-options';
import { isPlainObject, keysOf } from '../support/objects';
import { type ConformedInclude, conformIncludes, FILTER, mergeIncludes } from './include-forms';
import type { ModelClass, Values } from './index';
import { correctionsOf } from '../corrections/lookup';

/** What `scopes.ts` supplies, since it imports this file. */
export interface ScopeRules {
  merge(model: ModelClass, earlier: Options, later: Options): Options;
  /** The include with its model's scope written into it. */
  flatten(include: ConformedInclude): ConformedInclude;
}

/** Leaves one include of each association, after a filter for each condition that the one cannot carry. */
export function reconcileIncludes(includes: ConformedInclude[], rules: ScopeRules): ConformedInclude[] {
  if (includes.length < 2) return includes;
  const groups = new Map<unknown, ConformedInclude[]>();
  const filters = includes.filter((include) => include[FILTER]);
  for (const include of includes) {
    const key = include.association ? include.as : include;
    if (!include[FILTER]) groups.set(key, [...(groups.get(key) ?? []), include]);
  }
  if (groups.size + filters.length === includes.length) return includes;
  return [...filters, ...[...groups.values()].flatMap((group) => reconcile(group, rules))];
}

function reconcile(written: ConformedInclude[], rules: ScopeRules): ConformedInclude[] {
  if (written.length === 1) return written;
  const flattened = written.map(rules.flatten);
  const scopesDiffer = new Set(written.map(({ model }) => model).filter((model) => model?.scoped)).size > 1;
  const group = scopesDiffer ? flattened : written;
  if (mergesByKey(written, group)) return mergeIncludes(written, rules.merge);
  if (group.filter(narrows).length < 2) return [mergeAll(group, rules)];

  const loading = group.filter((include) => !onlyFilters(include));
  const kept = loading.length > 0 ? loading : group.slice(-1);
  const effective = (include: ConformedInclude): ConformedInclude => flattened[group.indexOf(include)];
  const filters = group.filter((include) => !kept.includes(include)).map(asFilter);
  if (anyPair(kept, clashesElsewhere)) throw cannotCombine(kept[0]);
  if (!anyPair(kept, (left, right) => clash(left.where, right.where)))
    return [...filters, mergeAll(kept, rules)];

  // Each narrows the parents by itself, and the rows that any of them asks for are loaded.
  const each = kept.map(effective);
  const where = { [Op.or]: each.flatMap((include) => include.where ?? []) };
  const loaded = { ...mergeAll(each, rules), where, required: each.some(isRequired) };
  return [...filters, ...each.filter(isRequired).map(asFilter), loaded];
}

/** Whether the later of two includes overrides the earlier, as in Sequelize. */
function mergesByKey([{ association, as }]: ConformedInclude[], group: ConformedInclude[]): boolean {
  const corrections = correctionsOf(association!.source.sequelize);
  if (corrections.isOn('repeatedIncludes')) return false;
  if (corrections.isWatched('repeatedIncludes') && group.filter(narrows).length > 1)
    corrections.report('repeatedIncludes', `${as} is included twice, each time with a condition.`);
  return true;
}

/** The includes below them become one list, which is reconciled in its turn. */
function mergeAll(group: readonly ConformedInclude[], { merge }: ScopeRules): ConformedInclude {
  const merged = group
    .map((include): ConformedInclude => ({ ...include, include: undefined }))
    .reduce((earlier, later) => ({
      ...merge(earlier.model!, earlier, later),
      model: later.model?.scoped ? later.model : earlier.model,
    }));
  const below = group.flatMap(includesBelow);
  return below.length > 0 ? { ...merged, include: below } : merged;
}

function includesBelow({ model, include }: ConformedInclude): ConformedInclude[] {
  return include && model ? conformIncludes(model, include) : [];
}

const throughWhere = ({ through }: ConformedInclude): unknown => (through as Values | undefined)?.where;

function narrows(include: ConformedInclude): boolean {
  return !!(include.where ?? include.on ?? throughWhere(include)) || includesBelow(include).some(narrows);
}

function isRequired({ required, where, separate, limit, offset }: ConformedInclude): boolean {
  return !!(required ?? (where && !(separate ?? (limit ?? offset) !== undefined)));
}

function loadsNothing(include: ConformedInclude): boolean {
  const { attributes } = include;
  return Array.isArray(attributes) && attributes.length === 0 && includesBelow(include).every(loadsNothing);
}

function onlyFilters(include: ConformedInclude): boolean {
  return narrows(include) && isRequired(include) && loadsNothing(include);
}

function asFilter(include: ConformedInclude): ConformedInclude {
  return { ...include, required: true, [FILTER]: true };
}

function anyPair<Item>(items: readonly Item[], test: (left: Item, right: Item) => boolean): boolean {
  return items.some((left, at) => items.slice(at + 1).some((right) => test(left, right)));
}

/** Whether two conditions ask different things under one key, so that merging them by key would lose one. */
function clash(left: unknown, right: unknown): boolean {
  if (!isPlainObject(left) || !isPlainObject(right)) return false;
  return keysOf(left).some((key) => key in right && !isDeepStrictEqual(left[key], right[key]));
}

function differ(left: unknown, right: unknown): boolean {
  return !!left && !!right && !isDeepStrictEqual(left, right);
}

/** Whether two includes choose their rows differently in a way that one `where` cannot express. */
function clashesElsewhere(left: ConformedInclude, right: ConformedInclude): boolean {
  if (differ(left.on, right.on) || differ(throughWhere(left), throughWhere(right))) return true;
  return !!left.association?.isMultiAssociation && clashBelow(left, right);
}

function clashBelow(left: ConformedInclude, right: ConformedInclude): boolean {
  return includesBelow(left).some((one) =>
    includesBelow(right).some(
      (other) => one.as === other.as && (clash(one.where, other.where) || clashBelow(one, other)),
    ),
  );
}

function cannotCombine({ as }: ConformedInclude): EagerLoadingError {
  return refusal(
    'ROWAN_INVALID_INCLUDE',
    new EagerLoadingError(
      `${as} is included twice, with different conditions in on, through or a nested include, and both would load rows. Give one of them required: true and attributes: [], so that it only filters.`,
    ),
  );
}
