import type { ErrorDescription } from '@rowan-orm/core/dialect';

/** A tedious error. `number` is the server's, from `sys.messages`. */
export interface TediousError extends Error {
  code?: string;
  number?: number;
  /** Every error of a request that had several. */
  errors?: readonly TediousError[];
  /** Set by the connection when the request ended its transaction. */
  endedTransaction?: boolean;
  /** Set by the connection for a duplicate, whose message names the key but not its columns. */
  keyColumns?: readonly string[];
}

const DUPLICATE_IN_CONSTRAINT = 2627;
const DUPLICATE_IN_INDEX = 2601;
const DUPLICATE_IN_STORED_ROWS = 1505;
const CONSTRAINT_CONFLICT = 547;
const NOT_A_CONSTRAINT = 3728;
const LOCK_TIMEOUT = 1222;
const READ_ONLY_DATABASE = 3906;
/** Azure SQL turned the request away, because the service is busy or a resource is at its limit. */
const AZURE_BUSY = [10928, 10929, 40501, 49918, 49919, 49920];
/** Azure SQL is moving the database, and ends its sessions. A write may or may not have been stored. */
const AZURE_MOVING = [40143, 40197, 40540, 40613];
/** A deadlock's victim, and a conflict under snapshot isolation. */
const RETRYABLE = new Set([1205, 3960, ...AZURE_BUSY]);
/** A killed session, a server that is shutting down, and a severe error. */
const SESSION_ENDED = new Set([596, 6005, 0, ...AZURE_MOVING]);

/** An error with no message of its own is of no use, so the first of several stands for them all. */
export function principalError(error: TediousError): TediousError {
  const [first] = error.errors ?? [];
  return first && !error.message ? Object.assign(first, { errors: error.errors!.slice(1) }) : error;
}

/** Numbers are the same in every language. Names and values can be had only from a message in English. */
function describeDuplicate({ message, keyColumns }: TediousError): ErrorDescription {
  const text = /The duplicate key value is \((.*)\)\.$/s.exec(message)?.[1];
  return {
    kind: 'unique',
    constraint: /(?:constraint|unique index) (['"])(.+?)\1(?:\.|$)/.exec(message)?.[2],
    table: /in object '(?:[^.']*\.)?(.+?)'(?:\.| with)/.exec(message)?.[1],
    ...(keyColumns?.length && { columns: keyColumns }),
    joinedValues: text === undefined ? undefined : { text, separator: ', ' },
  };
}

/** Foreign keys and checks share one number. */
function describeConflict({ message }: TediousError): ErrorDescription {
  const [, kind, constraint] = /(FOREIGN KEY|REFERENCE)[^"]*"(.+?)"/i.exec(message) ?? [];
  const table = /, table "(?:[^."]*\.)?(.+?)"/.exec(message)?.[1];
  if (/^[^"]*\bCHECK\b/i.test(message))
    return { kind: 'check', constraint: /"(.+?)"/.exec(message)?.[1], table };
  if (!kind) return { kind: 'other' };
  const column = /, column '(.+)'\.$/.exec(message)?.[1];
  return {
    kind: 'foreignKey',
    constraint,
    table,
    columns: column === undefined ? undefined : [column],
    reltype: kind.toUpperCase() === 'REFERENCE' ? 'parent' : 'child',
  };
}

function describeRefusal(error: TediousError, number: number): ErrorDescription {
  switch (number) {
    case DUPLICATE_IN_CONSTRAINT:
    case DUPLICATE_IN_INDEX:
    case DUPLICATE_IN_STORED_ROWS:
      return describeDuplicate(error);
    case CONSTRAINT_CONFLICT:
      return describeConflict(error);
    case NOT_A_CONSTRAINT:
      return { kind: 'unknownConstraint', constraint: /^'(.+)' is not/.exec(error.message)?.[1] };
    case LOCK_TIMEOUT:
      return { kind: 'timeout', lockHeld: true };
    case READ_ONLY_DATABASE:
      return { kind: 'readOnly' };
    default:
      return {
        kind: SESSION_ENDED.has(number) ? 'connectionLost' : 'other',
        retryable: RETRYABLE.has(number),
      };
  }
}

function describeFailure({ code, name }: TediousError): ErrorDescription['kind'] {
  switch (code) {
    case 'ELOGIN':
    case 'EFEDAUTH':
      return 'accessDenied';
    case 'ETIMEOUT':
      return name === 'RequestError' ? 'timeout' : 'connectionTimedOut';
    case 'EINSTLOOKUP':
    case 'EENCRYPT':
      return 'invalidConnection';
    case 'ESOCKET':
    case 'ECLOSE':
    case 'EINVALIDSTATE':
    case 'ECONNRESET':
    case 'EPIPE':
      return 'connectionLost';
    default:
      return 'other';
  }
}

export function describeError(error: TediousError): ErrorDescription {
  const description =
    error.number === undefined ? { kind: describeFailure(error) } : describeRefusal(error, error.number);
  return error.endedTransaction ? { ...description, endsTransaction: true } : description;
}
