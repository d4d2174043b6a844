import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Sequelize } from '@rowan-orm/core';
import { CommandError, explain } from '../errors';
import type { Project } from './project';

/** The settings of a config that say how its database is created. */
export const CREATE_OPTIONS = ['charset', 'collate', 'encoding', 'ctype', 'template'] as const;

type Work<Result> = (scratch: Sequelize) => Promise<Result>;

/** The same server, without the database that is to be created or dropped. */
export function serverOf(project: Project, sequelize: Sequelize): Sequelize {
  return project.sibling(sequelize, { database: sequelize.dialect.maintenanceDatabase, replication: false });
}

async function inTemporaryFile<Result>(
  project: Project,
  like: Sequelize,
  work: Work<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'rowan-scratch-'));
  const scratch = project.sibling(like, { storage: join(folder, 'scratch.db') });
  try {
    return await work(scratch);
  } finally {
    await scratch.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Runs `work` on a new, empty database on the server of `like`, and then removes that database.
 * Its name is random, so no data is ever in the way and several people can do this at once.
 */
export async function withScratchDatabase<Result>(
  project: Project,
  like: Sequelize,
  work: Work<Result>,
): Promise<Result> {
  if (like.config.storage) return inTemporaryFile(project, like, work);
  const database = `rowan_scratch_${randomBytes(6).toString('hex')}`;
  const config = await project.findConfig();
  const { queryInterface } = serverOf(project, like);
  await queryInterface
    .createDatabase(database, Object.fromEntries(CREATE_OPTIONS.map((name) => [name, config?.[name]])))
    .catch((error: unknown) => {
      throw new CommandError(
        `Cannot create a scratch database: ${explain(error)}\nName a server on which the user may create databases, such as one on your own machine.`,
        { cause: error },
      );
    });
  const scratch = project.sibling(like, { database, replication: false });
  try {
    return await work(scratch);
  } finally {
    await scratch.close();
    await queryInterface.dropDatabase(database);
  }
}
