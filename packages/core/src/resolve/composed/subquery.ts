import { type ModelClass, requireDefined } from '../../definition';
import { refuseLifting } from '../../definition/filters';
import { resolveIncludes } from '../../definition/includes';
import { applyScope } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { Expr, type ExprKind } from '../../language/expr';
import { isPlainObject } from '../../support/objects';
import { isAbsent } from '../../support/values';
import type { Expression, Nested } from '../../tree/expressions';
import type { Options } from '../../views/operation-options';
import type { Environment } from '../environment';
import type { FindRequest } from '../find/request';
import { resolveNestedFind } from '../find/resolve-find';
import { RESOLVE, type Resolvable } from './resolvable';

/** The options of a find that belong to a whole statement, and so to the call that a subquery stands in. */
const STATEMENT_OPTIONS = ['transaction', 'replacements', 'bind', 'logging', 'plain', 'rejectOnEmpty'];

/** More than SQL Server takes, and than any query needs. It ends a cycle. */
const DEEPEST = 32;

export type NestedFind = Nested & { readonly request: FindRequest };

/**
 * A find as a value. It runs as a part of the statement that it is put in. `Row` is what it selects, and `Value` the
 * value of its only column.
 */
export class Subquery<Row = unknown, Value = unknown, Kind extends ExprKind = ExprKind, Kinds = unknown>
  extends Expr<Value | null, Kind>
  implements Resolvable
{
  /** For the type checker only. */
  declare readonly '~row': Row;
  /** For the type checker only: the kind of each column. */
  declare readonly '~kinds': Kinds;

  constructor(
    readonly model: ModelClass,
    readonly options: Options,
  ) {
    super();
  }

  [RESOLVE](env: Environment, _depth?: number, inText = false): Expression {
    const nested = resolveSubquery(env, this, 'subquery');
    const { outputs, definition } = nested.request.root;
    const columns = outputs ?? definition.stored;
    if (columns.length === 1) return { ...nested, type: columns[0].type };
    if (inText) return nested;
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new TypeError(
        `A subquery of ${this.model.name} stands for a value or a list of them, but selects ${columns.length} columns. Give it one in attributes, or put it in exists().`,
      ),
    );
  }
}

/** Whether a subquery has any row. */
export class Exists extends Expr<boolean, 'boolean'> implements Resolvable {
  constructor(private readonly query: Subquery) {
    super();
    if (!(query instanceof Subquery))
      throw refusal('ROWAN_INVALID_EXPRESSION', new TypeError('exists() takes what Model.subquery() gives.'));
  }

  [RESOLVE](env: Environment): Expression {
    return resolveSubquery(env, this.query, 'exists');
  }
}

export function subquery(model: ModelClass, options: unknown = {}): Subquery {
  if (!isPlainObject(options))
    throw refusal('ROWAN_INVALID_ARGUMENT', new TypeError('subquery() takes the options of a find.'));
  const misplaced = STATEMENT_OPTIONS.find((name) => options[name] !== undefined);
  if (misplaced === undefined) return new Subquery(model, options);
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(
      `A subquery takes no option ${misplaced}. Give it to the call that the subquery stands in.`,
    ),
  );
}

/** A subquery under its model's scope, with however many columns it selects. */
export function resolveSubquery(
  env: Environment,
  { model, options: given }: Subquery,
  as: 'subquery' | 'exists',
): NestedFind {
  requireDefined(model);
  refuseLifting(model, given.filters, 'A subquery');
  const scoped = applyScope(model, given);
  const choosesByOrder = !isAbsent(scoped.limit ?? scoped.offset ?? scoped.distinctOn);
  const selectsNothing = as === 'exists' && !scoped.having;
  return resolveScopedFind(env, as, model, {
    ...scoped,
    // In a find, a scope's attributes add to the caller's. Here they would change what the subquery stands for.
    attributes: given.attributes ?? (selectsNothing ? [] : scoped.attributes),
    order: choosesByOrder ? scoped.order : given.order,
  });
}

/** A find inside a statement, from options that have their scope already. */
export function resolveScopedFind(
  env: Environment,
  as: 'subquery' | 'exists',
  model: ModelClass,
  options: Options,
): NestedFind {
  if (model.sequelize !== env.bindings.sequelize) {
    throw refusal(
      'ROWAN_INVALID_EXPRESSION',
      new Error(`${model.name} belongs to another Sequelize instance, so it cannot be a subquery here.`),
    );
  }
  if (depthOf(env) >= DEEPEST) {
    throw refusal(
      'ROWAN_TOO_DEEP',
      new Error(
        `A subquery of ${model.name} is nested more than ${DEEPEST} levels deep, or contains itself. If a scope of ${model.name} leads back to ${model.name}, lift it there with scope: false or unscoped().`,
      ),
    );
  }
  const includes = resolveIncludes(model, options.include);
  return resolveNestedFind(withNamedRow(env), as, model, options, includes);
}

function depthOf({ parent }: Environment): number {
  return parent ? depthOf(parent) + 1 : 0;
}

/** A write has no alias, so its subqueries know the written row by the table's name, which none of theirs may take. */
export function withNamedRow(env: Environment): Environment {
  const { table, bindings } = env;
  if (table.alias !== undefined) return env;
  const alias = bindings.writtenName ?? table.definition?.name;
  if (alias !== undefined) bindings.aliases.reserve(alias);
  return { ...env, table: { ...table, alias } };
}
