import { HarnessError, NoDatabaseError } from '../harness-error';
import { type Database, type LocalOptions, type ServerKind, toAddress, toUrl } from './database';
import { startContainer } from './docker';
import { SERVERS, type ServerName } from './kinds';

export interface FindOptions extends LocalOptions {
  readonly url?: string;
  /** The variable to read a URL from. The default is `urlVariable` of the server's name. */
  readonly variable?: string;
  /** Confirms that a database given by URL may be emptied, as `ROWAN_DISPOSABLE=1` does. */
  readonly disposable?: boolean;
}

/** The variable that gives a server's URL, such as `ROWAN_POSTGRES_URL`. */
export function urlVariable(name: string): string {
  return `ROWAN_${name.toUpperCase().replace(/[^A-Z0-9]+/g, '_')}_URL`;
}

/** A database to empty at will: one given by URL, else one in Docker, else one from local binaries. */
export async function findDatabase(
  server: ServerName | ServerKind | undefined,
  options: FindOptions = {},
): Promise<Database> {
  const kind = server && kindOf(server);
  const variable = options.variable ?? urlVariable(kind?.protocol ?? 'database');
  const url = options.url ?? process.env[variable];
  if (url) return givenDatabase(url, options.disposable ?? process.env.ROWAN_DISPOSABLE === '1');

  const container = kind?.compose && (await startContainer(kind.compose));
  if (container) {
    const { address, stop } = container;
    return { url: toUrl(kind.protocol, address), options: address, source: 'docker', stop };
  }
  const local = kind && (await tryLocally(kind, options));
  if (local) return local;

  const remedies = [
    kind?.installHint,
    kind?.compose && 'start Docker',
    `set ${variable} and ROWAN_DISPOSABLE=1`,
  ];
  throw new NoDatabaseError(`No server was found: ${remedies.filter(Boolean).join(', or ')}.`);
}

/** For a mocha test or hook: skips it with the reason where there is no such server, unless `ROWAN_REQUIRE_SERVERS=1`. */
export async function findDatabaseOrSkip(
  server: ServerName | ServerKind,
  test: { skip(): never },
  options?: FindOptions,
): Promise<Database> {
  try {
    return await findDatabase(server, options);
  } catch (error) {
    if (error instanceof NoDatabaseError && process.env.ROWAN_REQUIRE_SERVERS !== '1') {
      console.warn(`Skipped. ${error.message}`);
      test.skip();
    }
    throw error;
  }
}

/** A server of the caller's own from local binaries, whatever the environment offers. It can be restarted. */
export async function startServer(
  server: ServerName | ServerKind,
  options: LocalOptions = {},
): Promise<Database> {
  const kind = kindOf(server);
  const database = await tryLocally(kind, options);
  if (!database)
    throw new NoDatabaseError(`No server was found: ${kind.installHint ?? 'it runs only in Docker'}.`);
  return database;
}

async function tryLocally(kind: ServerKind, options: LocalOptions): Promise<Database | undefined> {
  const server = await kind.startLocally?.(options);
  if (!server) return undefined;
  const { address, stop, restart } = server;
  return { url: toUrl(kind.protocol, address), options: address, source: 'local', stop, restart };
}

function kindOf(server: ServerName | ServerKind): ServerKind {
  if (typeof server !== 'string') return server;
  if (Object.hasOwn(SERVERS, server)) return SERVERS[server];
  throw new HarnessError(
    `There is no server "${server}". The choices are: ${Object.keys(SERVERS).join(', ')}.`,
  );
}

function givenDatabase(url: string, disposable: boolean): Database {
  const options = parseUrl(url);
  if (!disposable) {
    throw new HarnessError(
      `The tests delete everything in the database "${options.database}" on ${options.host}. ` +
        'If that is what you want, pass --disposable or set ROWAN_DISPOSABLE=1.',
    );
  }
  return { url, options, source: 'url', stop: () => Promise.resolve() };
}

/** The errors do not quote the URL, which holds a password. */
function parseUrl(text: string): Database['options'] {
  try {
    const url = new URL(text);
    if (!url.search) return toAddress(url);
  } catch {
    throw new HarnessError(
      'The database URL is malformed. Write it as scheme://user:password@host:port/database, with special characters percent-encoded.',
    );
  }
  throw new HarnessError(
    "The database URL has a query string. Put those settings in the target's `options`.",
  );
}
