/**
 * The `code` of each kind of mistake that Rowan refuses, with the heading that the manual lists it under.
 * A released code keeps its name and its meaning.
 */
// `npm run errors` writes docs/errors.md from these comments. They sit on a type so that the bundle has none of them.
export interface ErrorCodes {
  /**
   * The options of `new Sequelize()`, or of its driver, lack something or hold a value that cannot be used.
   *
   * Remedy: Correct the option that the message names. If it comes from an environment variable, check that
   * the variable is set.
   */
  ROWAN_INVALID_CONFIG: 'Connecting';
  /**
   * The connection URL cannot be read.
   *
   * Remedy: Write it as `dialect://user:password@host:port/database`, and pass the password through
   * `encodeURIComponent`.
   */
  ROWAN_INVALID_URL: 'Connecting';
  /**
   * A TLS setting is not understood, cannot be honoured by the driver, or names a file that cannot be read.
   *
   * Remedy: Correct the setting or the path. Rowan does not connect with less protection than you asked for.
   */
  ROWAN_INVALID_TLS: 'Connecting';
  /**
   * No dialect was named, or its package is not installed.
   *
   * Remedy: Name one in the URL or the option `dialect`, and install its package. Under a bundler, pass the
   * dialect as a value.
   */
  ROWAN_DIALECT_NOT_FOUND: 'Connecting';
  /**
   * The program was bundled from a lean entry point, which leaves out what the call needs.
   *
   * Remedy: Add the import that the message names.
   */
  ROWAN_NOT_IN_BUNDLE: 'Connecting';
  /**
   * The driver that `dialectModulePath` or `native` asks for cannot be found, or no driver for SQLite loads.
   *
   * Remedy: Install it, or correct the path.
   */
  ROWAN_DRIVER_NOT_FOUND: 'Connecting';
  /**
   * A connection was asked for during or after `sequelize.close()`.
   *
   * Remedy: Await your queries before you close. To connect again, make a new Sequelize instance.
   */
  ROWAN_CLOSED: 'Connecting';

  /**
   * The attributes, validators or options of a model break a rule, such as having two auto-incrementing
   * attributes.
   *
   * Remedy: Correct the call of `define()` or `init()` as the message says.
   */
  ROWAN_INVALID_MODEL: 'Models';
  /**
   * An attribute's type is missing, has wrong arguments, or does not describe what its column holds.
   *
   * Remedy: Check the spelling after `DataTypes.`, the type's arguments, and the type of the column.
   */
  ROWAN_INVALID_DATA_TYPE: 'Models';
  /**
   * A model was used before its `init()`, or asked for by a name that no model has.
   *
   * Remedy: Define the model first, and check the name against `sequelize.models`.
   */
  ROWAN_MODEL_NOT_DEFINED: 'Models';
  /**
   * An association was declared with a target that is not a model, or with options that are missing or do
   * not fit the models.
   *
   * Remedy: Correct the declaration. A target that is `undefined` often comes from two files that import
   * each other.
   */
  ROWAN_INVALID_ASSOCIATION: 'Models';
  /**
   * An association, a validator or a scope was given a name that is already in use on the model.
   *
   * Remedy: Choose another name, with `as` for an association. To replace a scope, pass `{ override: true
   * }`.
   */
  ROWAN_NAME_CONFLICT: 'Models';
  /**
   * A scope was asked for that the model does not have.
   *
   * Remedy: Check its name, and call `addScope()` before using it.
   */
  ROWAN_UNKNOWN_SCOPE: 'Models';
  /**
   * A hook has an unknown type, or is not a function.
   *
   * Remedy: Use one of the types that the message lists, and pass a function.
   */
  ROWAN_INVALID_HOOK: 'Models';
  /**
   * The call has to tell rows apart, and the model has no primary key.
   *
   * Remedy: Mark the attributes that identify a row with `primaryKey: true`, or use a call that takes a
   * `where`.
   */
  ROWAN_NO_PRIMARY_KEY: 'Models';
  /**
   * A call that is about soft deletion, such as `restore()`, was made on a model that deletes its rows for
   * good.
   *
   * Remedy: Define the model with `paranoid: true` and timestamps, or leave the call out.
   */
  ROWAN_NOT_PARANOID: 'Models';
  /**
   * A call would write through the model of a view.
   *
   * Remedy: Write through the model of the view's table.
   */
  ROWAN_READ_ONLY_VIEW: 'Models';

