import type { ErrorDescription } from '@rowan-orm/core/dialect';
import { serverOf } from '../server';

interface ServerError extends Error {
  errno?: number;
  code?: string;
  sqlState?: string;
  /** Both libraries set it when the connection cannot go on. */
  fatal?: boolean;
  /** The server's own words. */
  sqlMessage?: string;
}

const ROLLED_BACK: ErrorDescription = { kind: 'other', retryable: true, endsTransaction: true };

/** By the server's error number. */
const MEANINGS: Readonly<Record<number, ErrorDescription | undefined>> = {
  1020: ROLLED_BACK, // The row changed after the snapshot was taken.
  1036: { kind: 'readOnly' }, // The table is read-only, as all are under innodb_read_only.
  1044: { kind: 'accessDenied' },
  1045: { kind: 'accessDenied' },
  1047: { kind: 'readOnly' }, // A Galera node that is outside its cluster.
  1053: { kind: 'connectionLost' }, // The server is shutting down.
  1153: { kind: 'connectionLost' }, // The statement was larger than max_allowed_packet.
  1205: { kind: 'timeout', retryable: true, lockHeld: true },
  1213: ROLLED_BACK, // A deadlock, or a conflict with another node of a Galera cluster.
  1698: { kind: 'accessDenied' },
  1792: { kind: 'readOnly' },
  1836: { kind: 'readOnly' },
  1874: { kind: 'readOnly' }, // innodb_read_only.
  1927: { kind: 'connectionLost' }, // The session was killed.
  1969: { kind: 'timeout' }, // max_statement_time.
  3101: ROLLED_BACK, // A conflict in Group Replication.
};

/** From 3000 on, the two servers give the same numbers to different errors. */
const MYSQL_MEANINGS: Readonly<Record<number, ErrorDescription | undefined>> = {
  3024: { kind: 'timeout' }, // max_execution_time.
  3572: { kind: 'timeout', retryable: true, lockHeld: true }, // NOWAIT.
  3730: { kind: 'foreignKey', reltype: 'parent' }, // The table to drop is referred to.
  4031: { kind: 'connectionLost' }, // wait_timeout.
};

const DUPLICATE = new Set([1022, 1062, 1586]);
const REFERRED_TO = new Set([1217, 1451, 1701]);
const REFERS_TO_NOTHING = new Set([1216, 1452]);
const INTERRUPTED = '70100';
const UNKNOWN_COLUMN = 1054;
const CANNOT_DROP = 1091;
const UNKNOWN_VARIABLE = 1193;
/** A table cannot be made, a file cannot be locked, an option prevents it: the message gives the reason. */
const SAYS_WHY = new Set([1005, 1015, 1290]);
const UNKNOWN_TIME_ZONE = 1298;

/** Wrong arguments, unknown handle, not preparable, too many placeholders, too many statements, re-prepare. */
const PREPARATION_FAULTS = new Set([1210, 1243, 1295, 1390, 1461, 1615]);

const NAME = '[`"]((?:``|""|[^`"])+)[`"]';
const FOREIGN_KEY = new RegExp(
  `CONSTRAINT ${NAME} FOREIGN KEY \\((.*?)\\) REFERENCES (?:${NAME}\\.)?${NAME}`,
  's',
);

/** `mariadb` also calls an interrupted statement fatal, though its session goes on. */
export function endsSession({ fatal, errno = 0, sqlState }: ServerError): boolean {
  return MEANINGS[errno]?.kind === 'connectionLost' || (fatal === true && sqlState !== INTERRUPTED);
}

/** Whether a statement did nothing because it was prepared, and so can be sent again as text. */
export function isPreparationFault({ errno = 0 }: ServerError): boolean {
  return PREPARATION_FAULTS.has(errno);
}

/**
 * From its second run on, MariaDB's prepared statement no longer finds a column of a derived table or a view that an
 * `EXISTS` or `IN` subquery names. If the column is truly unknown, the same statement fails as text too.
 */
export function mayHaveLostColumn({ errno }: ServerError): boolean {
  return errno === UNKNOWN_COLUMN;
}

export function isUnknownVariable({ errno }: ServerError): boolean {
  return errno === UNKNOWN_VARIABLE;
}

export function isUnknownTimeZone({ errno }: ServerError): boolean {
  return errno === UNKNOWN_TIME_ZONE;
}

function duplicate(message: string, serverVersion: string | undefined): ErrorDescription {
  const [, text, key] = /^[^']*'(.*)'[^']*'([^']*)'[^']*$/s.exec(message) ?? [];
  if (key === undefined) return { kind: 'unique' };
  const constraint = serverOf(serverVersion).since('8.0.19', null)
    ? key.slice(key.lastIndexOf('.') + 1)
    : key;
  return { kind: 'unique', constraint, joinedValues: { text, separator: '-' } };
}

/** As in Sequelize, `table` is the one that is referred to. */
function foreignKey(message: string, reltype: 'parent' | 'child'): ErrorDescription {
  const unquote = (name: string): string => name.replaceAll('``', '`');
  const [, constraint, list, , table] = FOREIGN_KEY.exec(message) ?? [];
  if (constraint === undefined) return { kind: 'foreignKey', reltype };
  const columns = [...list.matchAll(new RegExp(NAME, 'g'))].map(([, name]) => unquote(name));
  return { kind: 'foreignKey', reltype, constraint: unquote(constraint), table: unquote(table), columns };
}

/** Each server has a number of its own for it, and only MariaDB names the table. */
function failedCheck(errno: number, message: string, isMariadb: boolean): ErrorDescription | undefined {
  if (errno !== (isMariadb ? 4025 : 3819)) return undefined;
  if (!isMariadb) return { kind: 'check', constraint: /'(.*)'/s.exec(message)?.[1] };
  const [, constraint, table] = /`(.*)`[^`]+`[^`]*`\.`(.*)`/s.exec(message) ?? [];
  return { kind: 'check', constraint, table };
}

export function describeError(error: ServerError, serverVersion?: string): ErrorDescription {
  const { errno = 0, code } = error;
  const message = error.sqlMessage ?? error.message;
  if (DUPLICATE.has(errno)) return duplicate(message, serverVersion);
  if (REFERRED_TO.has(errno)) return foreignKey(message, 'parent');
  if (REFERS_TO_NOTHING.has(errno)) return foreignKey(message, 'child');
  const check = failedCheck(errno, message, serverOf(serverVersion).isMariadb);
  if (check) return check;
  // MySQL's message does not say that it is a column that is missing.
  const dropsOnlyColumn = /^ALTER TABLE \S+ DROP COLUMN [^,]+$/.test((error as { sql?: string }).sql ?? '');
  if (errno === CANNOT_DROP && !dropsOnlyColumn && !message.includes('DROP COLUMN'))
    return { kind: 'unknownConstraint', constraint: /[`'](.*)[`']/.exec(message)?.[1] };
  if (SAYS_WHY.has(errno) && /read.only/.test(message)) return { kind: 'readOnly' };
  if (code === 'ER_CONNECTION_TIMEOUT') return { kind: 'connectionTimedOut' };
  const meaning = MEANINGS[errno] ?? (serverOf(serverVersion).isMariadb ? undefined : MYSQL_MEANINGS[errno]);
  return meaning ?? { kind: endsSession(error) ? 'connectionLost' : 'other' };
}
