import { existsSync, rmSync } from 'node:fs';
import type { Sequelize } from '@rowan-orm/core';
import { CommandError, UsageError } from '../errors';
import { fileOf } from '../project/project';
import { CREATE_OPTIONS, serverOf } from '../project/scratch-database';
import { shown } from '../project/text-file';
import type { Context } from './context';

type CreateFlags = Partial<Record<(typeof CREATE_OPTIONS)[number], string>>;

/** What an embedded database keeps beside its file. A log that was left would be played into the next. */
const COMPANIONS = ['', '-journal', '-wal', '-shm', '-migrations.lock'];

function nameOf(sequelize: Sequelize): string {
  const { database, storage } = sequelize.config;
  const file = fileOf(sequelize);
  if (file) return shown(file);
  if (database && !storage) return database;
  throw new UsageError('The config names no database and no file. Give it a database or a storage.');
}

export async function createDatabase({ project, terminal, flags }: Context<CreateFlags>): Promise<void> {
  const sequelize = await project.connect();
  const database = nameOf(sequelize);
  const file = fileOf(sequelize);
  if (file) {
    const given = CREATE_OPTIONS.find((option) => flags[option]);
    if (given) throw new UsageError(`A database in a file takes no --${given}.`);
    if (existsSync(file)) return terminal.result({ database }, `The database ${database} exists already.`);
    await sequelize.authenticate();
  } else {
    const config = await project.config();
    const options = Object.fromEntries(
      CREATE_OPTIONS.map((option) => [option, flags[option] ?? config[option]]),
    );
    await serverOf(project, sequelize).queryInterface.createDatabase(database, options);
  }
  terminal.result({ database }, `Created the database ${database}.`);
}

export async function dropDatabase({ project, terminal, flags }: Context<{ yes?: boolean }>): Promise<void> {
  const sequelize = await project.connect();
  const database = nameOf(sequelize);
  if (
    terminal.interactive &&
    !flags.yes &&
    !(await terminal.confirm(`Drop the database ${database}, with all its data?`))
  )
    throw new CommandError('Nothing was dropped.');
  const file = fileOf(sequelize);
  if (file) for (const suffix of COMPANIONS) rmSync(file + suffix, { force: true });
  else await serverOf(project, sequelize).queryInterface.dropDatabase(database);
  terminal.result({ database }, `The database ${database} is gone.`);
}