  /**
   * An argument is missing, or is not of the kind that the method takes.
   *
   * Remedy: Pass what the message asks for. If it comes from a request, check its shape first.
   */
  ROWAN_INVALID_ARGUMENT: 'Any call';
  /**
   * An option is missing, or has a value that the method does not take.
   *
   * Remedy: Give the option one of the values that the message describes.
   */
  ROWAN_INVALID_OPTION: 'Any call';
  /**
   * Two things were asked for that cannot go together, such as `replacements` and `bind`.
   *
   * Remedy: Leave one of them out.
   */
  ROWAN_CONFLICTING_OPTIONS: 'Any call';
  /**
   * A value does not fit its attribute's type, or the database cannot store it as it is.
   *
   * Remedy: Convert or check the value before you pass it, or give the attribute a type that holds it.
   */
  ROWAN_INVALID_VALUE: 'Any call';
  /**
   * A value in a condition or an `sql` template is `undefined`. Ignoring it could match rows that you did
   * not mean.
   *
   * Remedy: Use `null` for NULL, or leave the condition out when there is no value.
   */
  ROWAN_UNDEFINED_VALUE: 'Any call';
  /**
   * A condition, an include or a value is nested beyond Rowan's limit, or contains itself.
   *
   * Remedy: Flatten it or remove the cycle. If it comes from a request, reject the request.
   */
  ROWAN_TOO_DEEP: 'Any call';
  /**
   * The database, or this version of it, lacks what was asked for. The error is an
   * `UnsupportedFeatureError`, with `feature` and `database`.
   *
   * Remedy: Do without the feature, or use a database that has it. The message names another way where there
   * is one.
   */
  ROWAN_UNSUPPORTED_FEATURE: 'Any call';

  /**
   * A condition is not understood: it is text, has an unknown operator, or gives an operator the wrong kind
   * of operand.
   *
   * Remedy: Write an object of attributes, with operators from `Op`. Use `literal()` or `sql` for SQL of
   * your own.
   */
  ROWAN_INVALID_WHERE: 'Queries';
  /**
   * The option `attributes` is malformed, or selects nothing.
   *
   * Remedy: List at least one attribute's name or `[expression, alias]` pair, or give `{ include, exclude
   * }`.
   */
  ROWAN_INVALID_ATTRIBUTES: 'Queries';
  /**
   * An order or a group has a bad direction or form, or names something that the query cannot sort by.
   *
   * Remedy: Write `[attribute, 'ASC']` or `[association, attribute, 'DESC']`, and join each association that
   * you name.
   */
  ROWAN_INVALID_ORDER: 'Queries';
  /**
   * A `limit` or an `offset` is not a whole number in the range that the call allows.
   *
   * Remedy: Pass a whole number that is not negative. `paginate()` needs a limit of at least 1.
   */
  ROWAN_INVALID_LIMIT: 'Queries';
  /**
   * An include is malformed, has an option that its kind of association lacks, or clashes with another of
   * the same association.
   *
   * Remedy: Include a model, an association, an alias, or an object that names one of these, with the
   * options that the message allows.
   */
  ROWAN_INVALID_INCLUDE: 'Queries';
  /**
   * An include does not pick out exactly one association of the model.
   *
   * Remedy: Declare the association before the query. If it has an alias, or there are several to one model,
   * name it with `as`.
   */
  ROWAN_UNKNOWN_ASSOCIATION: 'Queries';
  /**
   * `fn()`, `cast()` or `sql` was given something that it cannot write safely, or something else stands
   * where an expression belongs.
   *
   * Remedy: Give `fn()` and `cast()` plain names, and use `sql` as a template tag. Use `literal()` for other
   * SQL.
   */
  ROWAN_INVALID_EXPRESSION: 'Queries';
  /**
   * A path into a JSON value is malformed, is too long, or names a position beyond the end of an array.
   *
   * Remedy: Write a path such as `data.address.city`, or set a larger part of the value.
   */
  ROWAN_INVALID_JSON_PATH: 'Queries';
  /**
   * The cursor given to `paginate()` is damaged, or was made for another model or order.
   *
   * Remedy: Pass `next` or `previous` as a page gave it, with the same order, or start again from the first
   * page.
   */
  ROWAN_INVALID_CURSOR: 'Queries';
  /**
   * The SQL has a placeholder for which no value was given.
   *
   * Remedy: Add the value to `replacements` or `bind`. Put quotes around text that only looks like a
   * placeholder.
   */
  ROWAN_MISSING_PARAMETER: 'Queries';

