/** A difference from Sequelize 6 on which a working program could lean. Both texts are whole sentences. */
export interface Correction {
  /** What Sequelize 6 does, and Rowan too while the correction is off. */
  readonly off: string;
  /** What Rowan does while the correction is on. */
  readonly on: string;
  /** Set if core was released without it. It is then off until it is asked for, so that no default changes. */
  readonly optIn?: true;
}

// `npm run corrections` writes docs/corrections.md from this table. A released name keeps its meaning.
export const CORRECTIONS = {
  // Finding rows

  stableOrder: {
    off: 'Rows that tie in an order may repeat or vanish from one page to the next.',
    on: 'The order of a page is made unique, so that the pages add up to the whole. This can cost a sort.',
  },
  pagesOfRoots: {
    off: 'Under `subQuery: false` or `duplicating: false`, or with an `offset` alone, a page counts joined rows, so it can be short and its collections cut. Otherwise an order by an include sorts the page without choosing it, and an optional include drops rows from a page if one below it is required and the find includes a collection.',
    on: '`limit` and `offset` count roots, which are the rows of the model that you query. A page is that part of the unpaged find, and each root has all of its included rows.',
  },
  countsOfRoots: {
    off: 'With a collection included, `count`, `sum` and the like see a row of the queried model once for each row that is joined to it.',
    on: 'They see each row once, unless `distinct` is `false`, and so agree with `findAll`.',
  },
  leanJoins: {
    off: "All includes are joined in one statement, so sibling collections multiply each other's rows.",
    on: 'Each sibling collection gets a statement of its own, and needless joins are left out. Included rows without an `order` may come in another one.',
  },
  modelFilters: {
    off: "A model's option `filters` is the application's own, whatever it holds. If it holds functions, `withContext` is refused, so that no program takes them to apply.",
    on: 'An object of functions of at most one parameter there is a set of filters, which every query and write of the model has, and which fail outside `withContext`. Any other value is still left alone. Turn it off if such an option is your own.',
  },
  transactionSettings: {
    off: "The options `role` and `settings` of `sequelize.transaction` are the application's own, and the database is not told of them.",
    on: 'They hold on PostgreSQL until the transaction ends, and other databases refuse them. Turn it off if options of these names are your own.',
  },
  decodedRows: {
    off: 'Raw rows, and columns under an alias, hold what the driver gives: 1 and 0 for a boolean on SQLite and MySQL, and text for a date or JSON on SQLite.',
    on: "They hold the same values as an instance's attributes.",
  },
  exactNumbers: {
    off: 'An integer beyond 2^53 is rounded on SQLite, and in the result of `sum`, `min` or `max`. So is a long `DECIMAL` through `mariadb`, and on SQL Server.',
    on: 'Such a number is read as text with every digit. On SQL Server every `DECIMAL` is.',
  },
  timesAsText: {
    off: 'On SQL Server, a `TIME` attribute is read as a Date in 1970.',
    on: 'It is read as text such as `09:30:00`, as on other databases.',
  },
  exactAverages: {
    off: '`aggregate` cuts its result to a whole number if the attribute or `dataType` is an integer.',
    on: 'It keeps the fraction.',
  },
  groupedValues: {
    off: 'The rows of a grouped `count` or `sum` lack what they are grouped by, unless `group` is an array.',
    on: 'They hold the attributes and columns of `group` in either form.',
  },
  noAddedKeys: {
    off: 'Rows have keys that `attributes` leaves out. A row of the queried model has the key that a separate include needs, and raw rows have the keys of nested includes and join tables.',
    on: 'Rows have only what `attributes` names.',
  },
  unnamedColumns: {
    off: "An instance leaves out what `attributes` selects without `[expression, alias]`: a literal's `AS` column, a `col` and `'*'`. It keeps one that has the name of a virtual attribute.",
    on: 'The instance has those values, under the names that the database gives them.',
  },
  includeOptions: {
    off: '`required` on a separate include does nothing, nor do `order` and `offset` on a joined one. Raw rows lack their separate includes, and instances lack whatever is included below `attributes: []`.',
    on: 'Each of these options is honoured.',
  },
  repeatedIncludes: {
    off: "Two includes of one association in a list are merged, and the later's `where` overwrites the earlier's key by key.",
    on: 'The conditions of both hold.',
  },
  mergedIncludes: {
    off: "An `include` that is not in an array replaces the includes of the model's scope.",
    on: 'It is merged with them, as an array is.',
  },
  mergedAttributes: {
    off: "An include's `attributes: { include, exclude }` starts from all attributes, so it loads those that the model's scope excludes.",
    on: "It is merged with the scope's, as a find's own `attributes` is.",
  },
  separateIncludeScopes: {
    off: "The `where` of the associated model's default scope narrows a separate include, even one that is `unscoped`, names another scope or overrides that `where`.",
    on: 'A separate include has the same scope as a joined one.',
  },
  rightJoins: {
    off: 'On SQLite, an include with `right: true` is a left join.',
    on: 'It is a right join.',
  },
  numericJsonOrder: {
    off: 'On PostgreSQL and MySQL, an order by a part of a JSON attribute sorts numbers as text, so 120 comes before 30.',
    on: 'Numbers sort as numbers.',
  },
  defaultScopeFunctions: {
    off: 'A default scope that is given as a function is ignored.',
    on: 'It is called for each query, and applied.',
  },
  rejectOnNullKey: {
    off: '`findByPk(null)`, and the getter of a `belongsTo` whose foreign key is null, give `null` in spite of `rejectOnEmpty`.',
    on: 'They reject.',
  },
  unsavedOwnsNothing: {
    off: 'The getters of a row without a key, such as an unsaved one, find the rows whose foreign key is `NULL`.',
    on: 'They find no rows.',
  },
  directGetters: {
    off: "The getter of a `belongsTo` calls the target's `findByPk`, and so an override of that.",
    on: 'It calls `findOne`, as the other getters do.',
  },
  flatGetterWhere: {
    off: "A getter puts the owner's key and its own `where` in a list under `Op.and`. Hooks see that list, and the `where` overrides nothing of the target's scope but an `Op.and`.",
    on: "The `where` stays as it was given, so it overrides the scope as a find's does. Hooks see the owner's key beside its keys.",
  },
  lateAfterFind: {
    off: '`afterFind` runs before the separate includes are loaded.',
    on: 'It runs after them, and sees their rows.',
  },
  accessorCountHooks: {
    off: 'An accessor such as `countPosts` runs `afterFind` on `{ count }`, and no `beforeCount`.',
    on: 'It runs `beforeCount` after the hooks before a find, and no `afterFind`.',
  },
  plainFindOptions: {
    off: '`beforeFindAfterOptions` and `afterFind` see options that are rewritten for SQL: `where` has the paranoid condition and names columns, `attributes` is filled in, and `originalAttributes` is added.',
    on: 'They see the options as the call, its scopes and earlier hooks gave them. Only `beforeFindAfterOptions` has `attributes` filled in.',
  },

  // Conditions and input

  plainTextSearch: {
    off: '`%` and `_` are wildcards in `startsWith`, `endsWith` and `substring`.',
    on: 'Every character matches only itself.',
  },
  emptyLists: {
    off: 'An empty `notIn` or `and` is dropped from the alternatives of an `or`. An empty `or` under an attribute is dropped too, and so a find matches every row. A write matches none.',
    on: 'An empty `notIn` or `and` is true, and an empty `or` is false.',
  },
  enclosedLiterals: {
    off: "A literal has no parentheses, so an `OR` in it escapes the conditions beside it: a scope's, a join's, or a paranoid model's.",
    on: 'A literal is one condition, and those beside it hold too.',
  },
  comparedColumns: {
    off: 'A `col`, `cast` or `json` under a key of `where` is the whole condition, and the key is ignored. In a write that holds only for a boolean.',
    on: 'It is compared with that key.',
  },
  dottedJsonKeys: {
    off: 'In a nested condition on a JSON attribute, a key with a dot names one member on PostgreSQL and through `mysql`.',
    on: 'It names a path, as it does on the other databases.',
  },
  plainFunctionNames: {
    off: 'The name that `fn` is given may hold operators, as in `words @@ to_tsquery`.',
    on: 'Such a name is refused. Use `where` or `literal` for an operator.',
  },
  strictOperands: {
    off: 'An operand that makes no sense mostly matches nothing, without a word: `undefined` under an operator, a `Set`, an invalid date, or no list for `Op.in`. A list where one value is wanted becomes text.',
    on: 'Such an operand is refused.',
  },
  strictLimits: {
    off: '`limit` and `offset` may be a literal that holds a number. On SQLite they may be `false` or negative, and a negative limit is none.',
    on: 'They must be whole numbers from zero, or their text.',
  },
  datesInTimezone: {
    off: "Text without an offset is read in the process's time zone, and a `DATEONLY` takes a Date's day from that zone.",
    on: 'Both follow the option `timezone`, so every machine gives one answer.',
  },
  declaredPrecision: {
    off: 'Through `mariadb`, a `DATE` is sent with its milliseconds even if its type has none. A condition then misses the row that was stored with the same value.',
    on: 'It is cut to the precision of its type, as through `mysql`.',
  },

  // Writing rows

  narrowedBulkWrites: {
    off: "`update`, `destroy`, `increment` and `restore` ignore `order`, `offset`, `having` and a scope's required includes. `restore` ignores scopes, `increment` ignores `limit`, and on PostgreSQL only a `DELETE` has one. A default scope's `limit` counts.",
    on: "A bulk write reaches the rows that a find with its options would, without a default scope's page. Calls that give such an option are reported.",
  },
  batchedCreateHooks: {
    off: "`bulkCreate` with `individualHooks` calls each row's `save`, and so ignores `fields`, `ignoreDuplicates` and `updateOnDuplicate`.",
    on: 'The rows are inserted together, between their hooks, and those options are honoured. Calls that give one are reported.',
  },
  editsInPlace: {
    off: 'A JSON value or an array that was edited in place and then set counts as unchanged, and is not saved.',
    on: 'It is saved. Such a value is copied when it is first read, and `previous` gives that copy.',
  },
  lazyPreviousValues: {
    off: 'Each row is copied as it is loaded or saved, so `previous` gives the stored value after you write to `dataValues` directly.',
    on: 'No row is copied, which is faster. After such a write `previous` gives the new value, so use `set` or `setDataValue`.',
  },
  stampedBulkUpdates: {
    off: '`Model.update` with both `fields` and `validate: false` leaves `updatedAt` alone.',
    on: 'It sets `updatedAt`, unless the call is `silent`.',
  },
  jsonPartUpdates: {
    off: "A dotted key such as `'profile.city'` in `Model.update`, `upsert` or the rows of `updateOnDuplicate` replaces the whole JSON document.",
    on: 'It changes only that part. Calls with such a key are reported.',
  },
  refreshedInstances: {
    off: 'An instance that was updated by an expression holds the expression. Except on PostgreSQL and SQL Server, it also keeps what it had after an insert, `increment`, `upsert` or `updateOnDuplicate`. After `upsert` its attributes still count as changed. On PostgreSQL and SQL Server, `increment` overwrites its unsaved changes.',
    on: 'The instance holds the stored values, which can cost a second statement. Calls that leave it without them are reported.',
  },
  wholeNewRows: {
    off: '`update` of an instance that is not stored yet inserts only the values that it is given. What was set earlier stays unsaved. A save with no field to write inserts nothing.',
    on: 'It inserts the whole row, as `save` does.',
  },
  typedDefaults: {
    off: 'A new instance holds the default of a `DATE` or a `DATEONLY` as it was written, such as a Date for a `DATEONLY`.',
    on: 'It holds it as the attribute would be read.',
  },
  keptDefaults: {
    off: "`set` of an object with `undefined` clears a new instance's default, and `previous` does not know that default.",
    on: 'The default stays, as it does in `build`, and `previous` gives it.',
  },
  returningEverywhere: {
    off: 'The option `returning` does nothing on SQLite, MySQL and MariaDB, and `Model.update` with it gives `[undefined, count]`.',
    on: 'It works wherever the database can return rows, and `Model.update` always gives the count first.',
  },
  rejectOnHiddenRow: {
    off: '`findCreateFind` gives `[null, false]` if a row that it cannot find, such as a deleted one, holds the unique key.',
    on: 'It rejects with the `UniqueConstraintError`.',
  },
  restoredLinks: {
    off: 'Adding a link that a paranoid join table has deleted rejects with a `UniqueConstraintError`.',
    on: 'The deleted link is restored.',
  },
  freshSetters: {
    off: 'The setter of a `belongsTo` or a `hasOne` writes nothing if the instance already holds the key, even when its row no longer does. So do `restore` and a soft `destroy` of an instance.',
    on: 'They go by what is stored, which can cost a select.',
  },
  unvalidatedMarks: {
    off: "An instance's soft `destroy` and its `restore` validate it, and so reject if it is invalid.",
    on: 'They do not validate it. Its other changes are saved with the mark either way.',
  },
  plainResults: {
    off: "`queryInterface.bulkDelete` resolves as a raw query does. An instance's `destroy` gives an empty list on PostgreSQL and SQL Server, the `remove` of a `hasMany` gives the association, the `set` of a `belongsToMany` lists its updates first, and the rows of `Model.increment` are named by column.",
    on: 'They give the number of rows, the instance, the owner, the updates last, and rows by attribute. Only `bulkDelete` is reported, since the others are declared to give nothing.',
  },
  matchedRowCount: {
    off: 'On MySQL and MariaDB an update counts the rows that changed.',
    on: 'It counts the rows that matched, as on other databases. The `mariadb` driver cannot tell the two apart, so there every bulk update that counts 0 is reported.',
  },
  strictIgnoreDuplicates: {
    off: "On SQLite, MySQL and MariaDB, `ignoreDuplicates` also skips or alters a row that breaks another rule, such as `NOT NULL` or a column's length.",
    on: 'Only duplicates are skipped, and any other fault rejects. On those databases every use of the option is reported.',
  },
  undoableTruncate: {
    off: "On MySQL and MariaDB, `truncate` commits an open transaction and restarts the table's counter.",
    on: 'In a transaction it deletes the rows, so that a rollback undoes it. The counter stays.',
  },
  geometrySrid: {
    off: 'On MySQL and MariaDB every geometry is stored with SRID 0.',
    on: 'It has the SRID of its `crs`, or else of its type.',
  },
  exactValues: {
    off: 'A value that its column cannot hold is rewritten. An invalid date is sent as the text `Invalid date`, NUL becomes `\\0` on PostgreSQL, and SQLite stores `NaN` as NULL and rounds long numbers. An object for a type that was given as text becomes JSON.',
    on: 'Such a value is refused, by an error that names the remedy.',
  },
  urlOptions: {
    off: 'The validator `isUrl` ignores its options.',
    on: 'It honours them.',
  },
  preciseErrorClasses: {
    off: 'On SQLite a failed `NOT NULL`, `CHECK` or trigger is a `UniqueConstraintError`. A validator that does not exist gives a `ValidationError`.',
    on: "The first is a `DatabaseError`. The second is a plain `Error`, since the fault is the model's.",
  },
  hiddenParameters: {
    off: "A statement's bound values show when its error is printed or serialized.",
    on: '`error.parameters` is not enumerable, so the values stay out of logs.',
  },

  // Hooks and overridden methods

  hookWrites: {
    off: 'What `beforeUpsert` sets is not written. Nor is a further attribute that a validation hook or `beforeBulkUpdate` sets in an update, or that `beforeUpdate` sets in only some rows of a bulk update.',
    on: 'What these hooks set is written, unless the call gave `fields`.',
  },
  unloadedAttributeGuard: {
    off: 'What a hook makes of an attribute that was not loaded is stored in it.',
    on: 'If a hook reads an attribute that was not loaded, what it then sets there is not stored.',
  },
  singleValidation: {
    off: 'Saving a stored row without `fields` runs the validation hooks again after `beforeUpdate`, and checks what that changed. What `beforeCreate` changes is not checked.',
    on: 'The validation hooks run once, and whatever a hook before the write changes is checked. A save is reported if the second run changes a value, or if that check would fail.',
  },
  unsavedHookChanges: {
    off: 'What `afterCreate` or `afterUpdate` sets in a saved attribute counts as saved, though it is not stored.',
    on: 'It stays changed, so the next `save` stores it.',
  },
  directWrites: {
    off: "A model's writes call `insert`, `update`, `delete`, `upsert`, `increment`, `decrement`, `bulkInsert`, `bulkUpdate` or `bulkDelete` of the query interface, so a method that the application has replaced sees them.",
    on: "They do not. Wrap `sequelize.query`, which sees every statement but a stream's. A call of a replaced method is reported.",
  },
  plainHookArguments: {
    off: 'In the hooks of `Model.update` on a paranoid model, `options.where` is an `Op.and` of the test of `deletedAt` and your condition. On SQLite, MySQL and MariaDB, `afterCreate` finds the generated key among `changed()`. So do hooks the keys that a `hasOne` setter fills in, and a nested create in its owner but not in its children. Adding or removing an empty list runs the update hooks of a `hasMany`. The find hooks of `findOrCreate` get a transaction.',
    on: '`options.where` is your condition, and `changed()` lists what was set. An update of a paranoid model is reported if it has a bulk update hook.',
  },
  retestedRowHooks: {
    off: 'Under `individualHooks`, a bulk write runs the hooks of the rows that a find gives, and then writes whichever rows match by then. An update that would change only `updatedAt` counts no row, and one that changes them unlike calls `save` for each.',
    on: 'It locks those rows and tests them again, so the hooks have run for exactly the rows that are written. A write that reaches another number of rows than it found is reported.',
  },

  // Transactions

  atomicWrites: {
    off: "A nested create, an association's accessor or a cascade of hooks can stop halfway. A hook's query runs in a transaction only if it is given one.",
    on: "Each is all or nothing, and its hooks' queries join its transaction. Such a call is reported when it fails.",
  },
  outermostAfterCommit: {
    off: "A savepoint's `afterCommit` callbacks run when it is released, before anything is stored.",
    on: 'They run after the outermost commit, and not at all after a rollback.',
  },
  enforcedReadOnly: {
    off: '`readOnly` only chooses a replica, and the transaction can write.',
    on: 'The database refuses its writes.',
  },
  lockHints: {
    off: 'On SQL Server the option `lock` is ignored.',
    on: 'It takes the lock. Each shape of query that asks for one is reported once.',
  },

  // Raw queries

  uniformRawAnswers: {
    off: "Some raw statements answer in a shape of their own: SQLite's `PRAGMA foreign_key_list`, `INDEX_LIST`, `INDEX_INFO`, `TABLE_INFO` and `foreign_keys;`, PostgreSQL's `SELECT table_name FROM information_schema.tables`, and a `CALL` or an `INSERT` with the type `SELECT` on MySQL and MariaDB. On SQLite only an `INSERT INTO` has `changes` in its metadata, and a `model`'s instances hold dates and JSON as text unless the table after `FROM` is in backticks. A `type` that is none of `QueryTypes` is accepted.",
    on: 'They answer as any other statement does, every write has `changes`, instances hold Dates and the text of JSON, and an unknown `type` is refused. The metadata alone is not reported.',
  },
  severalStatements: {
    off: 'On SQLite only the first statement of a text is run.',
    on: 'All are run.',
  },
  plainQuotedText: {
    off: 'With `bind`, `$name` inside a quoted string counts as a parameter, and the query rejects if it has no value.',
    on: 'It is text.',
  },
  boundDatesAsText: {
    off: 'On SQLite a Date in `bind` is sent as its milliseconds.',
    on: 'It is sent as the text that a `DATE` attribute stores.',
  },

  // Schemas and migrations

  tableDeclarations: {
    off: 'The model options `checks`, `exclusions`, `keyNames` and `primaryKeyOrder`, the attribute option `generatedAs` and the index option `with` are ignored. `autoIncrementIdentity: true` or `false` never changes a column that counts already.',
    on: 'They describe the table, wherever they have the documented form.',
  },
  singleJoinKey: {
    off: "A join table gets a unique key on its two references even if the model's primary key or a unique index already covers them.",
    on: 'That second key is not created. A table that has it keeps it.',
  },
  checkErrorName: {
    off: 'The `name` of a `CheckConstraintError` is `SequelizeDatabaseError`.',
    on: 'Its `name` is `SequelizeCheckConstraintError`.',
    optIn: true,
  },

  keepUnstated: {
    off: '`changeColumn` drops a `NOT NULL`, a default or a collation that its definition does not repeat. On MySQL and MariaDB it also drops the comment and `AUTO_INCREMENT`, and so does `renameColumn`.',
    on: 'Both keep whatever they are not asked to change.',
  },
  changeKeysOnce: {
    off: '`changeColumn` adds another unique key or foreign key each time, and ignores `unique: false`. With `references` it ignores the type and most of the rest.',
    on: 'It adds a key only if the column lacks it, replaces a foreign key that differs, and applies the whole definition.',
  },
  exactConversions: {
    off: '`changeColumn` and `sync({ alter })` let the database round, cut or renumber stored values to fit a new type.',
    on: 'A change that would alter a stored value is refused, and an id of 0 stays 0.',
  },
  losslessRebuild: {
    off: "On SQLite, a change to a column or a constraint drops the table's indexes and triggers. A change to a column also drops checks, referential actions and `AUTOINCREMENT`, and makes each column of a composite key unique by itself. `removeConstraint` leaves a foreign key that lacks `onDelete` or `onUpdate`.",
    on: 'A change on SQLite does what it is asked, and keeps everything else about the table.',
  },
  declaredKeys: {
    off: "The query interface ignores `unique: 'name'` on a column. On PostgreSQL `addColumn` and `changeColumn` ignore `primaryKey`, and on SQL Server a column's `onUpdate` is ignored.",
    on: 'A column gets the keys that its definition asks for.',
  },
  declaredDefaults: {
    off: "On MySQL and MariaDB a `TEXT`, `BLOB`, `JSON` or `GEOMETRY` column is made without its default. On SQLite an integer primary key is too, and the default `'true'` or `'false'` becomes 1 or 0.",
    on: 'A column gets the default that its definition gives, where the server can store it.',
  },
  ownEnumTypes: {
    off: "On PostgreSQL, the query interface uses an enum type as it stands if one has the column's name, whatever labels are asked for. That includes a type that a dropped or renamed column left behind.",
    on: 'An enum column gets a type of its own, with the labels that are asked for.',
  },
  dropDependentIndexes: {
    off: 'On MySQL and MariaDB, `removeColumn` shortens an index of several columns, or on MariaDB fails if that is unique, and `removeConstraint` leaves the index that the server made for a foreign key.',
    on: 'Both indexes are dropped. A shorter unique index would be a different rule.',
  },
  serverNamesKeys: {
    off: 'On MySQL and MariaDB, `addColumn` names a foreign key `<table>_<column>_foreign_idx`.',
    on: 'The server names it, as it does for `createTable`.',
  },
  checkRemovedColumn: {
    off: "`removeColumn` of a column that does not exist resolves on SQLite. Elsewhere it rejects with the database's own error.",
    on: 'It rejects on every database, with the code `ROWAN_UNKNOWN_COLUMN`.',
  },
  idempotentRemoveIndex: {
    off: 'On MySQL and MariaDB, `removeIndex` of an index that does not exist rejects.',
    on: 'It resolves, as on other databases.',
  },
  formerIndexOptions: {
    off: 'The index options of Sequelize 4 are ignored: `indexName`, `indicesType`, `indexType` and `method`.',
    on: "They work, so `indicesType: 'UNIQUE'` makes a unique index.",
  },
  alterByDifference: {
    off: '`sync({ alter: true })` calls `changeColumn` for every column, so each run adds the unique keys again. Where models refer to each other in a cycle, so does a plain `sync()`, except on SQLite.',
    on: '`sync` compares each table with its model and applies only the difference.',
  },
  tablesOfCurrentSchema: {
    off: "On PostgreSQL, `sync` and `tableExists` take a table of `public` for the model's although another schema leads the search path. They also take a view for a table.",
    on: 'They look for a table in the first schema of the search path, which is where `sync` creates one.',
  },
  exactDescriptions: {
    off: '`describeTable` strips the quotes inside a default, and on SQLite calls each column of a composite key unique. `showIndex`, `showConstraint` and the lists of foreign keys have other members on each database. On PostgreSQL `showConstraint` ignores the name, and lists each `NOT NULL`.',
    on: 'They give the true values and the real constraints, in much the same shape on every database.',
  },
} as const satisfies Record<string, Correction>;

/** The name of one correction, as the option `corrections` takes it. */
export type CorrectionName = keyof typeof CORRECTIONS;
