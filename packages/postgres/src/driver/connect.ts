import {
  applicationLibrary,
  type LibraryVersions,
  type ConnectionConfig,
  type DialectContext,
  type DialectSettings,
  type Driver,
  type DriverResult,
  joinTlsOptions,
  type OptionKinds,
  optionsWithSsl,
  refusal,
  typedOptions,
} from '@rowan-orm/core/dialect';
import type * as pg from 'pg';
import { createTypeParsers, type ParserSource, type TypeParsers } from '../types/parsers';
import { PostgresConnection } from './connection';
import { RowReader } from './row-reader';
import { PRESENT_SETTINGS, sessionSettings } from './session-settings';
import { insistOnChannelBinding, withTls } from './tls';

type Library = typeof pg;

/** The oldest that was tried and works. Keep these as in package.json. */
const VERSIONS = { oldest: '8.7.3', newestMajor: 8 };

/** For channel binding and direct TLS, which older versions pass over without a word. */
const RECENT_VERSIONS = { ...VERSIONS, oldest: '8.23.1' };

const OPTION_KINDS: OptionKinds = {
  text: [
    'application_name',
    'fallback_application_name',
    'client_encoding',
    'options',
    'database',
    'user',
    'password',
  ],
  numbers: ['connectionTimeoutMillis', 'keepAliveInitialDelayMillis', 'query_timeout'],
  code: ['connection', 'Promise', 'stream'],
};
const DEFAULT_STATEMENTS = 256;

/* eslint-disable @typescript-eslint/no-require-imports -- loaded on first use, to keep start-up quick */
const loadPg = (versions: LibraryVersions): Library =>
  (applicationLibrary('pg', versions) ?? require('pg')) as Library;
const loadUrlParser = (): { parse(url: string): Record<string, unknown> } => require('pg-connection-string');
/* eslint-enable @typescript-eslint/no-require-imports */

function clientOptions(config: ConnectionConfig): Record<string, unknown> {
  const { host, port, database, username, password } = config;
  const { connectionString, ...given } = typedOptions(optionsWithSsl(config), OPTION_KINDS);
  const options = {
    // Without these probes, a connection whose server has vanished would wait for ever.
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    ...given,
    host,
    port: port === undefined ? undefined : Number(port),
    database: database ?? given.database,
    user: username ?? given.user,
    password: password ?? given.password,
  };
  if (!connectionString) return options;
  // Left to `pg`, it would replace the TLS settings unseen.
  const parts = typedOptions(loadUrlParser().parse(connectionString as string), OPTION_KINDS);
  return joinTlsOptions(options, parts, 'stricter');
}

/** A client shows that it knows an option by keeping it. */
function checkTlsFeatures(client: object, mustBind: boolean, direct: boolean): void {
  const unknown =
    (mustBind && !('enableChannelBinding' in client) && 'channel_binding=require') ||
    (direct && !('sslNegotiation' in client) && 'sslnegotiation=direct');
  if (unknown)
    throw refusal(
      'ROWAN_INVALID_TLS',
      new Error(`The installed pg is too old for ${unknown}. Run: npm install pg@8`),
    );
}

const SERVER_FACTS = `SELECT pg_backend_pid()::text, current_setting('server_version_num'), current_setting('transaction_read_only'), ${PRESENT_SETTINGS}`;

/** Asks the server about itself, and changes those of the session's settings that differ from what is needed. */
async function setUpSession(
  connection: PostgresConnection,
  settings: DialectSettings,
  config: ConnectionConfig,
): Promise<void> {
  const run = (sql: string): Promise<DriverResult> =>
    connection.query({ sql, parameters: [], reusable: false });
  const [facts] = (await run(SERVER_FACTS)).rows as string[][];
  const [backend, version, readOnly, dateStyle, standardStrings, messageLevel, timeZone] = facts;
  const { preparedStatements } = settings;
  connection.learn({
    backend: Number(backend),
    version: Number(version),
    readOnly: readOnly === 'on',
    statementLimit: typeof preparedStatements === 'number' ? preparedStatements : DEFAULT_STATEMENTS,
  });
  const present = { dateStyle, standardStrings, messageLevel, timeZone, pooled: connection.multiplexed };
  const changes = sessionSettings(settings, config, present);
  if (changes.length > 0) await run(changes.join('; '));
}

export function connector(context: DialectContext): Driver['connect'] {
  let parsers: TypeParsers | undefined;

  return async (config, abandoned) => {
    const { settings } = context;
    const { options, mustBind } = withTls(clientOptions(config), !!settings.native);
    const direct = options.sslnegotiation === 'direct';
    const versions = options.enableChannelBinding || direct ? RECENT_VERSIONS : VERSIONS;
    const whole = (config.dialectModule as Library | undefined) ?? loadPg(versions);
    const library = settings.native ? whole.native : whole;
    if (!library)
      throw refusal(
        'ROWAN_DRIVER_NOT_FOUND',
        new Error('The option native needs another package. Run: npm install pg-native'),
      );
    parsers ??= createTypeParsers(context, whole.types as ParserSource);

    const client = new library.Client({ ...options, types: parsers } as pg.ClientConfig);
    if (!settings.native) checkTlsFeatures(client, mustBind, direct);
    const connection = new PostgresConnection(client, parsers);
    RowReader.attach(connection.native.connection);
    if (mustBind) insistOnChannelBinding(connection.native);
    abandoned.addEventListener('abort', () => connection.destroy());
    try {
      await client.connect();
      await setUpSession(connection, settings, config);
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  };
}
