import type { Options, Sequelize } from '@rowan-orm/core';
import type { Reach } from '@rowan-orm/core/schema';
import { CommandError, shorten, UsageError } from '../errors';
import { sqlIn } from '../migrate/intercept';
import { Migrator } from '../migrate/migrator';
import { historyOptions } from '../migrate/history';
import type { Project } from '../project/project';
import type { Runtime } from '../project/runtime';
import { withScratchDatabase } from '../project/scratch-database';
import type { Comparison } from './comparison';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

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

/**
 * During `work`, refuses the statements that would change more than the shadow, and those of every other instance,
 * even of one that the config made earlier.
 */
async function confinedTo(
  shadow: Sequelize,
  reach: Reach,
  { modules }: Runtime,
  work: () => Promise<unknown>,
): Promise<void> {
  const { prototype } = Object.values(modules).find((each) => Object.hasOwn(each.prototype, 'query'))!;
  const { query } = prototype;
  Reflect.set(prototype, 'query', function (this: Sequelize, ...args: unknown[]): unknown {
    const sql = sqlIn(args[0]);
    // The instance of the runner's lock attaches a file of its own.
    if (this === shadow && reach.leavesDatabase(sql))
      throw new CommandError(
        `This statement was not sent, since it would change more than the shadow database: ${shorten(sql, 200)}\nTake it out of the migration, or generate without --shadow.`,
      );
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

async function replay(project: Project, shadow: Sequelize, reach: Reach, signal: AbortSignal): Promise<void> {
  const given = historyOptions('migration', await project.fileSettings());
  // A history in a file, or in another database, is that of the developer's own.
  const history = {
    ...given,
    storage: 'sequelize',
    schema: reach.schemasAreDatabases ? undefined : given.schema,
  };
  const migrator = new Migrator(
    shadow,
    {
      path: project.folder('migrations'),
      history,
      onProgress: ({ event }) => event === 'started' && signal.throwIfAborted(),
    },
    project.runtime,
  );
  await confinedTo(shadow, reach, project.runtime, () => migrator.up());
}

/** Turns the first signal into a request to stop, so that `work` can tidy up. The next one ends the process. */
async function interruptibly<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const interrupt = (): void =>
    controller.abort(new CommandError('It was interrupted. Nothing was written.'));
  for (const name of SIGNALS) process.once(name, interrupt);
  try {
    return await work(controller.signal);
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
}

function failingOn(signal: AbortSignal): Promise<never> {
  return new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason as Error)));
}

/** Where a schema is a database, the shadow has only the models that name none. */
export async function checkModelsFitShadow(
  shadow: Sequelize,
  { wanted, objects }: Comparison,
  { schema }: Runtime,
): Promise<void> {
  const outside = [...wanted.map(({ name }) => name), ...objects.wanted].find((each) => each.schema);
  if (!outside || !(await (await schema.LiveEngine.open(shadow)).reach()).schemasAreDatabases) return;
  throw new UsageError(
    `${schema.tableLabel(outside)} is in a database of its own, for which the shadow cannot stand. Generate without --shadow.`,
  );
}

/** Runs `work` on a database that holds what the project's migrations build, and nothing else. */
export async function withShadow<Result>(
  project: Project,
  url: string,
  work: (shadow: Sequelize) => Promise<Result>,
): Promise<Result> {
  const server = project.instance({ ...(await project.fileSettings()), ...NOT_THE_CONFIGURED_SERVER }, url);
  return interruptibly((signal) =>
    withScratchDatabase(project, server, async (shadow) => {
      const live = await project.runtime.schema.LiveEngine.open(shadow);
      await replay(project, shadow, await live.reach(), signal);
      signal.throwIfAborted();
      return Promise.race([work(shadow), failingOn(signal)]);
    }),
  );
}
