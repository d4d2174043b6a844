import { refusal } from './refusal';

/** The base of every error of Rowan's own. */
export class BaseError extends Error {
  constructor(message?: string) {
    super(message);
    this.name = 'SequelizeBaseError';
  }
}

/** Several errors at once, as `bulkCreate` gives when it validates. It can also be read like an array. */
export class AggregateError extends BaseError {
  override name = 'AggregateError';
  readonly [index: number]: Error;

  constructor(public errors: Error[] = []) {
    super();
    errors.forEach((value, index) => Object.defineProperty(this, index, { value }));
  }

  /** @deprecated Sequelize 4's form. Read `errors`. */
  get length(): number {
    return this.errors.length;
  }

  override toString(): string {
    const lines = this.errors.map((error) =>
      error === this ? '[Circular AggregateError]' : String(error).trimEnd().replaceAll('\n', '\n  '),
    );
    return `AggregateError of:\n${lines.map((line) => `  ${line}\n`).join('')}`;
  }
}

/** An association was declared or used wrongly. */
export class AssociationError extends BaseError {
  override name = 'SequelizeAssociationError';
}

/** A statement was waiting for its turn on a connection that closed. */
export class AsyncQueueError extends BaseError {
  override name = 'SequelizeAsyncQueueError';
}

/** One record of a bulk operation failed. `errors` is what it failed with. */
export class BulkRecordError<Record = unknown> extends BaseError {
  override name = 'SequelizeBulkRecordError';

  constructor(
    public errors: Error,
    public record: Record,
  ) {
    super(errors.message);
  }
}

/** An `include` cannot be resolved. */
export class EagerLoadingError extends BaseError {
  override name = 'SequelizeEagerLoadingError';
}

/** Nothing was found, under `rejectOnEmpty`. */
export class EmptyResultError extends BaseError {
  override name = 'SequelizeEmptyResultError';
}

/** An instance cannot do what was asked, such as reload a row that is gone. */
export class InstanceError extends BaseError {
  override name = 'SequelizeInstanceError';
}

export interface OptimisticLockErrorOptions {
  message?: string;
  modelName?: string;
  values?: Record<string, unknown>;
  where?: Record<string, unknown>;
}

/** The row's version changed after the instance was read. */
export class OptimisticLockError extends BaseError {
  override name = 'SequelizeOptimisticLockError';
  modelName: string | undefined;
  values: Record<string, unknown> | undefined;
  where: Record<string, unknown> | undefined;

  constructor({ message, modelName, values, where }: OptimisticLockErrorOptions = {}) {
    super(message || `Attempting to update a stale model instance: ${modelName}`);
    this.modelName = modelName;
    this.values = values;
    this.where = where;
  }
}

/** The options of a query make no sense. */
export class QueryError extends BaseError {
  override name = 'SequelizeQueryError';
}

/** A scope is unknown or malformed. */
export class SequelizeScopeError extends BaseError {
  override name = 'SequelizeScopeError';
}

/** The database lacks what was asked for. Its `code` is always `ROWAN_UNSUPPORTED_FEATURE`. */
export class UnsupportedFeatureError extends BaseError {
  override name = 'SequelizeUnsupportedFeatureError';

  constructor(
    readonly feature: string,
    readonly database: string,
    remedy?: string,
  ) {
    super(`${feature} is not supported by ${database}.${remedy ? ` ${remedy}` : ''}`);
    refusal('ROWAN_UNSUPPORTED_FEATURE', this);
  }
}
