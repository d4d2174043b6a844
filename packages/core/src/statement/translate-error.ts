import type { ConnectionConfig, Driver, DriverRequest, ErrorDescription } from '../dialect/driver';
import * as errors from '../errors';
import { attachParameters } from '../errors/database';
import { uniqueConstraintError, type KeyOwners } from './unique-error';

type ConnectionErrorClass = new (parent: Error) => errors.ConnectionError;

/** By Node's code for a failure of the network, or by the kind that a driver gives. */
const CONNECT_ERRORS: Readonly<Record<string, ConnectionErrorClass | undefined>> = {
  ECONNREFUSED: errors.ConnectionRefusedError,
  ENOTFOUND: errors.HostNotFoundError,
  EAI_AGAIN: errors.HostNotFoundError,
  EHOSTUNREACH: errors.HostNotReachableError,
  ENETUNREACH: errors.HostNotReachableError,
  EADDRNOTAVAIL: errors.HostNotReachableError,
  ETIMEDOUT: errors.ConnectionTimedOutError,
  EINVAL: errors.InvalidConnectionError,
  accessDenied: errors.AccessDeniedError,
  connectionRefused: errors.ConnectionRefusedError,
  connectionTimedOut: errors.ConnectionTimedOutError,
  invalidConnection: errors.InvalidConnectionError,
};

/** A shorter password is likely to be an ordinary word of the message, and hiding it there would reveal it. */
const SHORTEST_HIDDEN_PASSWORD = 6;

const LOCK_HELD =
  'Another transaction has locked a row of this find, which has noWait. Try again later, or use skipLocked to pass over such rows.';

export function asError(thrown: unknown): Error {
  // eslint-disable-next-line no-restricted-syntax -- it stands for what a driver threw
  return typeof thrown === 'object' && thrown !== null ? (thrown as Error) : new Error(String(thrown));
}

function hidePassword(error: Error, { password, username, database }: ConnectionConfig): void {
  if (typeof password !== 'string' || password.length < SHORTEST_HIDDEN_PASSWORD) return;
  if (password === username || password === database) return;
  for (const name of new Set(['message', 'stack', ...Object.keys(error)])) {
    const text: unknown = Reflect.get(error, name);
    if (typeof text === 'string' && text.includes(password))
      Reflect.set(error, name, text.replaceAll(password, '***'));
  }
}

export function connectError(thrown: unknown, driver: Driver, config: ConnectionConfig): Error {
  if (thrown instanceof errors.BaseError) return thrown;
  const parent: Error & { code?: string; errors?: Error[] } = asError(thrown);
  // Node reports a host with several addresses as one error with no message.
  if (!parent.message && parent.errors)
    parent.message = parent.errors.map(({ message }) => message).join('; ');
  hidePassword(parent, config);
  const ErrorClass = CONNECT_ERRORS[driver.describeError(parent).kind] ?? CONNECT_ERRORS[parent.code ?? ''];
  return new (ErrorClass ?? errors.ConnectionError)(parent);
}

function fieldsOf({ columns, values }: ErrorDescription): Record<string, unknown> | undefined {
  return columns && values && Object.fromEntries(columns.map((column, index) => [column, values[index]]));
}

function errorOfKind(
  parent: errors.DatabaseErrorParent,
  description: ErrorDescription,
  owners: KeyOwners,
): Error {
  const { message, constraint, table, columns, values, reltype } = description;
  switch (description.kind) {
    case 'unique':
      return uniqueConstraintError(parent, description, owners);
    case 'foreignKey':
      return new errors.ForeignKeyConstraintError({
        parent,
        message,
        table,
        reltype,
        index: constraint,
        fields: columns,
        value:
          (columns && (owners.instance as Record<string, unknown> | undefined)?.[columns[0]]) || values?.[0],
      });
    case 'exclusion':
      return new errors.ExclusionConstraintError({
        parent,
        message,
        constraint,
        table,
        fields: fieldsOf(description),
      });
    case 'check':
      return new errors.CheckConstraintError({ parent, message, constraint, table });
    case 'unknownConstraint':
      return new errors.UnknownConstraintError({ parent, message, constraint, table });
    case 'timeout':
      return new errors.TimeoutError(parent, { message });
    case 'connectionLost':
      return new errors.ConnectionLostError(parent, { message });
    default:
      return new errors.DatabaseError(parent, { message });
  }
}

/** The error that applications see for a statement that the driver rejected. */
export function statementError(
  original: Error,
  description: ErrorDescription,
  { sql, parameters }: DriverRequest,
  owners: KeyOwners,
  noWait = false,
): Error {
  const parent = Object.assign(original, { sql });
  attachParameters(parent, parameters.length > 0 ? parameters : undefined);
  // It is not marked as retryable, since trying again would be a way of waiting.
  if (noWait && description.lockHeld) return new errors.LockNotAvailableError(parent, { message: LOCK_HELD });
  const error = errorOfKind(parent, description, owners);
  if (description.retryable && error instanceof errors.DatabaseError) error.retryable = true;
  return error;
}
