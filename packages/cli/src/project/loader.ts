import { existsSync, readdirSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { createJiti } from 'jiti';
import { CommandError, explain, UsageError } from '../errors';
import type { Runtime } from './runtime';
import { isWide, readText, shown } from './text-file';

export type Exports = Record<string, unknown>;

export const EXTENSIONS = ['.js', '.cjs', '.mjs', '.ts', '.cts', '.mts'];

/** The names of a folder's modules, in the order of their code units, which no locale changes. */
export function modulesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map(({ name }) => name)
    .filter((name) => EXTENSIONS.includes(extname(name)) && !/^\.|\.d\.[cm]?ts$/.test(name))
    .sort();
}

/** Where in a file an error arose, if its stack passes through it. */
export function placeOf(error: unknown, path: string): string {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const line = /^:\d+/.exec(stack.split(path)[1] ?? '')?.[0];
  return shown(path) + (line ?? '');
}

/** The nearest tsconfig.json, whose `paths` the application's imports may use. */
function nearestTsconfig(folder: string): string | false {
  const path = join(folder, 'tsconfig.json');
  if (existsSync(path)) return path;
  return dirname(folder) === folder ? false : nearestTsconfig(dirname(folder));
}

/** Loads an application's CommonJS, ES module and TypeScript files. */
export class Loader {
  private readonly jiti: ReturnType<typeof createJiti>;

  constructor({ modules }: Runtime) {
    try {
      this.jiti = createJiti(__filename, {
        virtualModules: modules,
        tsconfigPaths: nearestTsconfig(process.cwd()),
      });
    } catch {
      // A deployed project may lack the package that its tsconfig.json extends, and need none of its paths.
      this.jiti = createJiti(__filename, { virtualModules: modules });
    }
  }

  /** A module's exports. A CommonJS module's are under `default` too. */
  async load(path: string): Promise<Exports> {
    try {
      const isNodeReadable = EXTENSIONS.includes(extname(path)) && !isWide(path);
      const loaded = isNodeReadable
        ? await this.jiti.import(path)
        : await this.jiti.evalModule(readText(path), { filename: path, async: true, forceTranspile: true });
      const members = (await loaded) as Exports | undefined;
      const named = typeof members === 'object' ? members : undefined;
      return { ...named, default: members?.default ?? members };
    } catch (error) {
      if (error instanceof CommandError) throw error;
      throw new UsageError(`Cannot load ${placeOf(error, path)}: ${explain(error)}`, { cause: error });
    }
  }
}
