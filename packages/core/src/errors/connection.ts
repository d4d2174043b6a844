import { BaseError } from './base';

/** A connection could not be had or kept. `parent` and `original` are the driver's error. */
export class ConnectionError extends BaseError {
  override name = 'SequelizeConnectionError';
  parent: Error;
  original: Error;

  constructor(parent: Error) {
    super(parent?.message ?? '');
    this.parent = parent;
    this.original = parent;
  }
}

/** The server refused the user or the password. */
export class AccessDeniedError extends ConnectionError {
  override name = 'SequelizeAccessDeniedError';
}

/** No connection came free within `pool.acquire`. The message says what holds them. */
export class ConnectionAcquireTimeoutError extends ConnectionError {
  override name = 'SequelizeConnectionAcquireTimeoutError';
}

/** Nothing listens at the address. */
export class ConnectionRefusedError extends ConnectionError {
  override name = 'SequelizeConnectionRefusedError';
}

/** The server did not answer while connecting. */
export class ConnectionTimedOutError extends ConnectionError {
  override name = 'SequelizeConnectionTimedOutError';
}

/** The host's name does not resolve. */
export class HostNotFoundError extends ConnectionError {
  override name = 'SequelizeHostNotFoundError';
}

/** There is no route to the host. */
export class HostNotReachableError extends ConnectionError {
  override name = 'SequelizeHostNotReachableError';
}

/** The connection's settings are not valid. */
export class InvalidConnectionError extends ConnectionError {
  override name = 'SequelizeInvalidConnectionError';
}
