import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { type ConnectionConfig, type DialectContext, type Driver, refusal } from '@rowan-orm/core/dialect';
import { escapeString } from '../types';
import { defaultLibrary, libraryOf } from './choice';
import { SqliteConnection } from './connection';
import { describeError } from './errors';
import { OPEN_CREATE, OPEN_READWRITE } from './library';
import { isFile, locate } from './location';
import { watchedForOtherDrivers } from './open-files';
import { formerRawAnswer, rawParameter, shapeRaw } from './raw';
import { addSqlite3Methods } from './sqlite3-methods';

const DEFAULT_STATEMENTS = 256;
const DEFAULT_BUSY_TIMEOUT = 1000;

/** As in Sequelize, a `host` other than the default stands for the file. */
function storageOf({ storage, host }: ConnectionConfig): string {
  return storage ?? (host && host !== 'localhost' ? host : ':memory:');
}

/** An empty name is a temporary database, which also belongs to its connection. */
function livesInConnection(storage: string): boolean {
  return storage === '' || /^(file:)?:memory:|^file:(\?|$)|^file:.*[?&]mode=memory/.test(storage);
}

async function connect(
  { settings, corrections }: DialectContext,
  config: ConnectionConfig,
): Promise<SqliteConnection> {
  const { dialectModule, password, dialectOptions = {} } = config;
  const storage = storageOf(config);
  const mode = Number(dialectOptions.mode ?? OPEN_READWRITE | OPEN_CREATE);
  const library = dialectModule ? libraryOf(dialectModule) : defaultLibrary().library;
  // A URI that SQLite would not accept gets the same error from every driver.
  const location = locate(storage, mode);
  if (mode & OPEN_CREATE && !livesInConnection(storage) && !storage.startsWith('file:')) {
    mkdirSync(dirname(storage), { recursive: true });
  }
  const opened = await library.open(storage, mode);
  const database = isFile(location) ? watchedForOtherDrivers(opened, location.path, library.name) : opened;

  const { preparedStatements, foreignKeys } = settings;
  const connection = new SqliteConnection(database, {
    statementLimit: typeof preparedStatements === 'number' ? preparedStatements : DEFAULT_STATEMENTS,
    busyTimeout: Number(dialectOptions.busyTimeout ?? DEFAULT_BUSY_TIMEOUT),
    runsSeveral: () => corrections.decide('severalStatements'),
  });
  const run = (sql: string): Promise<unknown> => connection.query({ sql, parameters: [], reusable: false });
  try {
    // Only a build with encryption, such as SQLCipher, heeds the key.
    if (password) await run(`PRAGMA key = ${escapeString(password)}`);
    await run(`PRAGMA foreign_keys = ${foreignKeys === false ? 'OFF' : 'ON'}`);
  } catch (error) {
    connection.destroy();
    throw error;
  }
  if (!dialectModule && library.name !== 'sqlite3') addSqlite3Methods(connection);
  return connection;
}

function checkOptions({ timezone }: Readonly<Record<string, unknown>>): void {
  if (timezone === '+00:00') return;
  throw refusal(
    'ROWAN_INVALID_CONFIG',
    new Error(
      'Setting a custom timezone is not supported by SQLite, dates are always returned as UTC. Please remove the custom timezone parameter.',
    ),
  );
}

/** SQLite through the `dialectModule`, or else through the first driver that loads. */
export function createDriver(context: DialectContext): Driver {
  return {
    connect: (config) => connect(context, config),
    poolPolicy: (config) => (livesInConnection(storageOf(config)) ? 'single' : 'shared'),
    describeError: (error) => describeError(error, context),
    shapeRaw,
    formerRawAnswer,
    formerlyDecodes: (sql) => /FROM `/i.test(sql),
    rawParameter: (value) => rawParameter(value, context),
    checkOptions,
  };
}
