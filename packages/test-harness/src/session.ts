import { type Options, Sequelize } from '@rowan-orm/core';
import { engineOf } from '@rowan-orm/core/dialect';
import type { Abilities, Target } from './config';
import { within } from './deadline';
import { NoDatabaseError } from './harness-error';
import type { Offer } from './needs';
import { type Database, findDatabase, type FindOptions, temporaryFolder, urlVariable } from './servers';

/** One target's database, from before the first test until after the last. */
export interface Session extends Offer {
  readonly database: Database | undefined;
  readonly serverVersion: string;
  /** The options that reach the database, with `overrides` on top. */
  options(overrides?: Options): Options;
  empty(): Promise<void>;
  end(): Promise<void>;
}

interface Place {
  readonly database?: Database;
  readonly options: Options;
  release(): unknown;
}

export async function openSession(target: Target, find: FindOptions): Promise<Session> {
  const place = await findPlace(target, find);
  const base = { dialect: target.dialect, logging: false, ...place.options } as Options;
  const options = (overrides?: Options): Options =>
    mergeOptions(mergeOptions(base, target.options), overrides);
  let admin: Sequelize | undefined;
  const end = async (): Promise<void> => {
    try {
      if (admin) await within(10_000, 'Closing the database', admin.close());
      await target.finish?.();
    } finally {
      await place.release();
    }
  };

  try {
    const sequelize = (admin = new Sequelize(options()));
    const serverVersion = await sequelize.databaseVersion();
    await engineOf(sequelize).ready();
    await target.prepare?.(sequelize);
    const { database } = place;
    const abilities: Abilities = {
      restartServer: database?.restart,
      ...(await target.abilities?.({ admin: sequelize, database })),
    };
    const missingTypes = await target.missingTypes?.(sequelize);
    const empty = (): Promise<void> => (target.empty ?? dropAllTables)(sequelize);
    return { sequelize, database, serverVersion, abilities, missingTypes, options, empty, end };
  } catch (error) {
    await end();
    throw error;
  }
}

/** Later options win, and `dialectOptions` add up. */
export function mergeOptions(earlier: Options, later: Options = {}): Options {
  const merged = { ...earlier, ...later };
  if (!earlier.dialectOptions || !later.dialectOptions) return merged;
  return { ...merged, dialectOptions: { ...earlier.dialectOptions, ...later.dialectOptions } };
}

async function findPlace(target: Target, find: FindOptions): Promise<Place> {
  const variable = urlVariable(target.name);
  if (target.embedded && !find.url) {
    const folder = temporaryFolder(target.name);
    return { options: await target.embedded(folder.path), release: folder.remove };
  }
  if (!target.server && !find.url && !process.env[variable]) {
    throw new NoDatabaseError(
      `Give the URL of a database in ${variable} or --url, or give the target a \`server\` or \`embedded\`.`,
    );
  }
  const database = await findDatabase(target.server, { ...find, variable });
  return { database, options: database.options, release: database.stop };
}

async function dropAllTables(admin: Sequelize): Promise<void> {
  await admin.getQueryInterface().dropAllTables();
}
