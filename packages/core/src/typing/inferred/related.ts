// What an association gives a query: conditions on its rows, and aggregates of them.
import type { Expr } from '../../language/expr';
import type {
  Calculated,
  Chosen,
  JoinSettings,
  NumberExpr,
  OrderedExpr,
  TextExpr,
} from '../../language/expr-types';
import type { Model } from '../../model';
import type { WhereFor } from '../calls';
import type { AssociationScopeOptions } from '../declared/associations';
import type { WhereOptions } from '../declared/find-options';
import type { AttributeExprs } from './expressions';
import type { ModelSpec } from './model';
import type { Where } from './where';

/** A condition that only a query of the model `Source` can have. */
export interface RelatedCondition<Source extends string = string> extends Expr<boolean, 'boolean'> {
  /** For the type checker only. */
  readonly '~source': string extends Source ? never : Source;
}

/** A value about a row of the model `Source`. */
export interface RelatedValue<Source extends string> {
  /** For the type checker only. */
  readonly '~source': string extends Source ? never : Source;
}

/** Which of an association's rows count. By default they are those that its `get` gives. */
export interface RelatedOptions<Named = unknown> extends AssociationScopeOptions {
  /** `false` takes in rows that were deleted softly. */
  paranoid?: boolean;
  /** Which rows of the join table count. */
  through?: Named extends { through: { model: { '~shape': ModelSpec<infer Name, infer Columns> } } }
    ? { where?: Where<Columns, Name>; paranoid?: boolean }
    : { where?: WhereOptions; paranoid?: boolean };
}

type NamesLike<Exprs, Pattern> = {
  [Name in keyof Exprs]: Exprs[Name] extends Pattern ? Name : never;
}[keyof Exprs];

/** The name of a fitting attribute, or such an expression. */
type Subject<M, S extends ModelSpec, Pattern> = NamesLike<AttributeExprs<M, S>, Pattern> | Pattern;

type Folded<M, S extends ModelSpec, Given> = Given extends keyof AttributeExprs<M, S>
  ? AttributeExprs<M, S>[Given]
  : Given;

interface AggregateOfOptions<Named, M extends Model, S extends ModelSpec> extends RelatedOptions<Named> {
  /** Which of the associated rows. */
  where?: WhereFor<M, S>;
}

/** `M` and `S` are the target's instance and shape. */
export interface RelatedQueries<Source extends string, M extends Model, S extends ModelSpec> {
  /** A condition: the row has an associated row, or one that meets `where`. */
  some(where?: WhereFor<M, S>, options?: RelatedOptions<this>): RelatedCondition<Source>;
  /** A condition: the row has no associated row, or none that meets `where`. */
  none(where?: WhereFor<M, S>, options?: RelatedOptions<this>): RelatedCondition<Source>;
  /** A condition: each associated row meets `where`. It holds if there are none, and NULL does not meet it. */
  every(where: WhereFor<M, S>, options?: RelatedOptions<this>): RelatedCondition<Source>;
  /** An expression: how many associated rows the row has. */
  countOf(options?: AggregateOfOptions<this, M, S>): Expr<number, 'number'> & RelatedValue<Source>;
  /** An expression: the sum over the associated rows, which is NULL if there are none. */
  sumOf<Given extends Subject<M, S, NumberExpr>>(
    attribute: Given,
    options?: AggregateOfOptions<this, M, S>,
  ): Calculated<Folded<M, S, Given>, null> & RelatedValue<Source>;
  /** An expression: the mean over the associated rows. */
  avgOf(
    attribute: Subject<M, S, NumberExpr>,
    options?: AggregateOfOptions<this, M, S>,
  ): Expr<number | null, 'number'> & RelatedValue<Source>;
  /** An expression: the least value among the associated rows. */
  minOf<Given extends Subject<M, S, OrderedExpr>>(
    attribute: Given,
    options?: AggregateOfOptions<this, M, S>,
  ): Chosen<Folded<M, S, Given>, null> & RelatedValue<Source>;
  /** An expression: the greatest value among the associated rows. */
  maxOf<Given extends Subject<M, S, OrderedExpr>>(
    attribute: Given,
    options?: AggregateOfOptions<this, M, S>,
  ): Chosen<Folded<M, S, Given>, null> & RelatedValue<Source>;
  /** An expression: the texts of the associated rows as one, which is NULL if there are none. */
  joinOf(
    attribute: Subject<M, S, TextExpr>,
    separator: string,
    options?: AggregateOfOptions<this, M, S> & Pick<JoinSettings, 'order'>,
  ): Expr<string | null, 'text'> & RelatedValue<Source>;
}
