import type { SetOperator } from '../tree/statements';
import type { ObjectKind } from './object-kinds';

export type IndexOption =
  | 'where'
  | 'expression'
  | 'order'
  | 'nulls'
  | 'collate'
  | 'length'
  | 'operator'
  | 'using'
  | 'include'
  | 'parser'
  | 'with'
  | 'concurrently';

/**
 * - `leftForRight`: it writes a right join as a left one.
 * - `wholeJsonKeys`: it takes a nested key with a dot for one member of a JSON document.
 * - `looseLimits`: a limit or an offset can be negative or false.
 * - `looseTypes`: any value can be compared with any column, or stand as a condition.
 * - `sentMilliseconds`: it sends a date's milliseconds to a column that has none.
 */
export type SequelizeHabit =
  'leftForRight' | 'wholeJsonKeys' | 'looseLimits' | 'looseTypes' | 'sentMilliseconds';

/** What a database can do. Core and the harness ask these questions, and never a dialect's name. */
export interface Capabilities {
  /** The most parameters in one statement. */
  readonly maxParameters: number;
  /** The most rows in one insert. */
  readonly maxInsertRows: number;
  /** The longest identifier, in bytes of UTF-8. */
  readonly maxIdentifierLength: number;

  /** Without schemas, a model's schema becomes a prefix of its table's name. */
  readonly schemas: boolean;
  /** Whether a session can be told in which schemas to look for names. */
  readonly searchPath: boolean;

  /** Whether text can hold the character NUL. If not, such a value is refused. */
  readonly nulInText: boolean;
  /** Whether the database takes text that is no number, such as `''`, for 0. Such text is then compared as NULL. */
  readonly coercesText: boolean;
  /** Whether a date can be `Infinity` or `-Infinity`. */
  readonly infiniteDates: boolean;

  /** Whether `User` and `user` can be the aliases of two tables in one query. */
  readonly caseSensitiveAliases: boolean;
  /** Whether a plain DATE column keeps milliseconds. If not, timestamps are made in whole seconds. */
  readonly millisecondsByDefault: boolean;

  /** What Sequelize 6 does on this database but not on all. Each counts only while some correction is off. */
  readonly sequelizeHabits?: readonly SequelizeHabit[];

  /** `RIGHT OUTER JOIN`. */
  readonly rightJoin: boolean;
  /** `ROW_NUMBER() OVER (…)`. */
  readonly windowFunctions: boolean;
  /** The set operations that a select can have, by their operators. */
  readonly setOperators?: readonly SetOperator[];
  /** `WITH`, also with a table that reads itself through `UNION ALL`. */
  readonly commonTables?: boolean;
  /** Whether an update or a delete can start with `WITH`. */
  readonly commonTablesInWrites?: boolean;
  /** Whether a common table can read itself through `UNION`, which drops the rows that it has found before. */
  readonly distinctRecursion?: boolean;
  /** `SELECT DISTINCT ON`. Without it, core numbers the rows by a window function. */
  readonly distinctOn?: boolean;
  /** `FILTER (WHERE …)` after an aggregate. Without it, a `CASE` inside the aggregate does the same. */
  readonly aggregateFilter?: boolean;
  /** `STRING_AGG` with an order, if its result is never cut short. */
  readonly textAggregate?: boolean;
  /** `FETCH FIRST n ROWS WITH TIES`, if it stops early on an index. */
  readonly limitWithTies?: boolean;
  /** An equality under which NULL equals NULL, if an index can serve it. The compiler spells it in `nullSafeEquality`. */
  readonly nullSafeEquality?: boolean;
  /**
   * How the compiler's `selectForEachKey` repeats a limited subquery for a list of keys. The standard one writes a
   * union, which core plans for 500 keys at most, and for fewer if each subquery has many values.
   */
  readonly subqueryForEachKey?: 'lateral' | 'union' | false;
  /** Whether a foreign key gets an index without asking. */
  readonly indexesForeignKeys?: boolean;
  /** Whether an order by columns of two tables sorts the whole join, even if an index gives its first column. */
  readonly sortsWholeJoins?: boolean;
  /** Whether a sort looks only at the start of a `TEXT` or a `BLOB`, whereas a comparison looks at all of it. */
  readonly sortsLongValuesByPrefix?: boolean;
  /** Whether `EXISTS` runs for every outer row, even if an index on its own condition would find fewer. */
  readonly existsRunsPerRow?: boolean;
  /** `ANY` and `ALL` over an array. */
  readonly quantifiedArrays: boolean;
  /** Whether a part of a JSON document sorts as text, and the compiler gives its number under `numbersOnly`. */
  readonly jsonNumberOrder?: boolean;
  /** Whether a write can change a part of a stored JSON document. The compiler's `jsonEditing` says how. */
  readonly jsonEdits?: boolean;
  /** `jsonSet`, `jsonMerge` and `jsonRemove`. The compiler's `jsonPatching` says how. */
  readonly jsonPatches?: boolean;
  /** The operator that gives each distance between two vectors. */
  readonly distanceOperators?: Readonly<Record<string, string | undefined>>;
  /** The find option `indexHints`. */
  readonly indexHints: boolean;
  /** The find option `tableHint`. */
  readonly tableHints: boolean;
  /** Where NULL sorts in ascending order when the query does not say. */
  readonly nullsSort: 'first' | 'last';
  /** Whether an index gives its order after a column that is asked to be NULL only if the order names that column. */
  readonly sortsByNullColumns?: boolean;
  /** Whether `a >= 1 AND a <= 1 AND b > 2` starts an index at `b`, where `a = 1 AND b > 2` may read all of `a = 1`. */
  readonly seeksByRanges?: boolean;
  /** Whether a long `(a, b) IN (…)` costs less than the same keys joined by `OR`. The two must treat NULL alike. */
  readonly prefersTupleLists?: boolean;
  /** The plans that `SessionCompiler.explainSelect` gives: without `analyze`, and with it. */
  readonly queryPlans?: Readonly<Record<'estimated' | 'measured', boolean>>;
  /** Whether an ENUM sorts in the order of its labels' declaration, and not as text. */
  readonly enumsSortAsDeclared: boolean;

