import type { Association } from '../../definition/association';
import { applyScope, isNoCondition, targetFor } from '../../definition/scopes';
import { correctionsOf } from '../../loaded-dialect/engine';
import { isPlainObject, keysOf, listOf } from '../../support/objects';
import { equalDeep } from '../../support/values';
import type { Options } from '../../views/operation-options';

/**
 * Sequelize 6 loads a separate include through the association's target, so that model's scope narrows it, whichever
 * scope the include has. Gives the options of `find` that this changes.
 */
export function targetScopeAgain(association: Association, include: Options, find: Options): Options {
  const corrections = correctionsOf(association.source.sequelize);
  if (corrections.isOn('separateIncludeScopes')) return {};
  const target = targetFor(association, include);
  const scope = applyScope<Options>(target, {});
  if (isNoCondition(scope.where)) return {};
  if (corrections.isWatched('separateIncludeScopes') && !contains(include.where, scope.where))
    corrections.report('separateIncludeScopes', `The scope of ${target.name} narrows ${association.as} too.`);
  const { where } = applyScope<Options>(target, { where: find.where });
  // The scope's condition may name its includes.
  return scope.include && listOf(find.include).length === 0 ? { where, include: scope.include } : { where };
}

function contains(where: unknown, part: unknown): boolean {
  if (!isPlainObject(where) || !isPlainObject(part)) return equalDeep(where, part);
  return keysOf(part).every((key) => equalDeep(where[key], part[key]));
}
