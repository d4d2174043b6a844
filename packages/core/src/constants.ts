/** An object whose every value is its own key. */
function named<const Name extends string>(...names: Name[]): { readonly [Key in Name]: Key } {
  return Object.fromEntries(names.map((name) => [name, name])) as { [Key in Name]: Key };
}

/** What a statement is, which decides the shape of the answer of `sequelize.query`. */
export const QueryTypes = named(
  'SELECT',
  'INSERT',
  'UPDATE',
  'BULKUPDATE',
  'BULKDELETE',
  'DELETE',
  'UPSERT',
  'VERSION',
  'SHOWTABLES',
  'SHOWINDEXES',
  'DESCRIBE',
  'RAW',
  'FOREIGNKEYS',
  'SHOWCONSTRAINTS',
);
export type QueryTypes = keyof typeof QueryTypes;

/** Values of the option `tableHint`. */
export const TableHints = named(
  'NOLOCK',
  'READUNCOMMITTED',
  'UPDLOCK',
  'REPEATABLEREAD',
  'SERIALIZABLE',
  'READCOMMITTED',
  'TABLOCK',
  'TABLOCKX',
  'PAGLOCK',
  'ROWLOCK',
  'NOWAIT',
  'READPAST',
  'XLOCK',
  'SNAPSHOT',
  'NOEXPAND',
);
export type TableHints = keyof typeof TableHints;

/** The `type` of an entry of the option `indexHints`. */
export const IndexHints = named('USE', 'FORCE', 'IGNORE');
export type IndexHints = keyof typeof IndexHints;

export const ISOLATION_LEVELS = {
  READ_UNCOMMITTED: 'READ UNCOMMITTED',
  READ_COMMITTED: 'READ COMMITTED',
  REPEATABLE_READ: 'REPEATABLE READ',
  SERIALIZABLE: 'SERIALIZABLE',
} as const;
export type ISOLATION_LEVELS = (typeof ISOLATION_LEVELS)[keyof typeof ISOLATION_LEVELS];

/** When a transaction takes its locks, on a database that locks the whole file. */
export const TRANSACTION_TYPES = named('DEFERRED', 'IMMEDIATE', 'EXCLUSIVE');
export type TRANSACTION_TYPES = keyof typeof TRANSACTION_TYPES;

/** Values of the option `lock`. */
export const LOCK = {
  UPDATE: 'UPDATE',
  SHARE: 'SHARE',
  KEY_SHARE: 'KEY SHARE',
  NO_KEY_UPDATE: 'NO KEY UPDATE',
} as const;
export type LOCK = (typeof LOCK)[keyof typeof LOCK];