  /** Whether a select can lock its rows, for update or for share. */
  readonly rowLocks: boolean;
  /** The lock levels `KEY SHARE` and `NO KEY UPDATE`. */
  readonly keyLocks: boolean;
  /** Whether a lock can be kept to one table of a join. */
  readonly lockOf: boolean;
  /** Whether a locking select can pass over rows that others hold. */
  readonly skipLocked: boolean;
  /** Whether a locking select can fail at once on a row that another holds. */
  readonly noWait?: boolean;

  /** Whether the compiler writes an update's or a delete's `alias` and `inSelect`. If not, core selects the rows first. */
  readonly writeSubqueries?: boolean;
  /**
   * Whether a locking select joins and sorts rows as its snapshot has them, and only tests a row again after it has
   * waited for it. A write in an order that others can change then selects its rows first.
   */
  readonly retestsLockedRows?: boolean;
  /** Whether a subquery inside a write is run for every row of the table, where a join would use an index. */
  readonly writesNeedJoins?: boolean;
  /** Whether a subquery in a write's condition cannot read the written table. Core then aims the write at a find. */
  readonly subqueriesAvoidWrittenTable?: boolean;

  /** Whether the compiler writes an update that has rows in its `from`. If not, `bulkUpdate` sends one for each row. */
  readonly updateFromRows?: boolean;
  /** The most rows in such an update, if the parameters are not the only limit. */
  readonly maxJoinedRows?: number;

  /** Whether Sequelize 6 ignores an update's `limit` on this database. */
  readonly unlimitedUpdates?: boolean;
  /** Whether the compiler writes a `lenient` conflict clause, by which Sequelize 6 skips duplicates on this database. */
  readonly lenientInserts?: boolean;

  /** Which writes can answer with the rows they wrote. `upsert` is an insert with a conflict clause. */
  readonly returning: Readonly<Record<'insert' | 'upsert' | 'update' | 'delete', boolean>>;
  /** Whether answering with its row would keep `upsert` from learning if it created it. It then does not ask. */
  readonly returningHidesCreated: boolean;
  /**
   * Whether `create` and `update` refresh instances from the stored row unless told not to. Where this is
   * false only generated keys are read back, as Sequelize does on that database.
   */
  readonly returnsRowsByDefault: boolean;
  /**
   * Whether an insert returns its rows in the order given. If not, core pairs them by key, and trusts the order
   * only of rows that a plain insert has numbered.
   */
  readonly returningInOrder: boolean;
  /** Whether `DEFAULT` can stand for a value in an insert. If not, a value that only some rows give is NULL in the rest. */
  readonly defaultKeyword: boolean;
  /** Whether one insert can give an auto-increment column in some rows and leave it out of others. */
  readonly mixedIdentityInsert: boolean;
  /** Whether the compiler writes an insert that has `arrays` instead of `rows`. The standard one's `insertedRows` does. */
  readonly arrayInsert: boolean;
  /** Whether the compiler writes an insert that has a `query` instead of `rows`. */
  readonly insertSelect?: boolean;
  /** Whether 0 in an auto-increment column may ask for the next key, as NULL does. */
  readonly zeroGeneratesKey: boolean;
  /** Whether an insert can update the row that it conflicts with. */
  readonly upsert: boolean;
  /** Whether the compiler writes the `updateWhere` of a conflict clause. */
  readonly conditionalUpsert?: boolean;
  /** Whether an insert can skip a row that breaks a unique key. */
  readonly ignoreDuplicates: boolean;
  /** Whether an upsert can be told which unique key to match on. If not, any key matches. */
  readonly conflictTarget: boolean;
  /** Whether the key that an upsert matches on can be a partial index. */
  readonly conflictWhere: boolean;
  /** Whether an upsert can be made to fail if the stored row does not meet a condition. Models with filters need it. */
  readonly guardedConflicts?: boolean;

