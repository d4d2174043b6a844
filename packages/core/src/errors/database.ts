import { BaseError } from './base';

/** A driver's error, with the statement that caused it. */
export interface DatabaseErrorParent extends Error {
  sql: string;
  parameters?: unknown;
}

export interface DatabaseErrorOptions {
  message?: string;
  stack?: string;
}

/** Bound values can be read from an error, but do not show when it is printed or serialized. */
export function attachParameters(error: Error, value: unknown): void {
  Object.defineProperty(error, 'parameters', {
    value,
    writable: true,
    configurable: true,
    enumerable: false,
  });
}

export function parentOrBlank(parent: DatabaseErrorParent | undefined): DatabaseErrorParent {
  return parent ?? { sql: '', name: '', message: '' };
}

/** The database refused a statement. `parent` and `original` are the driver's error. */
export class DatabaseError extends BaseError {
  override name = 'SequelizeDatabaseError';
  /** The driver's error. */
  parent: DatabaseErrorParent;
  /** The same as `parent`. */
  original: DatabaseErrorParent;
  /** The statement that failed. */
  sql: string;
  /** Its bound values. They do not show when the error is printed or serialized. */
  declare parameters: object;
  /** True after a deadlock, a serialization failure or a busy file: the same work may succeed if run again. */
  declare retryable?: boolean;
  /** True when the answer was lost, so that the statement may have taken effect all the same. */
  declare outcomeUnknown?: boolean;

  constructor(parent: DatabaseErrorParent, options: DatabaseErrorOptions = {}) {
    super(options.message || parent.message);
    this.parent = parent;
    this.original = parent;
    this.sql = parent.sql;
    attachParameters(this, parent.parameters ?? {});
    if (options.stack) this.stack = options.stack;
  }
}

export interface ConstraintErrorOptions extends DatabaseErrorOptions {
  parent?: DatabaseErrorParent;
  constraint?: string;
  fields?: Record<string, unknown>;
  table?: string;
}

abstract class NamedConstraintError extends DatabaseError {
  constraint: string | undefined;
  fields: Record<string, unknown> | undefined;
  table: string | undefined;

  constructor(options: ConstraintErrorOptions = {}) {
    super(parentOrBlank(options.parent), options);
    this.constraint = options.constraint;
    this.fields = options.fields;
    this.table = options.table;
  }
}

/**
 * A row fails a check, which `constraint` names. Programs match on the `name` that it inherits, so it has its own
 * only under the correction `checkErrorName`.
 */
export class CheckConstraintError extends NamedConstraintError {}

/** A row conflicts with another under an exclusion constraint. */
export class ExclusionConstraintError extends NamedConstraintError {
  override name = 'SequelizeExclusionConstraintError';
}

/** A constraint to be changed or removed does not exist. */
export class UnknownConstraintError extends NamedConstraintError {
  override name = 'SequelizeUnknownConstraintError';

  constructor(options: ConstraintErrorOptions = {}) {
    super({ ...options, message: options.message || 'The specified constraint does not exist' });
  }
}

export interface ForeignKeyConstraintErrorOptions extends DatabaseErrorOptions {
  parent?: DatabaseErrorParent;
  table?: string;
  fields?: readonly string[] | Record<string, unknown> | null;
  value?: unknown;
  index?: string;
  reltype?: 'parent' | 'child';
}

/** A row refers to one that is missing, or is still referred to. */
export class ForeignKeyConstraintError extends DatabaseError {
  override name = 'SequelizeForeignKeyConstraintError';
  table: string | undefined;
  fields: ForeignKeyConstraintErrorOptions['fields'];
  value: unknown;
  /** The constraint's name. */
  index: string | undefined;
  reltype: ForeignKeyConstraintErrorOptions['reltype'];

  constructor(options: ForeignKeyConstraintErrorOptions = {}) {
    const message = options.message || options.parent?.message || 'Database Error';
    super(parentOrBlank(options.parent), { message, stack: options.stack });
    this.table = options.table;
    this.fields = options.fields;
    this.value = options.value;
    this.index = options.index;
    this.reltype = options.reltype;
  }
}

/** A statement ran past its `timeout`, or waited too long for a lock. */
export class TimeoutError extends DatabaseError {
  override name = 'SequelizeTimeoutError';
}

/** A find with `noWait` met a row that another transaction has locked. */
export class LockNotAvailableError extends DatabaseError {
  override name = 'SequelizeLockNotAvailableError';
}

/** A statement's `signal` was aborted. `cause` is the signal's reason. */
export class QueryAbortedError extends DatabaseError {
  override name = 'SequelizeQueryAbortedError';
}

/** The connection broke under a statement. */
export class ConnectionLostError extends DatabaseError {
  override name = 'SequelizeConnectionLostError';
}

/** The connection broke during `COMMIT`, so the transaction may or may not be saved. */
export class CommitUnknownError extends ConnectionLostError {
  override name = 'SequelizeCommitUnknownError';
  override outcomeUnknown = true;
}

/** The database rolled the transaction back, so none of its work is saved. `cause` is what made it. */
export class TransactionRolledBackError extends DatabaseError {
  override name = 'SequelizeTransactionRolledBackError';
}
