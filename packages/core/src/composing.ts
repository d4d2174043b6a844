// The functions by which one query names its attributes and holds another.
import type { InstanceOfType, WrittenType } from './data-types/data-type';
import type { SequelizeMethod } from './language/builders';
import { Computed, type Expr } from './language/expr';
import type { Chosen } from './language/expr-types';
import { starters } from './language/expr-starters';
import { TableJoin } from './language/table-join';
import type { Model } from './model';
import { QueryTable } from './query-table';
import { attributesAt, outerAttributes, proposedAttributes } from './resolve/composed/attribute-ref';
import { Exists, type Subquery } from './resolve/composed/subquery';
import type { AssociationFacts } from './typing/declared/associations';
import type { AttributeExprs, ColumnExpr } from './typing/inferred/expressions';
import type { ModelOf, ModelSpec } from './typing/inferred/model';

/** An association of either style. */
type AssociationStep = Omit<AssociationFacts, 'as'>;

/** That, or a join model. */
type Step = AssociationStep | ModelOf;

type Reached<Last> = Last extends { target: infer Target } ? Target : Last;

type IncludedExprs<Last> =
  Reached<Last> extends ModelOf<infer M, infer S extends ModelSpec> ? AttributeExprs<M, S, null> : never;

function modelBehind(table: unknown): unknown {
  return table instanceof QueryTable || table instanceof TableJoin ? table.model : table;
}

/**
 * A model's attributes as expressions. They mean the row of the nearest query of that model.
 *
 * @example Book.findAll({ attributes: [attrs(Book).title.as('name')] });
 */
export function attrs<M extends Model, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
): AttributeExprs<M, S>;
/** The columns of a derived or a common table, or of a join. Those of a left join may be `null`. */
export function attrs<Columns>(table: { readonly '~attrs': Columns }): Columns;
/** The attributes of an included model, by the associations that lead to it. A join model may come last. */
export function attrs<Last extends Step>(
  ...path: [Last & AssociationStep] | [AssociationStep, ...Step[], Last]
): IncludedExprs<Last>;
export function attrs(...steps: unknown[]): object {
  return attributesAt(steps.map(modelBehind));
}

/**
 * In a subquery, the attributes of the row of the query around it. Where several of those are of the model, `level`
 * says which: 1 is the nearest.
 *
 * @example Book.subquery({ where: { title: outer(Book).title } });
 */
export function outer<M extends Model, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
  level?: number,
): AttributeExprs<M, S>;
/** The same for a derived or a common table. */
export function outer<Columns>(table: { readonly '~attrs': Columns }, level?: number): Columns;
export function outer(model: unknown, level?: number): object {
  return outerAttributes(modelBehind(model), level);
}

/**
 * In the options `updateValues` and `updateWhere` of an upsert, the attributes of the row that was to be inserted.
 * There `attrs()` means the stored row.
 *
 * @example await Book.upsert({ id: 1, title }, { updateWhere: proposed(Book).title.ne(attrs(Book).title) });
 */
export function proposed<M extends Model, S extends ModelSpec = ModelSpec>(
  model: ModelOf<M, S>,
): AttributeExprs<M, S>;
export function proposed(model: unknown): object {
  return proposedAttributes(model);
}

/**
 * The expressions that start from no attribute. All others are methods of what `attrs()` gives.
 *
 * @example Book.findAll({ attributes: ['inPrint', expr.count().as('books')], group: 'inPrint' });
 */
export const expr = {
  ...starters,

  /** Says which type the application's own SQL has, so that it is decoded and has the methods of an expression. */
  typed<Type extends WrittenType>(
    this: void,
    sql: SequelizeMethod,
    type: Type,
  ): Chosen<ColumnExpr<{ type: InstanceOfType<Type> }>> {
    return new Computed('typed', [sql, type]) as never;
  },
};

/** True when a subquery has a row. */
export function exists(query: Subquery): Expr<boolean, 'boolean'> {
  return new Exists(query);
}