  /**
   * Whether a transaction can stay open from one statement to the next. Only `false` says that it cannot. Core then
   * begins none, and sends several writes through `Connection.atomicBatch` or refuses them.
   */
  readonly interactiveTransactions?: boolean;
  /** Whether a transaction can take a role and settings that end with it. The session compiler writes them. */
  readonly localSettings?: boolean;
  /** Whether a part of a transaction can be rolled back. */
  readonly savepoints: boolean;
  /** Whether a failed statement spoils its transaction until a rollback. */
  readonly errorAbortsTransaction: boolean;
  /** Whether the database refuses writes in a transaction that is `readOnly`. */
  readonly readOnlyTransactions: boolean;
  /** Whether a read waits for a transaction that has written its rows, in place of seeing the older version. */
  readonly readsWaitForWriters: boolean;
  /** `sequelize.set`. */
  readonly sessionVariables: boolean;
  /** `sequelize.listen` and `sequelize.notify`. */
  readonly notifications?: boolean;
  /** Whether a constraint's check can wait for the commit. */
  readonly deferrableConstraints: boolean;
  /** Whether a rollback undoes changes to the schema. */
  readonly transactionalDdl: boolean;
  /**
   * Whether `TRUNCATE` commits an open transaction and refuses any table that another refers to. Core then
   * deletes the rows instead: in a transaction, and when `cascade` meets that refusal.
   */
  readonly truncateIsDdl: boolean;

  /** `CREATE DATABASE` and `DROP DATABASE`. */
  readonly databases: boolean;
  /** Comments on tables and columns. */
  readonly comments: boolean;
  /** A table's engine, character set, collation, row format and first auto-increment value. */
  readonly tableOptions: boolean;
  /** `first` and `after` for a column. */
  readonly columnPosition: boolean;
  /** Whether the database refuses a value that is not one of an enum's labels, and can list them. */
  readonly enums: boolean;
  /** Whether an enum is a type with a name of its own. */
  readonly enumTypes: boolean;
  /** The standard's identity columns, beside another way to count: `autoIncrementIdentity`. */
  readonly identityColumns: boolean;
  /** Whether a primary key's column takes NULL unless it is declared otherwise. */
  readonly nullablePrimaryKeys: boolean;
  /** The columns that the database can compute from others: `generatedAs`. */
  readonly generatedColumns?: {
    readonly stored: boolean;
    readonly virtual: boolean;
    /** Whether the expression, and the types of the columns that it reads, can change. If not, core makes the column anew. */
    readonly alterable: boolean;
    /** Whether the column has the type and nullability that it declares, and not those of its expression. */
    readonly typed: boolean;
  };
  /** `EXCLUDE`. */
  readonly exclusionConstraints?: boolean;
  /** Whether a primary key can be given a name. */
  readonly namedPrimaryKeys?: boolean;
  /** Whether `CHECK` is enforced. */
  readonly checkConstraints: boolean;
  /** Whether referential actions may form a cycle, or reach a table by two paths. If not, fewer are the default. */
  readonly cascadePaths: boolean;
  /** Whether any number of rows may have NULL in a unique key. */
  readonly distinctNulls: boolean;
  /** Whether a column that exists can gain or lose `autoIncrement`. */
  readonly alterAutoIncrement: boolean;
  /** Whether a reference to a bare table name means the referring table's schema, as Sequelize has it there. */
  readonly referencesShareSchema: boolean;
  /** Whether a default is a constraint with a name. */
  readonly defaultConstraints: boolean;
  /** Whether an attribute's `unique: 'name'` names the constraint, as Sequelize has it on that database. */
  readonly namedUniqueKeys: boolean;
  /** Whether a new table may refer to one that does not exist yet. */
  readonly forwardReferences: boolean;
  /** The query interface's methods for stored functions and triggers. */
  readonly routines: boolean;
  /** What models can state beside tables, such as views and triggers. It takes `SchemaSupport.objects`. */
  readonly objectKinds: readonly ObjectKind[];
  /** The constraints that `notValid` can add without checking the rows, for `validateConstraint` to do later. */
  readonly notValidConstraints?: Readonly<Record<'foreignKey' | 'check', boolean>>;
  /** Whether a unique index that exists can become a key: `usingIndex`. */
  readonly keysFromIndexes?: boolean;
  /** Whether a change to a table can be told its algorithm and its lock: `alterWith`. */
  readonly alterClauses?: boolean;
  /** Whether the option `ddlLock` bounds how long a change to the schema waits for its lock. */
  readonly boundedLockWaits?: boolean;
  /** Whether a unique index can take two NULLs for the same value. */
  readonly nullsNotDistinct?: boolean;
  /** Whether a table takes the option `storageParameters`. */
  readonly storageParameters?: boolean;
  /** The options of an index that the database has. */
  readonly indexOptions: readonly IndexOption[];
  /** The values of an index's `type` beside `UNIQUE`, such as `FULLTEXT` and `SPATIAL`. */
  readonly indexTypes: readonly string[];
}