  /**
   * A call that needs a `where`, such as `Model.update()` or `Model.destroy()`, has none.
   *
   * Remedy: Give it one. `where: {}` means every row.
   */
  ROWAN_MISSING_WHERE: 'Writes and instances';
  /**
   * The call needs an instance's key or version, and the instance does not have it.
   *
   * Remedy: Keep that attribute in `attributes` when you find the row, or save the instance first.
   */
  ROWAN_ATTRIBUTE_NOT_LOADED: 'Writes and instances';
  /**
   * `reload()` was called on an instance whose row is not in the table, or `saveGraph()` was given the key of a
   * row that it cannot find.
   *
   * Remedy: Check that the row was saved and not deleted, and pass the transaction that wrote it.
   */
  ROWAN_ROW_NOT_FOUND: 'Writes and instances';
  /**
   * A row cannot be found again by the values that were read from it or written to it.
   *
   * Remedy: Give its key and ordering attributes the types of their columns, and let no hook or setter
   * change them.
   */
  ROWAN_KEY_MISMATCH: 'Writes and instances';
  /**
   * The values of `saveGraph()` have the key of a row that is not their parent's, or change or create a row that may
   * only be linked. Nothing was written.
   *
   * Remedy: If they come from a request, reject it. To allow such a write, give the include `adopt: true` or
   * `update: true`.
   */
  ROWAN_FOREIGN_ROW: 'Writes and instances';
  /**
   * The rows that `saveGraph()` or `bulkUpdate()` was given cannot be followed: one is repeated, has an unknown name or
   * a malformed key, lacks its key or its version, or cannot be unlinked. Nothing was written.
   *
   * Remedy: If they come from a request, reject it. The message says which row is at fault.
   */
  ROWAN_INVALID_ROWS: 'Writes and instances';

  /**
   * A model with filters was used outside `sequelize.withContext()`, or a filter got no value or gave no condition.
   *
   * Remedy: Make the call inside `withContext()`, with every value that the filters read. To reach all rows on
   * purpose, give the call `filters: false`.
   */
  ROWAN_MISSING_CONTEXT: 'Tenants';
  /**
   * A write would put a row outside its model's filters, or change a row that is outside them.
   *
   * Remedy: Leave out the attributes that a filter sets, and add them to the model's unique keys. To move a row on
   * purpose, give the call `filters: false`.
   */
  ROWAN_OUTSIDE_FILTER: 'Tenants';

  /**
   * A transaction was used, committed or rolled back after it had ended.
   *
   * Remedy: Await every query before the transaction ends. In a managed transaction, leave `commit()` and
   * `rollback()` to Rowan.
   */
  ROWAN_TRANSACTION_FINISHED: 'Transactions';
  /**
   * A transaction was used or ended before it had begun.
   *
   * Remedy: Get it from `await sequelize.transaction()`.
   */
  ROWAN_TRANSACTION_NOT_STARTED: 'Transactions';
  /**
   * The database has no interactive transactions, and the call asks for one or could not do without. Nothing was
   * written.
   *
   * Remedy: Make the writes one by one, in an order that is safe to interrupt.
   */
  ROWAN_NEEDS_TRANSACTION: 'Transactions';
  /**
   * A transaction was started a second time, or inside one that raw SQL began on the only connection.
   *
   * Remedy: Use it as `sequelize.transaction()` gives it, already started. End a raw one first.
   */
  ROWAN_TRANSACTION_ALREADY_STARTED: 'Transactions';
  /**
   * A hook rolled back a transaction of its own, and so undid other work that was written while it was open.
   *
   * Remedy: End each transaction before the hook begins another or returns, or give `sequelize.transaction()`
   * a callback.
   */
  ROWAN_SAVEPOINTS_OVERLAP: 'Transactions';
  /**
   * A test did something that cannot be done inside `beginTestTransaction()`, such as a statement that would commit,
   * or left work running.
   *
   * Remedy: Await the work in the test. Otherwise run that test without a test transaction, and delete its rows.
   */
  ROWAN_TEST_TRANSACTION: 'Transactions';
  /**
   * The lock of `withLock()` or of the migrations was still held by another when the `timeout` passed, or is held by
   * the caller itself.
   *
   * Remedy: Skip the work or try again later. Do not ask for a lock inside its own callback.
   */
  ROWAN_LOCK_HELD: 'Transactions';

  /**
   * The description of a table, a column, an index, a constraint, a function or a trigger is incomplete or
   * cannot be applied.
   *
   * Remedy: Add or correct the part that the message names.
   */
  ROWAN_INVALID_SCHEMA_DEFINITION: 'Schemas';
  /**
   * A table that was to be described, changed or renamed is not in the database.
   *
   * Remedy: Check its name, its case and its schema, and that earlier migrations have run.
   */
  ROWAN_UNKNOWN_TABLE: 'Schemas';
  /**
   * A column that was to be changed or renamed is not in its table.
   *
   * Remedy: Give the name of the column, which may differ from the attribute's, and check that earlier
   * migrations have run.
   */
  ROWAN_UNKNOWN_COLUMN: 'Schemas';
  /**
   * The models' foreign keys form a cycle, and the call needs an order among their tables.
   *
   * Remedy: Pass `cascade: true` to `truncate()`, or declare one association of the cycle with `constraints:
   * false`.
   */
  ROWAN_CYCLIC_REFERENCES: 'Schemas';
  /**
   * The name of the database does not match the option `match` of `sync()`.
   *
   * Remedy: Check which database you are connected to before you change the pattern.
   */
  ROWAN_DATABASE_MISMATCH: 'Schemas';
}

/** The `code` of an error that refuses a caller's mistake. */
export type ErrorCode = keyof ErrorCodes;
