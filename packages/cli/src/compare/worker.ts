// The process in which one library replays migrations, one for each message.
import { resolve } from 'node:path';
import type { QueryInterface, Sequelize } from '@rowan-orm/core';
import { explain, UsageError } from '../errors';
import { historyOptions } from '../migrate/history';
import { loadScript, type ScriptFile } from '../migrate/scripts';
import { placeOf } from '../project/loader';
import { loadModels } from '../project/models';
import { Project, type ProjectFlags } from '../project/project';
import { findRuntime, type Library } from '../project/runtime';
import type { Installed } from './libraries';
import { confine, keepOutOf, LIBRARY_NAMES, standIn, type Target, urlOfTarget } from './stand-in';

export interface Setup {
  readonly library: Installed;
  readonly target: Target;
  readonly flags: ProjectFlags & { readonly context?: string };
  /** The environment variables that may hold the URL of the project's database. */
  readonly variables: readonly string[];
  /** The name of the project's own database. */
  readonly ownDatabase: string | undefined;
}

/** A migration, or the `sync()` of the models at that path. */
export interface Step extends ScriptFile {
  readonly isSync?: boolean;
}

/** The answer to a `Setup`, and then to each step. */
export interface Outcome {
  readonly error?: string;
}

type Replay = (step: Step) => Promise<void>;

/** What umzug would give a migration as its `context`. */
async function contextOf(project: Project, path: string | undefined, sequelize: Sequelize): Promise<unknown> {
  if (!path) return sequelize.getQueryInterface();
  const { default: make } = await project.loader.load(resolve(path));
  if (typeof make === 'function') return make(sequelize);
  throw new UsageError(
    `${path} must export a function that takes the Sequelize instance and gives the context.`,
  );
}

/** Keeps sequelize-cli's table, which a migration may read. */
async function openHistory(
  queryInterface: QueryInterface,
  library: Library,
  config: Record<string, unknown>,
): Promise<Replay> {
  const { storage = 'sequelize', tableName = 'SequelizeMeta', schema } = historyOptions('migration', config);
  if (storage !== 'sequelize') return async () => {};
  const table = schema ? { tableName, schema } : tableName;
  const columns = { name: { type: library.STRING, allowNull: false, primaryKey: true } };
  const create = (): Promise<void> =>
    queryInterface.createTable(table, columns, { charset: 'utf8', collate: 'utf8_unicode_ci' });
  if (schema && schema !== 'public') await queryInterface.createSchema(schema);
  await create();
  return async ({ name }) => {
    // The migration may have dropped every table.
    await create();
    await queryInterface.bulkInsert(table, [{ name }]);
  };
}

/** The models may be on an instance of the application's own, which is then on the scratch database too. */
async function syncModels(project: Project, sequelize: Sequelize): Promise<void> {
  const models = await loadModels(project, sequelize);
  for (const owner of new Set(models.map((model) => model.sequelize!))) await owner.sync();
}

async function prepare({
  library: installed,
  target,
  flags,
  variables,
  ownDatabase,
}: Setup): Promise<Replay> {
  for (const name of variables) process.env[name] = urlOfTarget(target);
  const rowan = findRuntime(process.cwd());
  const library = standIn(installed);
  for (const each of new Set([library, ...Object.values(rowan.modules)])) {
    confine(each, target);
    keepOutOf(ownDatabase, each, target);
  }
  const modules = { ...rowan.modules, ...Object.fromEntries(LIBRARY_NAMES.map((name) => [name, library])) };
  const project = await Project.open(flags, { ...rowan, Sequelize: library, modules });
  process.env.NODE_ENV = project.env;

  const sequelize = await project.connect();
  const queryInterface = sequelize.getQueryInterface();
  const context = await contextOf(project, flags.context, sequelize);
  const record = await openHistory(queryInterface, library, await project.config());
  return async ({ isSync, ...file }) => {
    if (isSync) return syncModels(project, sequelize);
    const script = await loadScript(project.loader, file, 'up');
    // One argument serves both `up(queryInterface)` and umzug's `up({ context })`.
    await script.run(Object.assign(queryInterface, file, { context }), library);
    await record(file);
  };
}

let replay: Replay | undefined;

async function answer(message: Setup | Step): Promise<Outcome> {
  try {
    if ('library' in message) replay = await prepare(message);
    else await replay!(message);
    return {};
  } catch (error) {
    return {
      error: 'path' in message ? `${placeOf(error, message.path)}: ${explain(error)}` : explain(error),
    };
  }
}

process.on('message', (message: Setup | Step) => {
  // Without the channel to hold it, the process ends if a migration waits for what never comes.
  process.channel!.unref();
  void answer(message).then((outcome) => {
    process.channel!.ref();
    process.send!(outcome);
  });
});
process.on('disconnect', () => process.exit());
