import { existsSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { promisify } from 'node:util';
import type { QueryInterface } from '@rowan-orm/core';
import { UsageError } from '../errors';
import { EXTENSIONS, type Loader, modulesIn } from '../project/loader';
import type { Library } from '../project/runtime';
import { shown } from '../project/text-file';

export type Direction = 'up' | 'down';

/** What a migration or a seeder exports. */
export interface Migration {
  /** Makes the change. */
  up(queryInterface: QueryInterface, Sequelize: Library): unknown;
  /** Undoes the change. */
  down?(queryInterface: QueryInterface, Sequelize: Library): unknown;
  /** False runs it outside a transaction. True has it fail if it cannot run inside one. */
  transaction?: boolean;
  /** The hazards that `rowan migrate lint` is to let pass, such as `blocks-writes` or `blocks-writes:books`. */
  acceptHazards?: readonly string[];
}

export interface ScriptFile {
  readonly name: string;
  readonly path: string;
}

/** One direction of a file, ready to run. */
export interface Script extends ScriptFile {
  readonly direction: Direction;
  readonly transaction: boolean | undefined;
  readonly acceptHazards?: unknown;
  run(queryInterface: QueryInterface, Sequelize: Library): Promise<unknown>;
}

/** What identifies a file. Its extension does not: the record of `a.ts` holds for the `a.js` compiled from it. */
export function stemOf(name: string): string {
  return basename(name, EXTENSIONS.includes(extname(name)) ? extname(name) : '');
}

export function scriptsIn(folder: string): ScriptFile[] {
  const names = existsSync(folder) ? modulesIn(folder) : [];
  const seen = new Map<string, string>();
  for (const name of names) {
    const twin = seen.get(stemOf(name));
    if (twin)
      throw new UsageError(
        `${shown(folder)} has both ${twin} and ${name}, which would run twice. Remove or rename one.`,
      );
    seen.set(stemOf(name), name);
  }
  return names.map((name) => ({ name, path: join(folder, name) }));
}

export async function loadScript(loader: Loader, file: ScriptFile, direction: Direction): Promise<Script> {
  const members = await loader.load(file.path);
  const migration = (direction in members ? members : members.default) as Partial<Migration> | undefined;
  const step = migration?.[direction];
  if (typeof step !== 'function')
    throw new UsageError(
      `${shown(file.path)} exports no function "${direction}". Add one, or move the file out of its folder.`,
    );
  const { transaction, acceptHazards } = migration!;
  if (transaction !== undefined && typeof transaction !== 'boolean')
    throw new UsageError(`The export "transaction" of ${shown(file.path)} must be true or false.`);
  // Sequelize 4 gave a callback as the third argument.
  const call = step.length > 2 ? promisify(step.bind(migration)) : step.bind(migration);
  return {
    ...file,
    direction,
    transaction,
    acceptHazards,
    run: async (...args) => (call as typeof step)(...args),
  };
}
