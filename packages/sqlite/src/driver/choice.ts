import { createRequire } from 'node:module';
import { applicationLibrary, refusal } from '@rowan-orm/core/dialect';
import { checkBetterSqlite3, isBetterSqlite3, openWithBetterSqlite3 } from './better-sqlite3';
import type { Awaitable, Database } from './library';
import { checkLibsql, isLibsql, openWithLibsql } from './libsql';
import { asUri } from './location';
import { checkNodeSqlite, databaseSyncIn, openWithNodeSqlite } from './node-sqlite';
import { isSqlite3, openWithSqlite3 } from './sqlite3';
import { withWholeText } from './whole-text';

/** The drivers that the dialect can run on, by the names that `dialectModulePath` takes. */
export type DriverName = 'sqlite3' | 'better-sqlite3' | 'node:sqlite' | 'libsql';

/** The driver that is used when none is asked for. */
export interface DriverChoice {
  /** The first that loads. */
  readonly name: DriverName;
  /** Those before it in line, each with the reason that it did not load. */
  readonly passedOver: readonly { readonly name: DriverName; readonly cause: string }[];
}

export interface Library {
  readonly name: DriverName;
  open(storage: string, mode: number): Awaitable<Database>;
}

/** Bundlers do not follow this `require`, so a driver that was not asked for cannot break a build. */
function dependency(name: string): unknown {
  return createRequire(typeof __filename === 'string' ? __filename : process.argv[1])(name);
}

/**
 * Bundlers and file tracers find the default driver by this `require`. Because of the `try`, they go on if it is not
 * installed.
 */
function sqlite3(): unknown {
  try {
    return require('sqlite3'); // eslint-disable-line @typescript-eslint/no-require-imports -- it may be absent
  } catch {
    // An ES bundle has no `require`, and a copy inside a bundle may not find its addon.
    return dependency('sqlite3');
  }
}

function builtIn(): unknown {
  const module: unknown = process.getBuiltinModule('node:sqlite');
  if (!module) throw new Error(`Node ${process.version} does not have it.`);
  return module;
}

/** In the order in which they are tried. Keep the versions as in package.json. */
const LOADERS: Record<DriverName, () => unknown> = {
  // 5.1.5 is the first with SQLite 3.41, which has `unhex`.
  sqlite3: () => applicationLibrary('sqlite3', { oldest: '5.1.5', newestMajor: 6 }) ?? sqlite3(),
  'better-sqlite3': () =>
    applicationLibrary('better-sqlite3', { oldest: '11.0.0', newestMajor: Infinity }) ??
    dependency('better-sqlite3'),
  'node:sqlite': builtIn,
  // The driver works around the habits of this version, so an application's other one is not taken unasked.
  libsql: () => dependency('libsql'),
};

function recognize(module: unknown): Library | undefined {
  const DatabaseSync = databaseSyncIn(module);
  if (DatabaseSync) {
    checkNodeSqlite(DatabaseSync);
    return {
      name: 'node:sqlite',
      open: (storage, mode) => withWholeText(openWithNodeSqlite(DatabaseSync, asUri(storage, mode))),
    };
  }
  if (isLibsql(module)) {
    checkLibsql(module);
    return {
      name: 'libsql',
      open: (storage, mode) =>
        withWholeText(openWithLibsql(module, asUri(storage, mode)), { needsValidText: true }),
    };
  }
  if (isBetterSqlite3(module)) {
    checkBetterSqlite3(module);
    return { name: 'better-sqlite3', open: (storage, mode) => openWithBetterSqlite3(module, storage, mode) };
  }
  if (isSqlite3(module))
    return { name: 'sqlite3', open: (storage, mode) => openWithSqlite3(module, storage, mode) };
  return undefined;
}

const recognized = new WeakMap<object, Library>();

/** The driver for a `dialectModule`, which may be the namespace of an `import`. */
export function libraryOf(module: unknown): Library {
  const { default: inner } = module as { default?: unknown };
  const library =
    recognized.get(module as object) ?? (inner ? recognize(inner) : undefined) ?? recognize(module);
  if (!library)
    throw refusal(
      'ROWAN_INVALID_CONFIG',
      new Error(
        `The dialectModule is not a driver for SQLite. Give one of ${Object.keys(LOADERS).join(', ')}.`,
      ),
    );
  recognized.set(module as object, library);
  return library;
}

/** A loader's message goes on to list every path that it tried. */
function causeOf(error: unknown): string {
  return String((error as Error).message).split(/\n| Tried:/)[0];
}

function noneLoads(passedOver: DriverChoice['passedOver']): Error {
  const lines = [
    'No driver for SQLite could be loaded.',
    ...passedOver.map(({ name, cause }) => `  ${name}: ${cause}`),
    'Run `npm install libsql`, which needs no compiler, or use Node 22.16 or later, which has a driver built in.',
    'In a bundle, import a driver and pass it as `dialectModule`.',
  ];
  return refusal('ROWAN_DRIVER_NOT_FOUND', new Error(lines.join('\n')));
}

let chosen: { library: Library; passedOver: DriverChoice['passedOver'] } | undefined;

/** It is chosen once, since two copies of SQLite in one process do not see each other's locks. */
export function defaultLibrary(): NonNullable<typeof chosen> {
  if (chosen) return chosen;
  const passedOver = [];
  for (const name of Object.keys(LOADERS) as DriverName[]) {
    try {
      return (chosen = { library: libraryOf(LOADERS[name]()), passedOver });
    } catch (error) {
      passedOver.push({ name, cause: causeOf(error) });
    }
  }
  throw noneLoads(passedOver);
}

/**
 * Tells which driver this process uses for SQLite when neither `dialectModule` nor `dialectModulePath` is given, and
 * why those before it were passed over. It loads that driver, and throws `ROWAN_DRIVER_NOT_FOUND` if none loads.
 */
export function defaultDriver(): DriverChoice {
  const { library, passedOver } = defaultLibrary();
  return { name: library.name, passedOver };
}
