import {
  definitionOf,
  type Instance,
  isInstance,
  type ModelClass,
  modelOf,
  sameModel,
  type Values,
} from '../../definition';
import type { Association } from '../../definition/association';
import { resolveThrough } from '../../definition/includes';
import { applyScope, targetFor } from '../../definition/scopes';
import { AssociationError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { Col } from '../../language/builders';
import { Op } from '../../language/operators';
import { TableJoin } from '../../language/table-join';
import { attributesAt, outerAttributes } from '../../resolve/composed/attribute-ref';
import { DerivedRows } from '../../resolve/composed/query-rows';
import { Exists, Subquery } from '../../resolve/composed/subquery';
import { DEPTH, sameAs, type Walk, walkChain, walkGraph, walkTree } from '../../resolve/composed/walk';
import { rowCount } from '../../resolve/find/clauses';
import { addToContext } from '../../statement/call-context';
import { listOf } from '../../support/objects';
import { asKey } from '../../support/stored-dates';
import type { Options } from '../../views/operation-options';
import { type Key, keyOf } from '../keys/row-keys';
import { checkFindOptions } from '../read/find';

type Method = 'ancestors' | 'descendants';

/** No table has rows for a walk this long, and the depth's column ends here. */
const ENDLESS = 2 ** 31 - 1;

const NO_ROW = { [Op.or]: [] };

/** The rows that a self-association leads to from one row, in any number of steps, by one statement. */
export async function findRelatives(
  association: Association,
  method: Method,
  row: unknown,
  given: Options = {},
): Promise<Instance[]> {
  checkCall(association, method, row);
  checkFindOptions(method, given);
  const { maxDepth, follow, through, ...own } = given;
  if (through !== undefined && !association.through)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(`The option through needs a join table, and ${association.as} has none.`),
    );
  const model = targetFor(association, own);
  const options = applyScope(model, own as Options);
  const walk = walkFrom(association, method, row, model, { ...given, paranoid: options.paranoid });
  const hasDepth = isTree(association);
  const found = (!hasDepth ? walkGraph : association.associationType === 'BelongsTo' ? walkChain : walkTree)(
    walk,
  );

  const stored = attributesAt([model]) as Values;
  const columns = definitionOf(model).stored.map(({ name, field }) => [stored[name], field]);
  // A database cannot tell how few rows a recursion gives, and might read the model's whole table to join them.
  const join = new TableJoin('inner', walk.model, sameAs(walk.identity, found), false, true);
  const query = new Subquery(found, { attributes: hasDepth ? [...columns, DEPTH] : columns, join });
  if (given.order === undefined && !options.group) {
    const nearestFirst = hasDepth ? [new Col([model.name, DEPTH])] : [];
    options.order = [...nearestFirst, ...listOf(options.order), ...walk.identity];
  }
  const rows = new DerivedRows(query, walk.label);
  return await model.findAll(addToContext(options, { rows, scopeApplied: true }));
}

function checkCall(association: Association, method: Method, row: unknown): asserts row is Instance {
  const { as, source, target, associationType } = association;
  const invalid = (message: string): Error =>
    refusal('ROWAN_INVALID_ASSOCIATION', new AssociationError(message));
  if (!sameModel(source, target))
    throw invalid(
      `${method}() needs an association of a model with itself, but ${as} leads from ${source.name} to ${target.name}.`,
    );
  const leadsTo = associationType === 'BelongsTo' ? 'ancestors' : 'descendants';
  if (!association.through && method !== leadsTo)
    throw invalid(
      `${as} leads to a row's ${leadsTo}. Call ${method}() on the association that goes the other way.`,
    );
  if (!isInstance(row) || !sameModel(modelOf(row), source))
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(`${as}.${method}() takes one instance of ${source.name}.`),
    );
}

/** The attributes that the foreign key refers to. */
function referencedKeys({ associationType, sourceKeys, targetKeys }: Association): readonly string[] {
  return associationType === 'BelongsTo' ? targetKeys : sourceKeys;
}

/** Whether each row has at most one parent. */
function isTree(association: Association): boolean {
  const definition = definitionOf(association.source);
  const fields = referencedKeys(association).map((name) => definition.find(name)?.field);
  return (
    !association.through &&
    definition.candidateKeys.some((key) => key.every((field) => fields.includes(field)))
  );
}

function identityOf(association: Association, method: Method): readonly string[] {
  const { primaryKey, name } = definitionOf(association.source);
  if (primaryKey.length > 0) return primaryKey.map((info) => info.name);
  if (isTree(association)) return referencedKeys(association);
  throw refusal(
    'ROWAN_NO_PRIMARY_KEY',
    new Error(`${method}() tells rows apart by a key, and ${name} has none.`),
  );
}

/** A row that was just created does not know a key that it was not given. */
function heldKey(row: Instance, names: readonly string[]): Key {
  return row._options.attributes
    ? keyOf(row, names)
    : names.map((name) => asKey(row.dataValues[name] ?? null));
}

function walkFrom(
  association: Association,
  method: Method,
  row: Instance,
  model: ModelClass,
  options: Options,
): Walk {
  const identity = identityOf(association, method);
  const names = isTree(association) ? referencedKeys(association) : identity;
  const maxDepth = options.maxDepth === Infinity ? undefined : rowCount('maxDepth', options.maxDepth);
  const conditions = [
    scopeCondition(model, identity),
    association.scope,
    options.follow,
    maxDepth === 0 && NO_ROW,
  ];
  return {
    association,
    label: `${association.as}.${method}()`,
    model: model.unscoped(),
    through:
      association.through &&
      resolveThrough(
        association,
        options.through as Values | undefined,
        options.schema as string | undefined,
      ),
    identity,
    start: heldKey(row, association.sourceKeys),
    itself: { names, values: heldKey(row, names) },
    where: conditions.filter(Boolean),
    paranoid: options.paranoid,
    maxDepth: maxDepth !== undefined && maxDepth < ENDLESS ? maxDepth : undefined,
  };
}

/** Whether a row is in the model's scope. One that reads other tables is tested in a subquery. */
function scopeCondition(model: ModelClass, identity: readonly string[]): unknown {
  const { where, include, join } = applyScope<Options>(model, {});
  if (!include && !join) return where;
  const walked = outerAttributes(model) as Values;
  const sameRow = Object.fromEntries(identity.map((name) => [name, walked[name]]));
  return new Exists(
    new Subquery(model.unscoped(), { where: [sameRow, where ?? {}], include, join, paranoid: false }),
  );
}
