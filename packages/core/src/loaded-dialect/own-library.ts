import { existsSync, readFileSync, createRequire, dirname, join, resolve } from '../support/node';

/** The versions of a client library that a dialect works with. */
export interface LibraryVersions {
  /** Such as `8.7.3`. */
  readonly oldest: string;
  readonly newestMajor: number;
}

/** The version of the package that holds a file. A package's `exports` may hide its manifest from `require`. */
function versionAt(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  const manifest = join(folder, 'package.json');
  const stated =
    existsSync(manifest) && (JSON.parse(readFileSync(manifest, 'utf8')) as { version?: string }).version;
  return stated || versionAt(folder);
}

function fits(version: string | undefined, { oldest, newestMajor }: LibraryVersions): boolean {
  if (!version || !/^\d+\.\d+\.\d+/.test(version)) return false;
  return parseInt(version) <= newestMajor && version.localeCompare(oldest, 'en', { numeric: true }) >= 0;
}

function search(name: string, versions: LibraryVersions): unknown {
  // A worker has no files to look in.
  if (typeof require !== 'function' || typeof require.resolve !== 'function') return undefined;
  const script = process.argv[1] && resolve(process.argv[1]);
  // Core lies where Sequelize did, so it sees the application's packages even when a tool's script is running.
  for (const load of [...(script ? [createRequire(script)] : []), require]) {
    try {
      const file = load.resolve(name);
      if (fits(versionAt(file), versions)) return require(file); // eslint-disable-line @typescript-eslint/no-require-imports -- chosen at run time
    } catch {
      // There is none, or it does not load, as when its addon was not built. The dialect has a copy of its own.
    }
  }
  return undefined;
}

const found = new Map<string, unknown>();

/**
 * The application's own copy of a client library, if it has one that loads and is of those versions. What the
 * application has set on it, such as type parsers, then applies. A dialect falls back on the copy that it depends on.
 */
export function applicationLibrary(name: string, versions: LibraryVersions): unknown {
  const key = `${name} ${versions.oldest} ${versions.newestMajor}`;
  if (!found.has(key)) found.set(key, search(name, versions));
  return found.get(key);
}
