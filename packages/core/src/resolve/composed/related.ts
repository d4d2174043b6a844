// Questions about the rows that an association has for the current row. Each is a correlated subquery.

import type { ModelClass, Values } from '../../definition';
import type { Association } from '../../definition/association';
import { resolveThrough } from '../../definition/includes';
import { applyScope, bothConditions, targetFor } from '../../definition/scopes';
import { AssociationError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { Aggregate, type AggregateName, Computed, Expr } from '../../language/expr';
import { addToContext } from '../../statement/call-context';
import { isAbsent } from '../../support/values';
import type { Expression } from '../../tree/expressions';
import type { Options } from '../../views/operation-options';
import { tableColumn } from '../columns';
import { checkWholeFindOptions } from '../find/joined-tables';
import type { Environment, NamedTable } from '../environment';
import { checkedSettings } from './aggregates';
import { enclosingTables, isTableOf, storedColumn } from './attribute-ref';
import { RESOLVE, type Resolvable } from './resolvable';
import { type NestedFind, resolveScopedFind, withNamedRow } from './subquery';

const ROW_OPTIONS = ['scope', 'paranoid', 'through', 'schema', 'schemaDelimiter'];

/** A part of a subquery that is written here, and needs no public builder. */
class Part extends Expr implements Resolvable {
  readonly [RESOLVE]: Resolvable[typeof RESOLVE];

  constructor(resolve: Resolvable[typeof RESOLVE]) {
    super();
    this[RESOLVE] = resolve;
  }
}

/** `some`, `none` or `every`. */
export function relatedCondition(
  association: Association,
  method: 'some' | 'none' | 'every',
  where: unknown,
  given: unknown = {},
): Expr {
  const options = checkedOptions(method, given, ROW_OPTIONS);
  if (method === 'every' && isAbsent(where))
    throw refusal('ROWAN_INVALID_WHERE', new TypeError(`${association.as}.every() needs a condition.`));
  const sought = method === 'every' ? failing(where) : where;
  return new Part((place) => {
    const env = withNamedRow(place);
    const owner = isTableOf(association.source, env.table) ? env.table : undefined;
    if (!owner) throw ofAnotherModel(association, method, env);
    const rows = relatedRows(env, 'exists', association, owner, {
      ...options,
      where: sought,
      attributes: [],
    });
    return method === 'some' ? rows : { kind: 'not', operand: rows };
  });
}

/** The rows for which a condition is false or NULL. */
function failing(where: unknown): Expr {
  return new Part((env, depth) => ({
    kind: 'is',
    operand: env.bindings.condition(env, where, depth + 1),
    value: true,
    negated: true,
  }));
}

/** `countOf`, `sumOf` and their kin. Inside another subquery, they can be about the row of an outer query. */
export function relatedAggregate(
  association: Association,
  name: AggregateName,
  attribute: unknown,
  given: unknown = {},
): Expr {
  const method = `${name}Of`;
  const options = checkedOptions(method, given, ['where', ...ROW_OPTIONS]);
  const folded = name === 'count' ? undefined : foldedAttribute(`${association.as}.${method}`, attribute);
  return foldedRows(association, method, [new Aggregate(name, folded).as(name)], options);
}

/** `joinOf`. */
export function relatedText(
  association: Association,
  attribute: unknown,
  separator: unknown,
  given: unknown = {},
): Expr {
  const { order, ...options } = checkedOptions('joinOf', given, ['where', 'order', ...ROW_OPTIONS]);
  const value = foldedAttribute(`${association.as}.joinOf`, attribute);
  const text = new Computed('join', [value, separator, { order }]);
  return foldedRows(association, 'joinOf', [text.as('text')], options);
}

function foldedRows(association: Association, method: string, attributes: unknown[], options: Options): Expr {
  return new Part((place): Expression => {
    const env = withNamedRow(place);
    const [owner] = enclosingTables(env, association.source);
    if (!owner) throw ofAnotherModel(association, method, env);
    const rows = relatedRows(env, 'subquery', association, owner, { ...options, attributes });
    return { ...rows, type: rows.request.root.outputs?.[0].type };
  });
}

function foldedAttribute(method: string, attribute: unknown): unknown {
  if (attribute instanceof SequelizeMethod) return attribute;
  if (typeof attribute === 'string') return new Part((env) => storedColumn(env.table, attribute));
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(`${method}() takes the name of an attribute, or an expression, and then its options.`),
  );
}

function checkedOptions(method: string, given: unknown, known: readonly string[]): Options {
  const options = checkedSettings(method, given, known);
  if (options.through !== undefined)
    checkedSettings(`${method}.through`, options.through, ['where', 'paranoid']);
  return options;
}

function ofAnotherModel({ as, source }: Association, method: string, { table }: Environment): Error {
  const model = table.definition?.name ?? 'a bare table';
  return refusal(
    'ROWAN_UNKNOWN_ASSOCIATION',
    new AssociationError(
      `${as}.${method}() is about a row of ${source.name}, but stands in a query of ${model}. Use an association of ${model}, or put it inside one that leads to ${source.name}.`,
    ),
  );
}

function relatedRows(
  env: Environment,
  as: 'subquery' | 'exists',
  association: Association,
  owner: NamedTable,
  options: Options,
): NestedFind {
  if (options.through !== undefined && !association.through) {
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(`The option through needs a join table, and ${association.as} has none.`),
    );
  }
  const model = targetFor(association, options);
  const scope = rowsOfScope(model);
  const written = { ...(options.through as Values | undefined), attributes: [] };
  const parents = {
    association,
    keys: [],
    row: association.sourceKeys.map((name) => tableColumn(owner, name)),
    through:
      association.through && resolveThrough(association, written, options.schema as string | undefined),
  };
  const find: Options = {
    where: [scope.where, association.scope, options.where].reduce(bothConditions),
    include: scope.include,
    paranoid: options.paranoid ?? scope.paranoid,
    attributes: options.attributes,
  };
  return resolveScopedFind(env, as, model, addToContext(find, { parents }));
}

/** A scope says which rows there are. As for `count`, its order and its page do not. */
function rowsOfScope(model: ModelClass): Options {
  const scope = applyScope<Options>(model, {});
  checkWholeFindOptions(
    scope,
    `The scope of ${model.name}, in a question about associated rows,`,
    'Lift it with scope: false.',
  );
  if (!scope.having) return scope;
  throw refusal(
    'ROWAN_CONFLICTING_OPTIONS',
    new Error(
      `The scope of ${model.name} has the option having, which a question about associated rows cannot apply. Lift it with scope: false, or use ${model.name}.subquery().`,
    ),
  );
}
