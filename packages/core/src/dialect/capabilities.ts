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
  readonly searchPath: boolean;

  /** Whether text can hold the character NUL. If not, such a value is refused. */
  readonly nulInText: boolean;
  /** Whether a date can be `Infinity` or `-Infinity`. */
  readonly infiniteDates: boolean;

  readonly rightJoin: boolean;
  readonly windowFunctions: boolean;
  /** `ANY` and `ALL` over an array. */
  readonly quantifiedArrays: boolean;
  readonly indexHints: boolean;
  readonly tableHints: boolean;
  /** Where NULL sorts in ascending order when the query does not say. */
  readonly nullsSort: 'first' | 'last';

  readonly rowLocks: boolean;
  readonly keyLocks: boolean;
  readonly lockOf: boolean;
  readonly skipLocked: boolean;

  /** Which writes can answer with the rows they wrote. `upsert` is an insert with a conflict clause. */
  readonly returning: Readonly<Record<'insert' | 'upsert' | 'update' | 'delete', boolean>>;
  /**
   * Whether `create` and `update` refresh instances from the stored row unless told not to. Where this is
   * false only generated keys are read back, as Sequelize does on that database.
   */
  readonly returnsRowsByDefault: boolean;
  /** Whether `DEFAULT` can stand for a value in an insert. If not, rows are grouped by the columns they give. */
  readonly defaultKeyword: boolean;
  /** Whether one insert can give an auto-increment column in some rows and leave it out of others. */
  readonly mixedIdentityInsert: boolean;
  readonly upsert: boolean;
  readonly ignoreDuplicates: boolean;
  /** Whether an upsert can be told which unique key to match on. If not, any key matches. */
  readonly conflictTarget: boolean;
  readonly conflictWhere: boolean;

  readonly savepoints: boolean;
  /** Whether a failed statement spoils its transaction until a rollback. */
  readonly errorAbortsTransaction: boolean;
  readonly deferrableConstraints: boolean;
  readonly transactionalDdl: boolean;
}

/** Standard SQL and nothing more. A dialect spreads these and states what it has. */
export const BASE_CAPABILITIES: Capabilities = {
  maxParameters: 999,
  maxInsertRows: Infinity,
  maxIdentifierLength: 63,
  schemas: false,
  searchPath: false,
  nulInText: false,
  infiniteDates: false,
  rightJoin: false,
  windowFunctions: false,
  quantifiedArrays: false,
  indexHints: false,
  tableHints: false,
  nullsSort: 'first',
  rowLocks: false,
  keyLocks: false,
  lockOf: false,
  skipLocked: false,
  returning: { insert: false, upsert: false, update: false, delete: false },
  returnsRowsByDefault: false,
  defaultKeyword: true,
  mixedIdentityInsert: true,
  upsert: false,
  ignoreDuplicates: false,
  conflictTarget: false,
  conflictWhere: false,
  savepoints: true,
  errorAbortsTransaction: false,
  deferrableConstraints: false,
  transactionalDdl: false,
};
