import type { Dialect } from '../loaded-dialect/dialect';
import type { ConnectionConfig } from '../dialect/driver';
import { loadDialect } from '../loaded-dialect/load';
import { joinTlsOptions, optionsWithSsl } from '../dialect/tls';
import { refusal } from '../errors/refusal';
import { listOf } from '../support/objects';
import type { Config, ResolvedOptions, ServerOptions, Settings } from '../views/settings';
import { NEST_MODES, type NestMode } from '../views/transaction';
import { defaultOptions } from './defaults';
import { parseServerUrl, schemeOf } from './url';

/** The options that are also part of `sequelize.config`. */
const CONNECTION_OPTIONS = [
  'host',
  'port',
  'storage',
  'pool',
  'protocol',
  'native',
  'ssl',
  'replication',
  'dialectModule',
  'dialectModulePath',
  'keepDefaultTimezone',
  'dialectOptions',
] as const;

interface Options extends Settings {
  dialect?: string | Dialect;
}

/** The constructor's arguments, whichever form they had. */
export interface Arguments {
  credentials: Pick<ConnectionConfig, 'database' | 'username' | 'password'>;
  options: Options;
}

function withUrl(url: string, given: Options): Arguments {
  const scheme = schemeOf(url);
  // A dialect given as a value stands whatever the scheme, since it may have no package to be found by.
  const dialect = typeof given.dialect === 'object' ? given.dialect : scheme;
  const loaded = loadDialect(dialect);
  const { database, username, password, dialectOptions, ...address } =
    loaded.parseUrl?.(url) ?? parseServerUrl(url);
  const options = { ...given, ...address, dialect } as Options;
  if (dialectOptions) {
    const stated = 'ssl' in dialectOptions ? optionsWithSsl(given as ConnectionConfig) : given.dialectOptions;
    options.dialectOptions = (loaded.joinOptions ?? joinTlsOptions)(
      { ...stated },
      dialectOptions,
      'stricter',
    );
  }
  return { credentials: { database, username, password }, options };
}

/** Takes `(options)`, `(url, options?)` and `(database, username?, password?, options?)`. */
export function readArguments(args: readonly unknown[]): Arguments {
  const [first, second, third, fourth] = args;
  if (first instanceof URL) return readArguments([first.href, second]);
  if (typeof first === 'object' && first !== null && args.slice(1).every((arg) => arg === undefined)) {
    return { credentials: {}, options: { ...first } };
  }
  if (typeof second !== 'string' && third === undefined && fourth === undefined) {
    if (typeof first === 'string') return withUrl(first.trim(), (second ?? {}) as Options);
    if (!(second as Options | undefined)?.dialect) {
      throw refusal(
        'ROWAN_INVALID_CONFIG',
        new TypeError(
          `Sequelize needs a connection URL or options, but was given ${String(first)}. If the URL comes from an environment variable, check that it is set.`,
        ),
      );
    }
  }
  const options = [fourth, third, second].find((arg) => typeof arg === 'object' && arg !== null);
  const text = (arg: unknown): string | undefined => (arg === options ? undefined : (arg as string));
  return {
    credentials: { database: text(first), username: text(second), password: text(third) },
    options: { ...options },
  };
}

function checkDdlLock(given: unknown): void {
  const least: Readonly<Record<string, number | undefined>> = { timeout: 1, tries: 1, pause: 0 };
  const fits = ([name, value]: [string, unknown]): boolean =>
    value === undefined
      ? name !== 'timeout'
      : Number.isInteger(value) && Number(value) >= (least[name] ?? Infinity) && Number(value) < 2 ** 30;
  if (!given || Object.entries({ timeout: undefined, ...(given as object) }).every(fits)) return;
  throw refusal(
    'ROWAN_INVALID_CONFIG',
    new TypeError(
      'The option ddlLock takes a timeout above 0, and may have tries and pause. All are whole numbers: { timeout: 400, tries: 60, pause: 1000 }.',
    ),
  );
}

function checkNestMode(given: NestMode | undefined): void {
  if (!given || NEST_MODES.includes(given)) return;
  throw refusal(
    'ROWAN_INVALID_CONFIG',
    new TypeError(`The option nestMode must be one of ${NEST_MODES.join(', ')}, not ${String(given)}.`),
  );
}

function checkOptions(options: ResolvedOptions): void {
  checkDdlLock(options.ddlLock);
  checkNestMode(options.nestMode);
  if ((options.pool as unknown) === false)
    throw refusal('ROWAN_INVALID_CONFIG', new Error('Support for pool:false was removed in v4.0'));
  for (const name of ['max', 'min', 'idle', 'acquire', 'evict', 'maxUses'] as const) {
    const value = options.pool[name];
    if (value !== undefined && !(Number(value) >= (name === 'max' ? 1 : 0))) {
      throw refusal(
        'ROWAN_INVALID_CONFIG',
        new TypeError(
          `pool.${name} must be a number of at least ${name === 'max' ? 1 : 0}, not ${String(value)}.`,
        ),
      );
    }
  }
  const { logging, replication } = options;
  if (logging && logging !== true && typeof logging !== 'function') {
    throw refusal(
      'ROWAN_INVALID_CONFIG',
      new TypeError('The option logging must be a function, or false for silence.'),
    );
  }
  if (replication && listOf(replication.write).length === 0) {
    throw refusal(
      'ROWAN_INVALID_CONFIG',
      new TypeError('The option replication needs a primary: { write: { host }, read: [{ host }] }.'),
    );
  }
}

export function resolveOptions({ credentials, options: given }: Arguments): {
  dialect: Dialect;
  options: ResolvedOptions;
  config: Config;
} {
  if (!given.dialect)
    throw refusal(
      'ROWAN_DIALECT_NOT_FOUND',
      new Error('Dialect needs to be explicitly supplied as of v4.0.0'),
    );
  const dialect = loadDialect(given.dialect);
  const options = { ...defaultOptions(), dialect: dialect.name } as ResolvedOptions;
  for (const [name, value] of Object.entries(given)) {
    const keepsDefault = value === undefined && name in options && name !== 'logging';
    if (name !== 'dialect' && name !== '__proto__' && !keepsDefault) options[name] = value;
  }
  options.pool ??= {};
  if (options.logging === true) options.logging = console.log;
  checkOptions(options);

  const config = {
    database: credentials.database || options.database,
    username: credentials.username || options.username,
    password: credentials.password || options.password || null,
    ...Object.fromEntries(CONNECTION_OPTIONS.map((name) => [name, options[name]])),
  } as Config;
  config.port ||= dialect.defaultPort;
  return { dialect, options, config };
}

/** The settings of one server of `replication`, over the instance's own. */
export function serverConfig(
  base: ConnectionConfig,
  server: ServerOptions | string,
  { joinOptions = joinTlsOptions }: Dialect,
): ConnectionConfig {
  const own = typeof server === 'string' ? parseServerUrl(server) : server;
  const stated = Object.entries(own).filter(
    ([name, value]) => value !== undefined && !(name === 'ssl' && value === null),
  );
  const dialectOptions = joinOptions({ ...base.dialectOptions }, { ...own.dialectOptions }, 'later');
  return { ...base, ...Object.fromEntries(stated), dialectOptions };
}
