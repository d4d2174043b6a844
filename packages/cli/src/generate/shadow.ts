import type { Options, Sequelize } from '@rowan-orm/core';
import { CommandError } from '../errors';
import { Migrator } from '../migrate/migrator';
import { historyOptions } from '../migrate/history';
import type { Project } from '../project/project';
import type { Runtime } from '../project/runtime';
import { withScratchDatabase } from '../project/scratch-database';

/** The URL alone says where the shadow is and how to reach it. */
const NOT_THE_CONFIGURED_SERVER: Options = {
  logging: false,
  host: undefined,
  port: undefined,
  storage: undefined,
  username: undefined,
  password: undefined,
  replication: false,
  ssl: undefined,
  dialectOptions: undefined,
};

/** The runner's lock has an instance of its own, on the same database or on a file beside it. */
function isOnShadow({ config }: Sequelize, { config: shadow }: Sequelize): boolean {
  return shadow.storage
    ? Boolean(config.storage?.startsWith(shadow.storage))
    : config.database === shadow.database;
}

/** Refuses the statements of every other instance during `work`, even of one that the config made earlier. */
async function confinedTo(
  shadow: Sequelize,
  { modules }: Runtime,
  work: () => Promise<unknown>,
): Promise<void> {
  const { prototype } = Object.values(modules).find((each) => Object.hasOwn(each.prototype, 'query'))!;
  const { query } = prototype;
  Reflect.set(prototype, 'query', function (this: Sequelize, ...args: unknown[]): unknown {
    if (isOnShadow(this, shadow)) return Reflect.apply(query, this, args);
    throw new CommandError(
      'It uses a Sequelize instance of its own, which is not connected to the shadow database. Have it use queryInterface.sequelize, or generate without --shadow.',
    );
  });
  try {
    await work();
  } finally {
    prototype.query = query;
  }
}

async function replay(project: Project, shadow: Sequelize): Promise<void> {
  // A history in a file is that of the developer's own database.
  const history = { ...historyOptions('migration', await project.fileSettings()), storage: 'sequelize' };
  const migrator = new Migrator(shadow, { path: project.folder('migrations'), history }, project.runtime);
  await confinedTo(shadow, project.runtime, () => migrator.up());
}

/** Runs `work` on a database that holds what the project's migrations build, and nothing else. */
export async function withShadow<Result>(
  project: Project,
  url: string,
  work: (shadow: Sequelize) => Promise<Result>,
): Promise<Result> {
  const server = project.instance({ ...(await project.fileSettings()), ...NOT_THE_CONFIGURED_SERVER }, url);
  return withScratchDatabase(project, server, async (shadow) => {
    await replay(project, shadow);
    return work(shadow);
  });
}
