// The `where` that Sequelize 6 gives the find of an accessor or a separate include, and Rowan too while
// `flatGetterWhere` is off. The planner ties rows to their parents by itself, so keys are named only for those who look.

import { definitionOf, type ModelClass, type Values } from '../../definition';
import type { Association } from '../../definition/association';
import { applyScope } from '../../definition/scopes';
import { hasHooks } from '../../hooks/hooks';
import { Literal } from '../../language/builders';
import { Op } from '../../language/operators';
import { correctionsOf } from '../../loaded-dialect/engine';
import { isPlainObject, keysOf } from '../../support/objects';
import { asKey } from '../../support/stored-dates';
import { isReplaced } from '../../support/undecorated';
import type { Options } from '../../views/operation-options';
import { type Key, valuesFor } from '../keys/row-keys';
import { byFields, liveCondition } from '../read/hook-options';

function isFlat({ sequelize }: ModelClass): boolean {
  return correctionsOf(sequelize).isOn('flatGetterWhere');
}

/** Whether the application's hooks or finders get to see a `where` in Sequelize's form. */
export function showsNestedWhere({ target }: Association): boolean {
  return (
    !isFlat(target) &&
    (hasHooks(target, 'beforeFind') || isReplaced(target.findAll) || isReplaced(target.findOne))
  );
}

/** Nothing comes back where the flat form is wanted, or means the same. */
export function nestedWhere(
  association: Association,
  { where, limit, paranoid }: Options,
  keys: readonly Key[],
  forEachParent: boolean,
  parentCount: number,
): object | undefined {
  const { target, through, scope } = association;
  const shown = showsNestedWhere(association);
  if (isFlat(target) || where instanceof Literal || !(where || shown)) return undefined;
  if (through) return { [Op.and]: [scope, where] };
  const hasPageEach = forEachParent && !!limit && parentCount > 1;
  const own = { ...scope, ...(shown && !hasPageEach && ownerCondition(association, keys, forEachParent)) };
  const live = shown && forEachParent && paranoid !== false && liveCondition(definitionOf(target));
  const rest = live ? { [Op.and]: [byFields(definitionOf(target), live), where] } : where;
  return rest ? { [Op.and]: [own, rest] } : own;
}

function ownerCondition({ targetKeys }: Association, keys: readonly Key[], forEachParent: boolean): Values {
  if (!forEachParent)
    return valuesFor(
      targetKeys,
      keys[0].map((part) => part ?? null),
    );
  return targetKeys.length > 1 ? {} : { [targetKeys[0]]: { [Op.in]: keys.map(([value]) => asKey(value)) } };
}

/** Reports a getter's `where` that a hook would see otherwise, or that would override the scope otherwise. */
export function reportNestedWhere(model: ModelClass, { where, hooks }: Options): void {
  const corrections = correctionsOf(model.sequelize);
  if (!corrections.isWatched('flatGetterWhere') || !isPlainObject(where)) return;
  const { where: scoped } = applyScope<Options>(model, {});
  const overrides = model.options.whereMergeStrategy === 'overwrite' && isPlainObject(scoped);
  if (overrides && keysOf(scoped).some((key) => (key === Op.and) !== key in where))
    corrections.report(
      'flatGetterWhere',
      `The where would override other parts of the scope of ${model.name}.`,
    );
  else if (hooks !== false && hasHooks(model, 'beforeFind'))
    corrections.report('flatGetterWhere', `${model.name} has a beforeFind hook, which may read the where.`);
}
