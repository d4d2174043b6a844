// How objects are written, both for `defineObject` and for the query interface.
import type { TableReference } from '../../definition/types';
import type { SequelizeMethod } from '../../language/builders';
import type { ModelIndexesOptions } from './definition';
import type { QueryOptions } from './statements';

type Sql = string | SequelizeMethod;
/** A table's name, or its model. */
type Table = TableReference | { readonly tableName: string };
/** Text keeps every digit of a very large one. */
type WholeNumber = number | bigint | string;

export interface ObjectOptions {
  schema?: string;
  /** Tables, views and functions that it needs, where its SQL does not name them. */
  dependsOn?: readonly (string | { readonly tableName: string })[];
}

export interface ViewQuery extends ObjectOptions {
  /** A select as SQL or as `Model.subquery()`. A function is called when the schema is compared. */
  query: Sql | (() => Sql);
  /** The names of the columns, in place of those that the select gives them. */
  columns?: readonly string[];
}

export interface PlainViewDefinition extends ViewQuery {
  /** Reads the tables with the rights of whoever reads the view, and under that role's policies. */
  securityInvoker?: boolean;
  securityBarrier?: boolean;
  checkOption?: 'LOCAL' | 'CASCADED';
}

export interface MaterializedViewDefinition extends ViewQuery {
  /** `false` makes it without rows. It cannot be read until it is refreshed. */
  withData?: boolean;
  indexes?: readonly ModelIndexesOptions[];
}

export interface SequenceDefinition extends ObjectOptions {
  /** An integer type. The default is BIGINT. */
  type?: string | { readonly key: string };
  start?: WholeNumber;
  increment?: WholeNumber;
  min?: WholeNumber;
  max?: WholeNumber;
  cache?: WholeNumber;
  cycle?: boolean;
  /** The column that takes the sequence with it when it is dropped. */
  ownedBy?: { table: Table; column: string };
}

export interface DomainDefinition<Type = string | { readonly key: string }> extends ObjectOptions {
  type: Type;
  collation?: string;
  allowNull?: boolean;
  defaultValue?: unknown;
  /** A condition on `VALUE`. */
  check?: Sql;
  /** Several, by name. */
  checks?: Readonly<Record<string, Sql>>;
}

export interface ProcedureDefinition extends ObjectOptions {
  /** What stands between the parentheses, such as `'amount integer, rate numeric'`. */
  parameters?: string;
  /** The default is SQL. */
  language?: string;
  /** Such as `'IMMUTABLE STRICT'` or `'READS SQL DATA'`. */
  characteristics?: string;
  /** The code, without quotes around it. */
  body: string;
}

export interface FunctionDefinition extends ProcedureDefinition {
  returns: string;
}

export interface RuleDefinition extends ObjectOptions {
  table: Table;
  /** When it acts: `'BEFORE INSERT OR UPDATE'` for a trigger, `'INSERT'` for a rule. */
  fires: string;
  /** What follows the table's name, such as `'FOR EACH ROW EXECUTE FUNCTION stamp()'`. */
  action: string;
}

export interface TriggerDefinition extends RuleDefinition {
  /** Makes a constraint trigger, which can be deferred. */
  constraint?: boolean;
  state?: 'DISABLED' | 'ALWAYS' | 'REPLICA';
}

export interface PolicyDefinition extends ObjectOptions {
  table: Table;
  command?: 'ALL' | 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE';
  /** The default is every role. */
  roles?: readonly string[];
  /** Which rows can be seen, as SQL or as a `where`. */
  using?: Sql | object;
  /** Which rows can be written. */
  withCheck?: Sql | object;
  /** Must hold as well as the other policies, where a plain one is an alternative to them. */
  restrictive?: boolean;
}

export interface PartitionDefinition extends ObjectOptions {
  /** The parent, whose model has `partitionBy`. */
  table: Table;
  /** Such as `"FOR VALUES FROM ('2025-01-01') TO ('2026-01-01')"` or `'DEFAULT'`. */
  bound: string;
  /** For a partition that has partitions. */
  partitionBy?: string;
  /** Its own, beside those that the parent gives it. */
  indexes?: readonly ModelIndexesOptions[];
  /** Its own, as SQL by name. */
  constraints?: Readonly<Record<string, string>>;
}

/** The definition of each kind of object. */
export interface ObjectDefinitions {
  extension: ObjectOptions;
  sequence: SequenceDefinition;
  domain: DomainDefinition;
  /** `using` is the module with its arguments, such as `'fts5(title, body)'`. */
  virtualTable: ObjectOptions & { using: string };
  /** Only for the query interface. A model has the option `partitionBy`. */
  partitioning: ObjectOptions & { partitionBy?: string };
  partition: PartitionDefinition;
  /** Its name is the child's, and `table` is the parent. */
  inheritance: ObjectOptions & { table: Table };
  function: FunctionDefinition;
  procedure: ProcedureDefinition;
  /** `body` holds the settings, such as `'SFUNC = add_one, STYPE = integer'`. */
  aggregate: ObjectOptions & { parameters: string; body: string };
  view: PlainViewDefinition;
  materializedView: MaterializedViewDefinition;
  trigger: TriggerDefinition;
  rule: RuleDefinition;
  policy: PolicyDefinition;
  /** Its name is the table's. `force` makes the policies hold for the table's owner too. */
  rowSecurity: ObjectOptions & { force?: boolean };
}

/** A definition can be left out where it needs no option. */
export type ObjectDefinitionArgument<Kind extends keyof ObjectDefinitions> =
  ObjectOptions extends Pick<ObjectDefinitions[Kind], keyof ObjectDefinitions[Kind]>
    ? [definition?: ObjectDefinitions[Kind]]
    : [definition: ObjectDefinitions[Kind]];

/** What tells an object from others of its name. */
export interface WhichObject extends Pick<ObjectOptions, 'schema'> {
  table?: Table;
  parameters?: string;
  /** Has the next `createObject` of the same object give it the same owner and grants. */
  keepRights?: boolean;
}

export interface RefreshOptions extends QueryOptions {
  /** Lets reads go on meanwhile. The view needs a unique index, and rows from an earlier refresh. */
  concurrently?: boolean;
}
