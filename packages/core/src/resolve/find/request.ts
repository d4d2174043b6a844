import type { DataType } from '../../data-types';
import type { ModelDefinition } from '../../definition';
import type { Association } from '../../definition/association';
import type { Column, Expression, Integer, Slot } from '../../tree/expressions';
import type { IndexHint, Lock, OrderTerm, SetOperator, TableName } from '../../tree/statements';

/** A selected value. One without a name, such as `*`, is named by the database. */
export interface Output {
  readonly name?: string;
  readonly expression: Expression;
  readonly type?: DataType;
}

/** The query that gives a table's rows. */
export interface TableQuery {
  /** Nested finds, which the planner makes subqueries. There are none where a recursive table reads itself. */
  readonly parts: readonly Expression[];
  /** Combines the parts. */
  readonly operator?: SetOperator;
  /** Its name, if it is a common table. */
  readonly common?: string;
  readonly recursive?: boolean;
}

/** An entry of the option `join`. */
export interface JoinRequest extends Pick<TableRequest, 'table' | 'query' | 'alias'> {
  readonly type: 'inner' | 'left';
  readonly ordered?: boolean;
  readonly on: Expression;
}

export interface TableRequest {
  readonly definition: ModelDefinition;
  readonly table: TableName;
  /** Stands in for the table. */
  readonly query?: TableQuery;
  readonly alias: string;
  /** The association path, such as `posts.author`. The root's is empty. */
  readonly path: string;
  /** Its place among the operation's `Target`s. */
  readonly target: number;
  /** Absent for every attribute. */
  readonly outputs?: readonly Output[];
  readonly where?: Expression;
  readonly indexHints?: readonly IndexHint[];
}

/** The join table of a many-to-many association. */
export interface ThroughRequest extends TableRequest {
  readonly as: string;
  /** Present at the root, which has no association of its own. */
  readonly association?: Association;
}

/** Keys that a `separate` include needs of each parent. */
export interface KeyRequest {
  readonly target: number;
  readonly columns: readonly Column[];
}

/** The columns that hold the parent's key, in a query for the rows of several parents. */
export interface PartitionRequest extends KeyRequest {
  /** The part of the root's condition that gives the parents' keys. */
  readonly condition: Expression;
  /** Whether the association asks for a foreign key. */
  readonly constrained: boolean;
  /** Whether each has a limit, and a union with a subquery for each would be too long. */
  readonly outgrowsUnion: boolean;
  /** Whether it stands for a find for each key. A subquery for each then costs no more, with an index or without. */
  readonly replacesFinds?: boolean;
  /** A limit for the whole statement, where the parents have none. */
  readonly mostRows?: Integer;
}

export interface ParentRequest extends TableRequest {
  readonly through?: ThroughRequest;
  readonly includes?: readonly IncludeRequest[];
  readonly wantedKeys?: readonly KeyRequest[];
  /** Only at the root. Each joined row then counts as a root, as it does in SQL. */
  readonly joins?: readonly JoinRequest[];
}

export interface IncludeRequest extends ParentRequest {
  readonly association: Association;
  readonly required: boolean;
  readonly right?: boolean;
  /** Replaces the association's own condition. */
  readonly on?: Expression;
  /** Joins by the association's condition or by `where`. */
  readonly or?: boolean;
  /** What holds whatever `on` and `or` say: the association's scope. */
  readonly always?: Expression;
  /** `separate: false`: the include stays in its parent's statement. */
  readonly alwaysJoined?: boolean;
  /** It only narrows its parent: a required include whose rows a `separate` query loads. */
  readonly filterOnly?: boolean;
  /** A filter with the aliases of another include of its association. It can stand only in a subquery of its own. */
  readonly repeatsAlias?: boolean;
}

export interface RequestedTerm extends OrderTerm {
  /** It was written after an association, as in `[Path, 'km']`. Noted only while `pagesOfRoots` is off. */
  readonly afterAssociation?: boolean;
}

export interface Page {
  readonly limit?: Slot | Integer;
  readonly offset?: Slot;
  /** The sum of the two. */
  readonly end?: Slot | Integer;
}

/**
 * A find with its options resolved against the models and its values moved out to slots. It is everything
 * that the planner sees, and so it is also the key under which the plan is remembered.
 */
export interface FindRequest {
  readonly kind: 'find';
  readonly root: ParentRequest;
  readonly group?: readonly Expression[];
  readonly having?: Expression;
  readonly distinctOn?: readonly Expression[];
  readonly order?: readonly RequestedTerm[];
  readonly page?: Page;
  /** Whether ties are left in any order, because only one row is wanted. */
  readonly anyTie?: boolean;
  /** `stableOrder: false`, which leaves the ties of any page in any order. */
  readonly unstable?: boolean;
  /** The page is unstable because the correction is being reported. */
  readonly reportsTies?: boolean;
  /**
   * Set while `pagesOfRoots` is off. The page counts `joinedRows`, or else is chosen from the roots `beforeJoins`,
   * without the terms that were written after an association.
   */
  readonly formerPaging?: 'joinedRows' | 'beforeJoins';
  /** Rowan itself uses the rows. */
  readonly ownRead?: boolean;
  /** Instances do without the columns that the database names. */
  readonly dropsUnnamed?: boolean;
  /** The parent's key in a query for the rows of several parents. The page is then each parent's. */
  readonly partition?: PartitionRequest;
  readonly lock?: Lock;
  readonly tableHint?: string;
  /** Flat plain rows instead of instances. */
  readonly raw?: boolean;
  /** An aggregate, which folds each root once, or else every joined row. */
  readonly fold?: 'roots' | 'rows';
  /** The name of an output that counts rows. */
  readonly counts?: string;
  /** `subQuery: false`, under which a grouped query's limit counts groups. */
  readonly flat?: boolean;
  /** One statement in which the rows of each root are adjacent, so that it can be read in batches. */
  readonly streamed?: boolean;
  /** No collection gets a statement of its own, because another client's write fell between two. */
  readonly together?: boolean;
}
