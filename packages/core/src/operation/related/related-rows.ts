import { definitionOf, type Instance, isInstance, type ModelClass, type Values } from '../../definition';
import type { Association } from '../../definition/association';
import { type Parents, resolveThrough } from '../../definition/includes';
import { bothConditions, targetFor } from '../../definition/scopes';
import { hasHooks } from '../../hooks/hooks';
import { addToContext, contextOf } from '../../statement/call-context';
import { handedOn } from '../../statement/hand-on';
import { merged } from '../../support/objects';
import { asKey } from '../../support/stored-dates';
import { isReplaced } from '../../support/undecorated';
import { isAbsent, tupleText } from '../../support/values';
import { byText, equalKeys } from '../keys/equal-keys';
import type { Options } from '../../views/operation-options';
import { givenRows, type Key, keyOf, valuesFor, whereKeys, withCondition } from '../keys/row-keys';
import { correctionsOf } from '../../loaded-dialect/engine';
import { Op } from '../../language/operators';
import { nestedWhere, reportNestedWhere, showsNestedWhere } from './nested-where';
import { findBare, isEmpty } from '../read/lookups/bare-lookups';

/** The options of a find for the rows of some parents, of which several may have one key. */
export function relatedOptions(
  association: Association,
  options: Options,
  keys: readonly Key[],
  groups?: Parents['groups'],
  parentCount = keys.length,
): Options {
  const { joinTableAttributes: attributes, through: written } = options;
  const through =
    association.through &&
    resolveThrough(association, { attributes, ...(written as Values) }, options.schema as string | undefined);
  const present = keys
    .filter((key) => !key.some(isAbsent) || (!groups && ownsOrphans(association)))
    .map((key) => key.map(asKey));
  const nested = nestedWhere(association, options, keys, !!groups, parentCount);
  const parents: Parents = {
    association,
    keys: present,
    through,
    groups,
    nested: !!nested && showsNestedWhere(association),
  };
  const where = nested ?? bothConditions(association.scope, options.where);
  return addToContext(merged(options, { where }), { parents });
}

/** Whether a row without a key has the rows that refer to nothing, as in Sequelize. */
function ownsOrphans({ associationType, source, as }: Association): boolean {
  const detail = `The ${source.name} whose ${as} is asked for has no key.`;
  return (
    associationType !== 'BelongsTo' && !correctionsOf(source.sequelize).decide('unsavedOwnsNothing', detail)
  );
}

/** Whether a getter goes through the application's own `findByPk`, as in Sequelize. */
function callsFindByPk(association: Association, model: ModelClass, { where }: Options): boolean {
  const { associationType, targetKeys, scope } = association;
  if (associationType !== 'BelongsTo' || where || scope || !isReplaced(model.findByPk)) return false;
  const { primaryKey } = definitionOf(model);
  if (targetKeys.length > 1 || primaryKey.length !== 1 || primaryKey[0].name !== targetKeys[0]) return false;
  return !correctionsOf(model.sequelize).decide('directGetters', `${model.name} has a findByPk of its own.`);
}

/** Whether the getter of a to-one association has its answer without a query, because the owner's key is null. */
function hasNone(association: Association, { rejectOnEmpty, where }: Options): boolean {
  if (where && showsNestedWhere(association)) return false;
  const corrections = correctionsOf(association.source.sequelize);
  if (where && hasHooks(association.target, 'afterFind') && !corrections.isOn('flatGetterWhere'))
    return false;
  if (association.associationType === 'BelongsTo')
    return !rejectOnEmpty || !corrections.decide('rejectOnNullKey');
  return !rejectOnEmpty && corrections.isOn('unsavedOwnsNothing');
}

/**
 * The planner ties rows to their parents by itself. An application's hook or finder expects a `where` all the same,
 * with a single owner's key in it. Tells whether the `where` now says all that the parents do.
 */
