export * from './base';
export * from './connection';
export {
  CheckConstraintError,
  CommitUnknownError,
  ConnectionLostError,
  type ConstraintErrorOptions,
  DatabaseError,
  type DatabaseErrorOptions,
  type DatabaseErrorParent,
  ExclusionConstraintError,
  ForeignKeyConstraintError,
  type ForeignKeyConstraintErrorOptions,
  LockNotAvailableError,
  QueryAbortedError,
  TimeoutError,
  TransactionRolledBackError,
  UnknownConstraintError,
} from './database';
export * from './validation';