/** Standard SQL and nothing more. A dialect spreads these and states what it has. */
export const BASE_CAPABILITIES: Capabilities = {
  maxParameters: 999,
  maxInsertRows: Infinity,
  maxIdentifierLength: 63,
  schemas: false,
  searchPath: false,
  nulInText: false,
  coercesText: false,
  infiniteDates: false,
  caseSensitiveAliases: false,
  millisecondsByDefault: true,
  sequelizeHabits: [],
  rightJoin: false,
  windowFunctions: false,
  setOperators: [],
  commonTables: false,
  commonTablesInWrites: false,
  distinctRecursion: false,
  distinctOn: false,
  aggregateFilter: false,
  textAggregate: false,
  limitWithTies: false,
  nullSafeEquality: false,
  subqueryForEachKey: false,
  indexesForeignKeys: false,
  sortsWholeJoins: false,
  existsRunsPerRow: false,
  quantifiedArrays: false,
  jsonNumberOrder: false,
  jsonEdits: false,
  jsonPatches: false,
  indexHints: false,
  tableHints: false,
  nullsSort: 'first',
  sortsByNullColumns: false,
  seeksByRanges: false,
  prefersTupleLists: false,
  queryPlans: { estimated: false, measured: false },
  enumsSortAsDeclared: false,
  rowLocks: false,
  keyLocks: false,
  lockOf: false,
  skipLocked: false,
  noWait: false,
  writeSubqueries: false,
  retestsLockedRows: false,
  writesNeedJoins: false,
  subqueriesAvoidWrittenTable: false,
  updateFromRows: false,
  unlimitedUpdates: false,
  lenientInserts: false,
  returning: { insert: false, upsert: false, update: false, delete: false },
  returningHidesCreated: false,
  returnsRowsByDefault: false,
  returningInOrder: true,
  defaultKeyword: true,
  mixedIdentityInsert: true,
  zeroGeneratesKey: false,
  arrayInsert: false,
  insertSelect: false,
  upsert: false,
  conditionalUpsert: false,
  ignoreDuplicates: false,
  conflictTarget: false,
  conflictWhere: false,
  guardedConflicts: false,
  interactiveTransactions: true,
  localSettings: false,
  savepoints: true,
  errorAbortsTransaction: false,
  readOnlyTransactions: true,
  readsWaitForWriters: false,
  sessionVariables: false,
  notifications: false,
  deferrableConstraints: false,
  transactionalDdl: false,
  truncateIsDdl: false,
  databases: false,
  comments: false,
  tableOptions: false,
  columnPosition: false,
  enums: false,
  enumTypes: false,
  identityColumns: false,
  nullablePrimaryKeys: false,
  generatedColumns: { stored: false, virtual: false, alterable: false, typed: true },
  exclusionConstraints: false,
  namedPrimaryKeys: false,
  checkConstraints: true,
  cascadePaths: true,
  distinctNulls: true,
  alterAutoIncrement: true,
  referencesShareSchema: true,
  defaultConstraints: false,
  namedUniqueKeys: false,
  forwardReferences: false,
  routines: false,
  objectKinds: [],
  notValidConstraints: { foreignKey: false, check: false },
  keysFromIndexes: false,
  alterClauses: false,
  boundedLockWaits: false,
  indexOptions: [],
  indexTypes: [],
};