export function nameOwner(options: Options, { association, keys, nested }: Parents): boolean {
  const named = keys.length === 1 && !association.through;
  if (nested) return named;
  options.where = withCondition(named ? valuesFor(association.targetKeys, keys[0]) : {}, options.where);
  return named;
}

function findForKey(
  association: Association,
  model: ModelClass,
  key: Key,
  options: Options,
): Promise<unknown> {
  const related = relatedOptions(association, options, [key]);
  if (isReplaced(model.findAll) || isReplaced(model.findOne)) nameOwner(related, contextOf(related).parents!);
  return association.isMultiAssociation ? model.findAll(related) : model.findOne(related);
}

/** The rows of one owner, or an object that has the rows of each of several under its key. */
export async function findRelated(
  association: Association,
  owners: Instance | readonly Instance[],
  options: Options = {},
): Promise<unknown> {
  const { sourceKeys, isMultiAssociation: many } = association;
  const model = targetFor(association, options);
  if (!contextOf(options).ownRead) reportNestedWhere(model, options);
  // A row that was just created does not know a foreign key that it was not given.
  const ownerKey = (owner: Instance): Key =>
    association.associationType === 'BelongsTo' && !owner._options.attributes
      ? sourceKeys.map((name) => owner.dataValues[name])
      : keyOf(owner, sourceKeys);
  if (isInstance(owners)) {
    const key = ownerKey(owners);
    if (callsFindByPk(association, model, options)) return await model.findByPk(key[0], { ...options });
    if (!many && key.some(isAbsent) && hasNone(association, options)) return null;
    const find = (settled = options): Promise<unknown> => findForKey(association, model, key, settled);
    const bare = key.length === 1 && !association.scope && isEmpty(options);
    return await (bare ? findBare(association, model, key[0], many, find) : find());
  }
  const keys = owners.map(ownerKey);
  const groups = new Map<string, unknown[]>();
  await model.findAll(relatedOptions(association, options, keys, groups));
  return Object.fromEntries(
    keys.map(tupleText).map((key) => [key, many ? (groups.get(key) ?? []) : (groups.get(key)?.[0] ?? null)]),
  );
}

/** Whether each of some rows is associated with the owner. The target's default scope does not hide any. */
export async function hasRelated(
  association: Association,
  owner: Instance,
  given: unknown,
  names: readonly string[],
  options: Options = {},
): Promise<boolean> {
  const wanted = [...givenRows(given, names).values()].map(({ key }) => key);
  const where = showsNestedWhere(association)
    ? { [Op.and]: [{ [Op.or]: wanted.map((key) => valuesFor(names, key)) }, options.where] }
    : bothConditions(whereKeys(names, wanted), options.where);
  const query = { scope: false, ...options, where, attributes: names, joinTableAttributes: [], raw: true };
  const found = (await findRelated(association, owner, addToContext(query, { ownRead: true }))) as Values[];
  const stored = byText(found.map((row) => names.map((name) => row[name])));
  if (stored.size === wanted.length) return true;
  // There may be fewer because one row was given in two spellings.
  const equals = await equalKeys(
    { model: targetFor(association, options), names },
    stored,
    byText(wanted),
    options,
  );
  return new Set([...equals.values()].flatMap((texts) => [...texts])).size === wanted.length;
}

/** The options for a read that an accessor makes on the way to a write. */
export function lookupOptions(options: Options): Options {
  const lookup = { ...handedOn(options), useMaster: true, raw: true, rejectOnEmpty: false };
  return addToContext(lookup, { ownRead: true });
}

/** Creates a target with the values that tie it to its owner, which `fields` cannot leave out. */
export function createTarget(
  { target, scope }: Association,
  values: Values | undefined,
  tie: Values,
  given: Options | string[] = {},
): Promise<Instance> {
  const options = Array.isArray(given) ? { fields: given } : given;
  const fixed = { ...scope, ...tie };
  const fields = options.fields && [...options.fields, ...Object.keys(fixed)];
  return target.create({ ...values, ...fixed }, { ...options, fields });
}
