// A link in a join table concerns the rows at both of its ends, and the three models need not have the same filters.

import { definitionOf, type ModelClass } from '../../definition';
import type { Association } from '../../definition/association';
import { targetFor } from '../../definition/scopes';
import { activeFilters } from '../../resolve/model-filters';
import { tupleText } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { findPlain } from '../cascade/row-sets';
import { byText, equalKeys } from '../keys/equal-keys';
import { type Key, whereKeys } from '../keys/row-keys';
import { outsideFilter } from './write-filters';
import { requirementsOf } from './written-values';

/**
 * The names of a model's filters in force that may hide a row though the rows linked to it are in sight. One that
 * fixes values and that a neighbour has too, as a tenant's does, keeps linked rows together.
 */
export function unsharedFilters(
  model: ModelClass,
  neighbours: readonly ModelClass[],
  options: Options,
): string[] {
  const definition = definitionOf(model);
  const isShared = (name: string, where: unknown): boolean =>
    neighbours.some((other) => definitionOf(other).filters?.some((filter) => filter.name === name)) &&
    requirementsOf(definition, where).every(({ fixes }) => fixes);
  return (activeFilters(model.sequelize, definition, options as object) ?? [])
    .filter(({ name, where }) => !isShared(name, where))
    .map(({ name }) => name);
}

/**
 * Those of some keys whose links a `belongsToMany` may write. The links of a row that all tenants share lead to every
 * tenant's rows, and only the target's filters tell whose a link is.
 */
export async function reachableTargets(
  association: Association,
  keys: readonly Key[],
  options: Options,
): Promise<readonly Key[]> {
  const { source, target, through, targetKeys: names } = association;
  if (keys.length === 0 || unsharedFilters(target, [source, through!.model], options).length === 0)
    return keys;
  const model = targetFor(association, options).unscoped();
  const find = { attributes: names, where: whereKeys(names, keys), paranoid: false };
  const found = (await findPlain(model, find, options)).map((row) => names.map((name) => row[name]));
  const equals = await equalKeys({ model, names }, byText(found), byText(keys), options);
  const reached = new Set([...equals.values()].flatMap((texts) => [...texts]));
  return keys.filter((key) => reached.has(tupleText(key)));
}

export async function refuseUnreachableTargets(
  association: Association,
  keys: readonly Key[],
  options: Options,
): Promise<void> {
  if ((await reachableTargets(association, keys, options)).length === keys.length) return;
  throw outsideFilter(
    `A key that was given for ${association.as} names no ${association.target.name} within the filters, so nothing was linked. Leave it out, or give the call filters: false.`,
  );
}
