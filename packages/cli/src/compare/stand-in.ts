import Module, { createRequire, register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Options } from '@rowan-orm/core';
import { UsageError } from '../errors';
import { sqlIn } from '../migrate/intercept';
import { DROP_IN, type Library } from '../project/runtime';
import type { Installed } from './libraries';

// These change a whole process, which is why each side of a comparison has one of its own.

/** The scratch database, in the words of the options. */
export interface Target {
  readonly dialect: string;
  readonly storage?: string;
  readonly host?: string;
  readonly port?: number | string;
  readonly database?: string;
  readonly username?: string;
  readonly password?: string;
}

/** The names under which a migration may import its library. */
export const LIBRARY_NAMES = ['sequelize', DROP_IN];

const LIBRARY_PATH = new RegExp(`^(?:${LIBRARY_NAMES.join('|')})(/.*)?$`);

/** Has every `require` and `import` of those names give this package, and gives it. */
export function standIn({ name, folder }: Installed): Library {
  const manifest = join(folder, 'package.json');
  const own = createRequire(manifest);
  const hasExports = 'exports' in own(manifest);
  // The hook that `require` offers on every supported version of Node.
  const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
  const resolveFilename = loader._resolveFilename.bind(loader);
  const inside = Object.assign(new Module(manifest), { filename: manifest });
  loader._resolveFilename = (request, ...rest) => {
    const [matched, path = ''] = LIBRARY_PATH.exec(request) ?? [];
    if (!matched) return resolveFilename(request, ...rest);
    return resolveFilename((hasExports ? name : folder) + path, inside, false);
  };

  const [entry, parentURL] = [own.resolve('sequelize'), manifest].map((path) => pathToFileURL(path).href);
  const hook = `const { name, entry, parentURL, hasExports } = ${JSON.stringify({ name, entry, parentURL, hasExports })};
    export function resolve(specifier, context, next) {
      const [matched, path = ''] = ${String(LIBRARY_PATH)}.exec(specifier) ?? [];
      if (!matched) return next(specifier, context);
      return next(hasExports ? name + path : path ? '.' + path : entry, { ...context, parentURL });
    }`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
  return own('sequelize') as Library;
}

/** Sends every instance to the scratch database. A migration may load the application's own, with its models. */
export function confine(library: Library, { dialect, ...place }: Target): void {
  library.beforeInit((config: object, options: Options) => {
    const given = typeof options.dialect === 'string' ? options.dialect : options.dialect?.name;
    if (given !== dialect)
      throw new UsageError(
        `It opens another database, of the dialect ${given}, which has no scratch copy. Stop before it with --to.`,
      );
    Object.assign(config, { database: place.database, username: place.username, password: place.password });
    Object.assign(options, place, { replication: false });
    // A driver prefers these to what it is told beside them.
    const {
      connectionString: _url,
      uri: _uri,
      database: _name,
      ...rest
    } = { ...options.dialectOptions } as Record<string, unknown>;
    options.dialectOptions = rest;
  });
}

/** The dialects on which a statement can name a table of another database. */
const CROSS_DATABASES = ['mysql', 'mariadb'];

/** Refuses the statements that name the project's own database, which lies on the same server as the scratch one. */
export function keepOutOf(database: string | undefined, { prototype }: Library, { dialect }: Target): void {
  if (!database || !CROSS_DATABASES.includes(dialect)) return;
  const name = `[\`"]?${database.replace(/\W/g, '\\$&')}[\`"]?`;
  const names = new RegExp(
    `(?<![\\w$'@.-])${name}\\s*\\.|\\b(USE|DATABASE|SCHEMA)\\s+(IF EXISTS\\s+)?${name}(?![\\w$])`,
    'i',
  );
  const { query } = prototype;
  Reflect.set(prototype, 'query', async function (this: unknown, ...args: unknown[]): Promise<unknown> {
    if (!names.test(sqlIn(args[0]))) return Reflect.apply(query, this, args);
    throw new UsageError(
      `A statement names your own database, ${database}, and was not sent. Give --url a server that does not hold it, with another database's name.`,
    );
  });
}

export function urlOfTarget({ dialect, storage, host, port, database, username, password }: Target): string {
  if (storage) return `${dialect}:${storage}`;
  const login = [username, password].flatMap((part) => (part ? encodeURIComponent(part) : [])).join(':');
  return `${dialect}://${login && `${login}@`}${encodeURIComponent(host ?? 'localhost')}${port ? `:${port}` : ''}/${database}`;
}
